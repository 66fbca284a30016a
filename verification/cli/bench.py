"""`railtherm bench`."""

from typing import Annotated

import typer

from verification.cli import options
from verification.cli.frame import Delivery
from verification.cli.progress import progress

EXAMPLES = ("bench strip reference", "bench --out timings")
_NAMES = (
    "depot, strip, solid, block, seams, reference, start, commands, log, day, atp, calibration, "
    "validation, decisions, samples"
)


def bench(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="NAME", help=f"{_NAMES}; all by default.")
    ] = None,
    whole_grid: Annotated[
        bool,
        typer.Option("--whole-grid", help="Take every step on the thesis's grid, for minutes."),
    ] = False,
    as_json: options.Json = False,
    out: options.Out = None,
    figures: options.Figures = options.PNG,
) -> None:
    """Measure speed and memory on this machine."""
    from verification.bench import BENCHMARKS, run_benchmarks
    from verification.reports.bench import summary

    delivery = Delivery("bench", as_json, out, figures)
    with progress("Timing", len(names or BENCHMARKS)) as step:
        timings = run_benchmarks(names or list(BENCHMARKS), step, whole_grid=whole_grid)
    delivery.send(summary(timings), timings)
