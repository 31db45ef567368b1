"""What the algebra needs to know of a diagram's shape: its quark lines, and the order of contraction."""

from functools import cache

from opeflow.diagrams.diagram import Diagram


def quark_lines(diagram: Diagram) -> tuple[list[list[int]], list[list[int]]]:
    """The vertices along each open quark line, and along each closed one."""
    arrivals = {v.legs[0].edge: i for i, v in enumerate(diagram.vertices) if v.legs[0].field == "q"}
    left = {i for i, vertex in enumerate(diagram.vertices) if vertex.legs[0].field == "q"}

    def follow(vertex: int | None) -> list[int]:
        line = []
        while vertex is not None and vertex in left:
            left.remove(vertex)
            line.append(vertex)
            edge = diagram.vertices[vertex].legs[1].edge
            vertex = None if edge is None else arrivals[edge]
        return line

    open_lines = [follow(i) for i in sorted(left) if diagram.vertices[i].legs[0].edge is None]
    return open_lines, [line for i in sorted(left) if (line := follow(i))]


def operator_on_open_line(diagram: Diagram) -> bool:
    return diagram.vertices[0].operator and any(0 in line for line in quark_lines(diagram)[0])


@cache
def contraction_order(vertices: int, links: tuple[tuple[int, int], ...], structures: int) -> tuple[int, ...]:
    """The order of the vertices with the smallest intermediate tensors.

    Each open index and each vertex makes a tensor about three times as long. Once vertex 0 is in, there is
    one tensor for each of its Lorentz `structures`.
    """
    best: dict[int, tuple[int, tuple[int, ...]]] = {0: (0, ())}
    for done in range(1 << vertices):
        cost, order = best[done]
        open_indices = sum((done >> a ^ done >> b) & 1 for a, b in links)
        cost += 3 ** (open_indices + len(order)) * (structures if done & 1 else 1)
        for vertex in range(vertices):
            if (more := done | 1 << vertex) != done and (more not in best or cost < best[more][0]):
                best[more] = (cost, (*order, vertex))
    return best[(1 << vertices) - 1][1]
