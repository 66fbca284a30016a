"""`railtherm solve`."""

from pathlib import Path
from typing import Annotated

import typer

from verification.cli.frame import Delivery, FigureFormat, Figures, Json, Out, Set, progress

EXAMPLES = ("solve problem.toml --out results", "solve problem.toml --set solver.level=1 --json")


def solve(
    file: Annotated[Path, typer.Argument(metavar="PROBLEM", help="The problem file (TOML).")],
    as_json: Json = False,
    out: Out = None,
    overrides: Set = None,
    figures: Figures = FigureFormat.png,
) -> None:
    """Solve Joule heating, steady or in time, on your own 2D or 3D mesh."""
    import fem
    from fem.io.documents import parse_overrides
    from verification.reports.words.solve import summary

    problem = fem.load_problem(file, parse_overrides(overrides or []))
    delivery = Delivery("solve", as_json, out, figures)
    with progress("Solving"):
        solution = fem.solve(problem)
    delivery.send(summary(solution), solution)
