"""One quantity against time."""

import re
from collections.abc import Sequence
from datetime import datetime
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from fem.arrays import Array, Indices
from fem.errors import InputError
from fem.io.tables.record import TableRecord
from fem.io.tables.stamps import has_clock, has_date
from fem.io.tables.table import Table, read_table
from fem.io.tables.units import fold, known_unit, split_header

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


class Profile(NamedTuple):
    times: Array
    values: Array
    row_numbers: Indices
    clock_s: float | None
    """The first row's time of day, if the times are timestamps."""
    starts: tuple[datetime, ...]
    source: str
    record: TableRecord


def read_profile(
    path: Path,
    unit: str,
    names: Sequence[str],
    *,
    column: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
) -> Profile:
    """Times in s, and in `unit` the given column, one of `names`, or the only other one."""
    table = read_table(path, sheet=sheet, decimal=decimal, day_first=day_first)
    time = table.time_column()
    if time is None and not table.has_header and len(table.names) == 2:
        time = table.names[0]
    times = table.times(time)
    if column is None:
        found = (table.find(name) for name in names)
        column = next((name for name in found if name not in (None, time)), None)
    column = column or _only_other(table, time, unit, names)
    values = table.numbers(column, unit)
    clock_s = table.clock_s(time) if time else None
    began = f", from {table.start or table.texts(time)[0]}" if time and clock_s is not None else ""
    digest = sha256(path.read_bytes()).hexdigest()[:12]
    source = f"{path.name} (SHA-256 {digest}…), column '{column}', in {unit}{began}"
    starts = () if clock_s is None else table.starts
    return Profile(times, values, table.row_numbers, clock_s, starts, source, table.record())


def _only_other(table: Table, time: str | None, unit: str, names: Sequence[str]) -> str:
    firsts = {name: table.texts(name)[0] for name in table.names if name != time}
    others = [name for name, cell in firsts.items() if not (has_date(cell) or has_clock(cell))]
    if len(others) == 1 and (table.unit(others[0]) or _may_be(others[0], unit)):
        return others[0]
    wanted = known_unit(unit)
    alike = [
        name
        for name in others
        if wanted and (its := known_unit(table.unit(name))) and its.quantity == wanted.quantity
    ]
    # A lone temperature or resistance among other columns may be another body's.
    if len(alike) == 1 and wanted and wanted.quantity in ("current", "force"):
        return alike[0]
    example = f"{split_header(names[0])[0]} ({unit})" if names else f"value ({unit})"
    raise InputError(
        f"{table.path}: cannot tell which column holds the values in {unit}, among "
        f"{', '.join(table.names)}. Head it '{example}', or set column."
    )


def _may_be(header: str, unit: str) -> bool:
    """Whether a header names no other quantity, and has no tail that could be an unknown unit."""
    wanted = known_unit(unit)
    for quantity, words in _WORDS.items():
        if re.match(words, fold(header)):
            plain = re.fullmatch(r"[^\W_]+[\s_\d]*", header) and not re.search("[a-z][A-Z]", header)
            return bool(plain and wanted and quantity == wanted.quantity)
    return not re.search("[km][A-Z]$", header)  # IkA
