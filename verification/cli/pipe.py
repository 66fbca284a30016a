"""`railtherm pipe`."""

from pathlib import Path
from typing import Annotated

import typer

from verification.cli.frame import Delivery, FigureFormat, Figures, Json, Out, Set

EXAMPLES = (
    "example pipe --out pipe",
    "pipe pipe/pipe.toml --set layers.1.thickness_mm=30 --out pipe",
)


def pipe(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The pipe and its layers (TOML).")],
    as_json: Json = False,
    out: Out = None,
    overrides: Set = None,
    figures: Figures = FigureFormat.png,
) -> None:
    """Find an insulated pipe's loss, temperatures and critical thickness."""
    from fem.heat_transfer import insulated_pipe
    from fem.io.documents import parse_overrides
    from verification.reports.words.heat_transfer import of_pipe

    delivery = Delivery("pipe", as_json, out, figures)
    found = insulated_pipe(file, parse_overrides(overrides or []))
    delivery.send(of_pipe(found), found)
