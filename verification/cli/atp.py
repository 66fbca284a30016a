"""`railtherm atp`."""

from pathlib import Path
from typing import Annotated

import typer

from verification.cli import options
from verification.cli.frame import Delivery
from verification.cli.progress import progress

EXAMPLES = ("atp wagon.toml --out results", "atp wagon.toml --set body.surface_method=D --json")


def atp(
    file: Annotated[Path, typer.Argument(metavar="TEST", help="The test file (TOML).")],
    as_json: options.Json = False,
    out: options.Out = None,
    overrides: options.Set = None,
    figures: options.Figures = options.PNG,
    shape_check: Annotated[
        bool, typer.Option(help="Check the geometric mean surface by finite elements.")
    ] = True,
) -> None:
    """Find an insulated body's K coefficient, its class and its uncertainty from a test."""
    from fem.atp import assess, load_test
    from verification.reports.atp.summary import summary

    delivery = Delivery("atp", as_json, out, figures)
    with progress("Assessing"):
        test = load_test(file, options.parse_set(overrides))
        result = assess(test, shape_check=shape_check)
    delivery.send(summary(result), result)
