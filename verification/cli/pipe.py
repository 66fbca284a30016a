"""`railtherm pipe`."""

from pathlib import Path
from typing import Annotated

import typer

from verification.cli import options
from verification.cli.frame import Delivery

EXAMPLES = (
    "example pipe --out pipe",
    "pipe pipe/pipe.toml --set layers.1.thickness_mm=30 --out pipe",
)


def pipe(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The pipe and its layers (TOML).")],
    as_json: options.Json = False,
    out: options.Out = None,
    overrides: options.Set = None,
    figures: options.Figures = options.PNG,
) -> None:
    """Find an insulated pipe's loss, temperatures and critical thickness."""
    from fem.heat_transfer import insulated_pipe
    from verification.reports.pipe import summary

    delivery = Delivery("pipe", as_json, out, figures)
    found = insulated_pipe(file, options.parse_set(overrides))
    delivery.send(summary(found), found)
