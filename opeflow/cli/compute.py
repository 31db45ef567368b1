"""The commands that compute a result from diagrams."""

from typing import Any

import click

import opeflow
from opeflow.cli import options
from opeflow.cli.session import computation
from opeflow.results.result import Result


@click.command()
@click.argument("sector")
@options.together(options.loops, options.n, options.direct, options.xi, options.entries, options.selections)
@computation
def gamma(**arguments: Any) -> Result:
    """Anomalous dimensions.

    SECTOR is ns, singlet, transversity, helicity, or the TOML file of an operator.
    """
    return opeflow.anomalous_dimensions(**arguments)


@click.command()
@click.argument("sector")
@options.together(options.loops, options.z, options.nf, options.xi, options.entries, options.selections)
@computation
def splitting(**arguments: Any) -> Result:
    """Splitting functions, exact or as numbers.

    SECTOR is ns, singlet, transversity, helicity, or the TOML file of an operator.
    """
    return opeflow.splitting_functions(**arguments)


@click.command()
@click.argument("operator")
@click.argument("state")
@options.together(options.loops, options.n, options.direct, options.xi)
@click.option(
    "--eps-order", type=int, default=0, metavar="K", help="Keep eps^(K+L-l) at l loops.  [default: 0]"
)
@click.option("--form-factors", is_flag=True, help="Also give the separate form factors.")
@click.option("--renormalized", is_flag=True, help="Renormalise the matrix element.")
@click.option(
    "--diagrams", metavar="LIST", help="Only these diagrams of the highest order, numbered as by draw."
)
@options.selections
@computation
def ome(**arguments: Any) -> Result:
    """An off-shell operator matrix element.

    OPERATOR is O_ns, O_q, O_g, O_ABC, ZO_g2, O_tr, O_ns5, O_q5, O_g5 or a TOML file, and STATE is q, g or c.
    """
    return opeflow.matrix_element(**arguments)


@click.command()
@options.together(options.loops, options.xi, options.selections)
@computation
def constants(**arguments: Any) -> Result:
    """Z_q, Z_g, Z_c and the beta function."""
    return opeflow.constants(**arguments)


@click.command()
@options.together(options.loops, options.n, options.direct, options.xi, options.entries, options.selections)
@computation
def mixing(**arguments: Any) -> Result:
    """The operators' renormalisation constants."""
    return opeflow.mixing(**arguments)


@click.command()
@click.argument("operator")
@click.argument("state")
@options.loops
@computation
def diagrams(**arguments: Any) -> Result:
    """Count the diagrams of a matrix element, and sum their weights."""
    return opeflow.diagram_counts(**arguments)


@click.command()
@click.argument("file")
@click.option("--n", metavar="LIST", required=True, help="Moments such as 0,1,2 or 0..12.")
@options.direct
@computation
def integral(**arguments: Any) -> Result:
    """Moments of the integral that a TOML file describes."""
    return opeflow.integral(**arguments)


@click.command()
@click.argument("operator")
@click.option("--legs", metavar="LIST", required=True, help="Such as q,qbar,g or c,cbar or g,g,g.")
@options.n
@options.xi
@computation
def rule(**arguments: Any) -> Result:
    """The Feynman rule of an operator, given by its name or its TOML file."""
    return opeflow.rule(**arguments)


@click.command()
@options.n
@options.direct
@click.option(
    "--xi", default="general", metavar="X", help="1 leaves out F_-2_1 and F_-1_1.  [default: general]"
)
@click.option(
    "--legs", metavar="LIST", help="Derive them from c,cbar,g or g,g,g alone.  [default: all vertices]"
)
@computation
def counterterm(**arguments: Any) -> Result:
    """The form factors of the two-loop gauge-variant counterterm of O_g."""
    return opeflow.counterterm(**arguments)


COMMANDS = [gamma, splitting, ome, constants, mixing, rule, counterterm, diagrams, integral]
