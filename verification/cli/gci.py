"""`railtherm gci`."""

from pathlib import Path
from typing import Annotated

import typer

from fem.errors import warn_of
from verification.cli import options
from verification.cli.frame import Delivery

EXAMPLES = ("gci grids.csv", "gci cells.xlsx --dimension 3 --out study")


def gci(
    file: Annotated[Path, typer.Argument(metavar="TABLE", help="h or cells, and the results.")],
    dimension: Annotated[
        int | None, typer.Option(min=1, max=3, help="Of the grids, for a column of cell counts.")
    ] = None,
    table: options.Table = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    as_json: options.Json = False,
    out: options.Out = None,
    figures: options.Figures = options.PNG,
) -> None:
    """Find the order, the extrapolated value and the GCI of results from any code."""
    from verification.refinement.gci import grid_study
    from verification.reports.gci import summary

    keys = options.parse_table(table)
    study = grid_study(file, dimension=dimension, sheet=sheet, decimal=decimal, table=keys)
    warn_of(study.warnings, stacklevel=1)
    Delivery("gci", as_json, out, figures).send(summary(study.quantities), study)
