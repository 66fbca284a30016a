"""One quantity against time."""

import re
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fem.arrays import Array
from fem.errors import InputError
from fem.io.tables.axis import TimeAxis
from fem.io.tables.gaps import Readings
from fem.io.tables.header import listed
from fem.io.tables.keys import TableKeys
from fem.io.tables.numerals import is_number
from fem.io.tables.record import TableRecord
from fem.io.tables.table import Table, read_table
from fem.io.tables.units import fold, known_unit, same_kind

# How the name of each quantity may begin, in English, French, German and Russian.
_WORDS = {
    "current": "i$|current|courant|intensite|strom|ток|силатока",
    "voltage": "u$|volt|potential|tension|spannung|напряжение",
    "temperature": "t$|temp(?!s)|air|ambient|температура",
    "power": "[pq]$|power|puissance|leistung|мощность",
    "force": "f$|force|contactforce|effort|kraft|сила$|нажатие",
    "speed": "speed|wind|velocity|vent|vitesse|ветер|скорость",
    "heat flux": "sun|solar|soleil|irradiance|солнце",
    "resistance": "r$|resistance|widerstand|сопротивление",
    "other": "pressure|pression|humidit|energ|frequen|distance|position|index|давление",
}


class Limits(NamedTuple):
    """What a sensor of a quantity can read. See `Table.readings`."""

    lowest: float
    highest: float
    zero_offset: float = 0.0
    zero_share: float = 0.0
    markers: tuple[float, ...] = ()


class Profile(NamedTuple):
    times: Array
    values: Array
    """NaN at each gap, if it was read with limits."""
    axis: TimeAxis
    readings: Readings
    source: str
    record: TableRecord


def read_profile(
    path: Path,
    unit: str,
    names: Sequence[str],
    keys: TableKeys | None = None,
    *,
    limits: Limits | None = None,
    column: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
) -> Profile:
    """Times in s, and in `unit` the given column, one of `names`, or the only other one.

    With `limits`, gaps are left for the caller to bridge. Without them, a gap is refused.
    """
    keys = keys or TableKeys()
    if isinstance(keys.unit, str) and not same_kind(keys.unit, unit):
        raise InputError(
            f"{path}: unit: '{keys.unit}' cannot be converted to {unit}. Give the unit that a "
            "reading has once it is multiplied by gain."
        )
    table = read_table(path, keys, sheet=sheet, decimal=decimal, day_first=day_first)
    if not table.has_header and len(table.names) == 2 and not table.time_columns():
        table = table.with_keys(table.keys.model_copy(update={"time": table.names[0]}))
    axis, times = table.time_axis(), table.time_columns()
    if column is None:
        found = (table.find(name) for name in names)
        column = next((name for name in found if name not in (None, *times)), None)
    column = column or _only_other(table, times, unit)
    lowest, highest, offset, share, markers = limits or Limits(-np.inf, np.inf)
    readings = table.readings(
        column, unit, lowest, highest, zero_offset=offset, zero_share=share, also_missing=markers
    )
    if readings.causes and not limits:
        raise InputError(f"{readings.describe(min(readings.causes))}.")
    began = (
        "" if axis.clock_s is None else f", from {table.start or table.texts(axis.columns[0])[0]}"
    )
    digest = sha256(path.read_bytes()).hexdigest()[:12]
    source = f"{path.name} (SHA-256 {digest}…), column '{column}', in {unit}{began}"
    return Profile(axis.seconds, readings.values, axis, readings, source, table.record())


def _only_other(table: Table, times: list[str], unit: str) -> str:
    others = [name for name in table.names if name not in times]
    if len(others) == 1 and (table.keys.unit or table.unit(others[0]) or _may_be(others[0], unit)):
        return others[0]
    wanted = known_unit(unit)
    alike = [name for name in others if same_kind(table.unit(name), unit)]
    # A lone temperature or resistance among other columns may be another body's.
    if len(alike) == 1 and wanted and wanted.quantity in ("current", "force"):
        return alike[0]
    numeric = [name for name in others if any(map(is_number, table.first_cells(name)))]
    if len(alike) == 1 and numeric == alike:
        return alike[0]
    raise InputError(
        f"{table.path}: cannot tell which column holds the values in {unit}, among "
        f"{listed(table.names)}. Set column."
    )


def _may_be(header: str, unit: str) -> bool:
    """Whether a header names no other quantity, and has no tail that could be an unknown unit."""
    wanted = known_unit(unit)
    for quantity, words in _WORDS.items():
        if re.match(words, fold(header)):
            plain = re.fullmatch(r"[^\W_]+[\s_\d]*", header) and not re.search("[a-z][A-Z]", header)
            return bool(plain and wanted and quantity == wanted.quantity)
    return not re.search("[km][A-Z]$", header)  # IkA
