"""Handing tasks to an executor in order, within a memory limit."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait

from opeflow.runtime.executors import Executor, Inline
from opeflow.runtime.task import Task


def execute(
    tasks: Iterable[Task],
    executor: Executor,
    fits: Callable[[int], bool],
    started: Callable[[Task], None],
    finished: Callable[[Task, bytes], None],
    failed: Callable[[Task, BaseException], BaseException],
) -> Iterator[tuple[Task, bytes]]:
    """Yield results as they come, each after `finished` has seen it, and raise what `failed` returns.

    A task waits until `fits` accepts the sum of its memory estimate and those of the submitted ones, or
    until it can run alone. `tasks` is read only one ahead, so it can be prepared while the first ones run.
    """
    later = iter(tasks)
    waiting = next(later, None)
    running: dict[Future[bytes], Task] = {}

    def fill() -> None:
        nonlocal waiting
        while waiting and len(running) < executor.slots:
            if running and not fits(waiting.memory + sum(task.memory for task in running.values())):
                return
            started(waiting)
            running[executor.submit(waiting)] = waiting
            waiting = next(later, None)

    def collect() -> list[tuple[Task, bytes]]:
        results = []
        for future in [f for f in running if f.done() and not f.cancelled() and f.exception() is None]:
            results.append((running.pop(future), future.result()))
            finished(*results[-1])
        return results

    try:
        while waiting or running:
            fill()
            wait(running, return_when=FIRST_COMPLETED)
            results = collect()
            for future, task in running.items():
                if future.done() and (error := future.exception()):
                    raise failed(task, error)
            if not isinstance(executor, Inline):
                fill()
            yield from results
    finally:
        collect()
