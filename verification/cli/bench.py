"""`railtherm bench`."""

from typing import Annotated

import typer

from verification.cli.frame import Delivery, FigureFormat, Figures, Json, Out, progress

EXAMPLES = ("bench strip reference", "bench --out timings")
_NAMES = "strip, solid, reference, start, log, atp, calibration, decisions"


def bench(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="NAME", help=f"{_NAMES}; all by default.")
    ] = None,
    whole_grid: Annotated[
        bool,
        typer.Option("--whole-grid", help="Take every step on the thesis's grid, for minutes."),
    ] = False,
    as_json: Json = False,
    out: Out = None,
    figures: Figures = FigureFormat.png,
) -> None:
    """Measure speed and memory on this machine."""
    from verification.bench import BENCHMARKS, run_benchmarks

    delivery = Delivery("bench", as_json, out, figures)
    with progress("Timing", len(names or BENCHMARKS)) as step:
        timings = run_benchmarks(names or BENCHMARKS, step, whole_grid=whole_grid)
    lines = [timings.machine]
    for name, measures in timings.benchmarks.items():
        lines += [name, *("  {:<58} {:<14} {}".format(*each.written).rstrip() for each in measures)]
        lines += [f"  {note}" for note in timings.notes(name)]
    delivery.send(lines, timings)
