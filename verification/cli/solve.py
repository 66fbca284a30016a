"""`railtherm solve`."""

from pathlib import Path
from typing import Annotated

import typer

from verification.cli import options
from verification.cli.frame import Delivery
from verification.cli.progress import progress

EXAMPLES = ("solve problem.toml --out results", "solve problem.toml --set solver.level=1 --json")


def solve(
    file: Annotated[Path, typer.Argument(metavar="PROBLEM", help="The problem file (TOML).")],
    as_json: options.Json = False,
    out: options.Out = None,
    overrides: options.Set = None,
    figures: options.Figures = options.PNG,
) -> None:
    """Solve Joule heating, steady or in time, on your own 2D or 3D mesh."""
    import fem
    from verification.reports.solve import summary

    problem = fem.load_problem(file, options.parse_set(overrides))
    delivery = Delivery("solve", as_json, out, figures)
    with progress("Solving"):
        solution = fem.solve(problem)
    delivery.send(summary(solution), solution)
