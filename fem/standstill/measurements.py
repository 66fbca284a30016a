"""Measured repeats of a test, from tables whose columns are named as in a run's history."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from fem.arrays import Array, Indices
from fem.errors import InputError, suggestion
from fem.io.tables import Table, read_table
from fem.io.tables.stamps import has_date
from fem.io.tables.units import convert, fold, known_unit, split_header
from fem.standstill.case.case import Case
from fem.standstill.positions import joined_to_mm, position_column, position_in

Files = str | PathLike[str] | Sequence[str | PathLike[str]]

QUANTITIES = (
    *("wire_top_C", "wire_contact_C", "wire_mean_C", "wire_hottest_C"),
    *("strip_contact_C", "strip_mean_C", "strip_hottest_C", "air_C"),
    *("current_A", "contact_power_W", "wire_power_W", "strip_power_W"),
)
_EXAMPLES = (*QUANTITIES, position_column(50))
_BY_STEM = {fold(quantity.rpartition("_")[0]): quantity for quantity in QUANTITIES}
_RANGES = {"C": (-100.0, 4000.0), "A": (-1e6, 1e6), "W": (-1e9, 1e9)}
_REPEAT_NUMBER = re.compile(r"[\s_#-]+\d+\s*$")
_MOST_SPANS_NAMED = 8
_POSITIONS_KEY = "output.wire_positions_mm"
_LIKE_A_POSITION = re.compile(r"wire(at|@|[+−-]?\d)|\d[cm]?m")
# Folding would read 12_5mm as 125 mm.
_SPLIT_NUMBER = re.compile(r"\d[\s_]+[\d.]+[\s_]*mm", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Repeat:
    """One column's readings, in the unit that ends the quantity's name. Gaps are left out."""

    quantity: str
    label: str
    times: Array
    values: Array
    position_mm: float | None = None
    """Along the wire, for a column such as `wire_at_50mm_C`."""


@dataclass(frozen=True)
class Measurements:
    repeats: tuple[Repeat, ...]
    warnings: tuple[str, ...]
    """Every column and cell that was not read."""

    @property
    def by_quantity(self) -> dict[str, list[Repeat]]:
        groups: dict[str, list[Repeat]] = {}
        for repeat in self.repeats:
            groups.setdefault(repeat.quantity, []).append(repeat)
        return groups

    @property
    def positions_mm(self) -> list[float]:
        return sorted({r.position_mm for r in self.repeats if r.position_mm is not None})

    def check_positions(self, case: Case) -> None:
        """Refuse a column that lies off the case's wire."""
        for position in self.positions_mm:
            with naming_columns([r for r in self.repeats if r.position_mm == position]):
                case.with_values({_POSITIONS_KEY: [position]})


@contextmanager
def naming_columns(repeats: Sequence[Repeat]) -> Iterator[None]:
    """Blame a refused position on the columns that asked for it, as the user set no key."""
    try:
        yield
    except InputError as error:
        cause = str(error).partition(f"{_POSITIONS_KEY}: ")[2]
        labels = [each.label for each in repeats if each.position_mm is not None]
        if not (cause and labels):
            raise
        cause = cause.replace("give them", "give temperatures along the wire")
        raise InputError(f"{'; '.join(labels)}: {cause}") from None


def read_measurements(
    files: Files,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
) -> Measurements:
    """A repeat for each file, or for each numbered column such as `wire_top_C_2`."""
    paths = [Path(file) for file in ([files] if isinstance(files, str | PathLike) else files)]
    if not paths:
        raise InputError("measured: no file was given. Name at least one table of readings.")
    repeats: list[Repeat] = []
    warnings: list[str] = []
    for index, path in enumerate(paths):
        if path.resolve() in (earlier.resolve() for earlier in paths[:index]):
            raise InputError(f"{path}: is given twice, and would count as two repeats. Keep one.")
        table = read_table(path, sheet=sheet, decimal=decimal, day_first=day_first)
        unique = [other.name for other in paths].count(path.name) == 1
        found = list(_repeats(table, path.name if unique else str(path), warnings))
        if not found:
            raise InputError(
                f"{path}: no readings of a known quantity among {', '.join(table.names)}. "
                f"Head a column of numbers with one of {', '.join(_EXAMPLES)}."
            )
        repeats += found
    return Measurements(tuple(repeats), tuple(warnings))


def _repeats(table: Table, file: str, warnings: list[str]) -> Iterator[Repeat]:
    time = table.time_column() or ""
    times, stamped = table.times(), table.clock_s(time) is not None
    if stamped:
        warnings.append(f"{file}: its first timestamp was taken as the run's start.")
    for column in table.names:
        if column == time or (stamped and has_date(table.texts(column)[0])):
            continue
        label, (stem, unit) = f"{file}, column '{column}'", _stem_and_unit(column)
        if stem == _stem_and_unit(time)[0]:
            raise InputError(
                f"{table.path}: column '{column}': is a second column of times. "
                "Put repeats that have their own times in files of their own."
            )
        position = None if _SPLIT_NUMBER.search(column) else position_in(stem)
        quantity = _BY_STEM.get(stem) if position is None else position_column(position)
        if quantity is None:
            warnings.append(f"{label}: is unknown and not used. {_advice(column)}")
            continue
        values = _values(table, column, unit, quantity[-1])
        read = ~np.isnan(values)
        if not read.any():
            warnings.append(f"{label}: holds no reading.")
            continue
        if not read.all():
            warnings.append(f"{label}: has no reading in {_rows(table.row_numbers[~read])}.")
        yield Repeat(quantity, label, times[read], values[read], position)


def _advice(column: str) -> str:
    if _LIKE_A_POSITION.search(fold(column)):
        return "Head a place on the wire as wire_at_<distance>mm_C, with a point for any decimals."
    return suggestion(column, QUANTITIES)


def _stem_and_unit(header: str) -> tuple[str, str]:
    """A header without its repeat's number, and the unit that stands before that number."""
    name = _REPEAT_NUMBER.sub("", split_header(joined_to_mm(header))[0])
    stem, unit = split_header(name)
    return fold(stem), unit


def _values(table: Table, column: str, named: str, wanted: str) -> Array:
    place, stated = f"{table.path}: column '{column}'", table.unit(column)
    if stated == split_header(column)[1] and joined_to_mm(column) != column:
        stated = split_header(joined_to_mm(column))[1]
    if named and stated and known_unit(named) != known_unit(stated):
        raise InputError(f"{place}: is said to be in {named} and in {stated}. Keep the right one.")
    if not named:
        table.check_titles(column, wanted)
    with np.errstate(over="ignore"):
        values = convert(table.numbers(column, gaps=True), stated or named, wanted)
    shown = "°C" if wanted == "C" else wanted
    if values is None:
        raise InputError(
            f"{place}: its unit, {stated or named}, cannot be converted to {shown}. "
            f"Give the values in {shown}."
        )
    lowest, highest = _RANGES[wanted]
    for index in np.flatnonzero((values < lowest) | (values > highest)):
        rise = " A column in K holds temperatures, not rises." if wanted == "C" else ""
        raise InputError(
            f"{place}: row {table.row_numbers[index]}: {values[index]:g} {shown} is outside "
            f"{lowest:g} to {highest:g} {shown}. Empty the cell if the sensor failed.{rise}"
        )
    return values


def _rows(numbers: Indices) -> str:
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    spans = [f"{run[0]}–{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs]
    if len(numbers) == 1:
        return f"row {spans[0]}"
    more = f" and others up to {numbers[-1]}" if len(spans) > _MOST_SPANS_NAMED else ""
    return f"{len(numbers)} rows: {', '.join(spans[:_MOST_SPANS_NAMED])}{more}"
