"""`railtherm atp`."""

from pathlib import Path
from typing import Annotated

import typer

from verification.cli.frame import Delivery, FigureFormat, Figures, Json, Out, Set, progress

EXAMPLES = ("atp wagon.toml --out results", "atp wagon.toml --set body.surface_method=D --json")


def atp(
    file: Annotated[Path, typer.Argument(metavar="TEST", help="The test file (TOML).")],
    as_json: Json = False,
    out: Out = None,
    overrides: Set = None,
    figures: Figures = FigureFormat.png,
    shape_check: Annotated[
        bool, typer.Option(help="Check the geometric mean surface by finite elements.")
    ] = True,
) -> None:
    """Find an insulated body's K coefficient, its class and its uncertainty from a test."""
    from fem.atp import assess, load_test
    from fem.io.documents import parse_overrides
    from verification.reports.words.atp import summary

    delivery = Delivery("atp", as_json, out, figures)
    with progress("Assessing"):
        test = load_test(file, parse_overrides(overrides or []))
        result = assess(test, shape_check=shape_check)
    delivery.send(summary(result), result)
