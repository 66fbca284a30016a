"""Tables of plain values, and their text."""

from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from html import escape
from typing import Any

import numpy as np

Table = Mapping[str, Any]
"""Columns of equal length, by name."""


def flat(thing: Any, prefix: str = "") -> dict[str, Any]:
    """The single values in a mapping or a dataclass, and in mappings within it, by dotted name."""
    if is_dataclass(thing):
        thing = {each.name: getattr(thing, each.name) for each in fields(thing) if each.repr}
    found: dict[str, Any] = {}
    for name, value in thing.items():
        if isinstance(value, Mapping):
            found |= flat(value, f"{prefix}{name}.")
        elif value is None or np.isscalar(value):
            found[f"{prefix}{name}"] = value
    return found


def table(rows: Iterable[Any]) -> Table:
    """From mappings or dataclasses. A row that lacks a column has None in it."""
    records = [flat(row) for row in rows]
    names = dict.fromkeys(name for record in records for name in record)
    return {name: [record.get(name) for record in records] for name in names}


def named(heading: str, rows: Mapping[str, Any]) -> Table:
    """The same, with the rows' names first."""
    return {heading: list(rows), **table(rows.values())}


def length(columns: Table) -> int:
    return len(next(iter(columns.values()), ()))


def text(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return text(value.item()) if value.size == 1 else f"{value.size} values"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def html(rows: Iterable[Iterable[Any]], header: Iterable[str] = ()) -> str:
    def line(cells: Iterable[Any], tag: str) -> str:
        shown = ("–" if cell is None else escape(text(cell)) for cell in cells)
        return "<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in shown) + "</tr>"

    head = line(header, "th") if header else ""
    return f"<table>{head}{''.join(line(row, 'td') for row in rows)}</table>"
