"""`railtherm inspect`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from fem.errors import InputError
from verification.cli import options
from verification.cli.frame import Delivery

EXAMPLES = ("inspect busbar.msh --unit mm", "inspect part.med --json")


def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A mesh.")],
    unit: Annotated[
        str | None, typer.Option("--unit", metavar="UNIT", help="A mesh's unit: m, mm or um.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Show how a mesh is read: its groups, size and quality."""
    Delivery("inspect", as_json, None).send(*_by_kind(file, unit))


def _by_kind(file: Path, unit: str | None) -> tuple[Sequence[str], Any]:
    """The summary and the findings, for the kind of file that this is."""
    from meshes.formats.reading import READERS

    if file.suffix.lower() in READERS:
        from verification.reports.inspect_mesh import inspect_mesh, summary

        found = inspect_mesh(file, unit or "m")
        return summary(found), found
    raise InputError(f"{file}: a mesh's name must end in one of {', '.join(READERS)}.")
