"""The commands that work on a saved JSON result, and compute no diagram."""

from pathlib import Path

import click

from opeflow.cli import options
from opeflow.cli.session import deliver
from opeflow.results.exports import format_of
from opeflow.results.loading import load
from opeflow.runtime.errors import InputError, OpeflowError


@click.command()
@click.argument("file")
@click.option("--splitting", is_flag=True, help="Turn anomalous dimensions into splitting functions.")
@click.option("--large-n", is_flag=True, help="Keep what does not vanish at large n.")
@options.output
def convert(file: str, splitting: bool, large_n: bool, format_name: str | None, output: str | None) -> None:
    """Write a saved result in another format or form."""
    if splitting and large_n:
        raise InputError("A splitting function has no n; give either --splitting or --large-n.")
    result = load(file)
    result = result.splitting() if splitting else result.large_n() if large_n else result
    deliver(result, format_name or format_of(output), output)


@click.command()
@click.argument("file")
@click.option("--n", metavar="LIST", help="Exact moments of the closed form, such as 2,4,6 or 2..12.")
@options.together(options.z, options.nf)
@click.option(
    "--set", "settings", multiple=True, metavar="NAME=VALUE", help="A rational value, as in cf=4/3."
)
@options.output
def evaluate(
    file: str,
    n: str | None,
    z: str | None,
    nf: str | None,
    settings: tuple[str, ...],
    format_name: str | None,
    output: str | None,
) -> None:
    """Put values into a saved result."""
    symbols = {name.strip(): value for name, _, value in (setting.partition("=") for setting in settings)}
    symbols |= {name: value for name, value in (("n", n), ("z", z), ("nf", nf)) if value is not None}
    deliver(load(file).evaluate(**symbols), format_name or format_of(output), output)


@click.command()
@click.argument("first")
@click.argument("second")
def compare(first: str, second: str) -> None:
    """Compare two saved results. The exit status is 1 if they differ."""
    comparison = load(first).compare(load(second))
    click.echo(comparison)
    if not comparison:
        raise OpeflowError("The results differ.")


@click.command()
@click.argument("file")
@click.option("--nf", default="4", metavar="N", help="The number of flavours.  [default: 4]")
@click.option("-o", "--output", metavar="FILE", required=True, help="An SVG, PDF or PNG file.")
def plot(file: str, nf: str, output: str) -> None:
    """Plot saved anomalous dimensions or splitting functions for SU(3), order by order."""
    from opeflow.results.plots import save_plot

    save_plot(load(file), Path(output), nf)


COMMANDS = [convert, evaluate, compare, plot]
