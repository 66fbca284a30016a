"""`railtherm contact`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from verification.cli import options
from verification.cli.frame import Delivery

EXAMPLES = (
    "contact area imprint.png --set resolution_dpi=300",
    "contact resistance resistance.toml --out resistances",
    "contact regress regress.toml --out my-library",
    "contact position position.toml --json",
)


class Tool(StrEnum):
    area = "area"
    resistance = "resistance"
    regress = "regress"
    position = "position"


def contact(
    tool: Annotated[Tool, typer.Argument(metavar="TOOL", help=f"One of {', '.join(Tool)}.")],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The tool's settings (TOML).")],
    as_json: options.Json = False,
    out: options.Out = None,
    overrides: options.Set = None,
    figures: options.Figures = options.PNG,
) -> None:
    """Reduce a bench's readings to a contact's area, resistance, laws or position.

    \b
    area        from a scanned imprint; FILE may be the image
    resistance  thermal, from three thermocouples
    regress     area and resistances against force, as a library entry
    position    from temperatures along the wire; FILE may be the table

    `railtherm example contact-TOOL` shows each tool's file.
    """
    from fem.contact import find_position, measure_area, measure_resistance, regress
    from verification.reports.contact import area, position, regress as laws, resistance

    tools: dict[Tool, tuple[Any, Any]] = {
        Tool.area: (measure_area, area.summary),
        Tool.resistance: (measure_resistance, resistance.summary),
        Tool.regress: (regress, laws.summary),
        Tool.position: (find_position, position.summary),
    }
    reduce, summary = tools[tool]
    delivery = Delivery(f"contact_{tool}", as_json, out, figures)
    result = reduce(file, options.parse_set(overrides))
    delivery.send(summary(result), result)
