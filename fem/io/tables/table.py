"""A table's columns, found by name and read as numbers, texts or times."""

import re
from collections.abc import Mapping
from datetime import datetime
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import TypeVar

import numpy as np

from fem.arrays import Array, Indices
from fem.errors import InputError, suggestion
from fem.io.tables import numerals
from fem.io.tables.axis import TimeAxis
from fem.io.tables.delimited import read_delimited
from fem.io.tables.gaps import Readings, markers
from fem.io.tables.keys import TableKeys
from fem.io.tables.layout import Columns
from fem.io.tables.record import TableRecord
from fem.io.tables.stamps import StampError, Stamps, has_clock, has_date, parse_stamps
from fem.io.tables.units import convert, fold, known_unit, same_kind, split_header, units_in_title
from fem.io.tables.workbook import SIGNATURES, read_workbook
from fem.io.text import read_bytes

_TIME_NAME = re.compile(
    r"(elapsed|run|test)?time(stamp|elapsed)?|date/?time|elapsed|seconds?|secs?|minutes|hours"
    r"|temps(ecoule)?|heure|horodatage|zeit|tiempo|tempo|время"
)
_NO_NUMBER = "is not a number"
T = TypeVar("T")
_DECIMAL_MARKS = {".": ".", ",": ",", "point": ".", "comma": ","}


class Table:
    """Columns of cells. A cell is judged only when its column is asked for."""

    def __init__(self, path: Path, columns: Columns, separator: str, keys: TableKeys) -> None:
        self.path, self.keys = path, keys
        self.header_row, self.skipped = columns.header_row, columns.skipped
        self.has_header = any(columns.headers)
        self.names = [name or f"column {j}" for j, name in enumerate(columns.headers, 1)]
        self.row_numbers: Indices = np.array(columns.row_numbers)
        self._columns, self._separator = columns, separator
        self._decimal, self._day_first = keys.decimal, keys.day_first
        self._units_read: dict[str, str] = {}
        self._mended: dict[str, int] = {}
        self._time_read = ""
        self._parsed_stamps: dict[str, Stamps] = {}

    def __len__(self) -> int:
        return len(self.row_numbers)

    def find(self, *names: str) -> str | None:
        """The header of the first of these names that is there, whatever its case and unit."""
        for name in names:
            stem, unit = split_header(name)
            found = [each for each in self.names if unit and fold(each) == fold(name)] or [
                each
                for each in self.names
                if fold(split_header(each)[0]) in (fold(name), fold(stem))
            ]
            if len(stem) == 1:  # t is not T
                found = [each for each in found if each.startswith(stem)] or found
            if found:
                return self._only(found, f"'{name}'")
        return None

    def match(self, pattern: str) -> list[str]:
        """The headers that fit a glob such as Ti*, with or without their unit."""
        glob = pattern.strip().casefold()
        return [
            name
            for name in self.names
            if fold(name) == fold(glob)
            or any(
                fnmatchcase(each.strip().casefold(), glob) for each in (name, split_header(name)[0])
            )
        ]

    def unit(self, name: str) -> str:
        """The unit stated for a column, or an empty string."""
        index = self._index(name)
        above, below = split_header(self.names[index])[1], self._columns.units[index]
        if below and known_unit(above) and known_unit(above) != known_unit(below):
            raise InputError(
                f"{self.path}: column '{name}': the header says {above} and the units row "
                f"{below}. Keep the right one."
            )
        return below or above

    def check_titles(self, name: str, unit: str) -> None:
        """Refuse to take a column without a unit as `unit`, if a title names another one."""
        wanted = known_unit(unit)
        if self.unit(name) or not wanted:
            return
        for number, spelling in self._title_units:
            stated = known_unit(spelling)
            if stated and stated.quantity == wanted.quantity and stated != wanted:
                raise InputError(
                    f"{self.path}: row {number}: this title names {spelling}, but column '{name}' "
                    f"states no unit. Head it '{name} ({spelling})' or '{name} ({unit})'."
                )

    def texts(self, name: str) -> list[str]:
        return [cell.strip() for cell in self._cells(name).split("\n")]

    def numbers(self, name: str, unit: str | None = None, *, gaps: bool = False) -> Array:
        """A column in `unit` ("K" is a difference). With `gaps`, a cell with no number is NaN.

        Only the markers of the key `missing` count here; `readings` knows the usual ones too.
        """
        values = self._converted(name, self._written(name), unit)
        missing = np.flatnonzero(np.isnan(values))
        cells = self.texts(name) if missing.size else []
        for index in missing:
            cell = cells[index]
            if not gaps or (re.search(r"\d", cell) and not self._is_marker(cell)):
                cause = "marks a missing value" if cell and self._is_marker(cell) else _NO_NUMBER
                raise self.fault(name, index, f"{cause}. Every row needs a number here.")
        return values

    def readings(
        self,
        name: str,
        unit: str | None = None,
        lowest: float = -np.inf,
        highest: float = np.inf,
        *,
        zero_offset: float = 0.0,
    ) -> Readings:
        """A sensor's column in `unit`. Markers, words and impossible values are gaps.

        Those outside `lowest` to `highest` are impossible, but one that is at most `zero_offset`
        below `lowest` is a sensor's offset, and reads as `lowest`.
        """
        written = self._written(name)
        marked = markers(written)
        written[marked] = np.nan
        values = self._converted(name, written, unit)
        offset = (values < lowest) & (values >= lowest - zero_offset)
        values[offset] = lowest
        if offset.any():
            self._mended[f"readings of '{name}' just below {lowest:g} raised to it"] = offset.sum()
        impossible = (values < lowest) | (values > highest)
        values[impossible] = np.nan
        lost = np.flatnonzero(np.isnan(values)).tolist()
        cells, causes = self.texts(name) if lost else [], {}
        for index in lost:
            cell = cells[index]
            if impossible[index]:
                cause = f"is outside {lowest:g} to {highest:g} {_shown(unit or '')}".strip()
            elif not cell or not (numerals.is_number(cell) or self._is_marker(cell)):
                cause = _NO_NUMBER
                if re.match(r"[-+]?[.,]?\d", cell):  # such as 0.15 kA: a reading, not a gap
                    raise self.fault(name, index, f"{cause}. If it marks a gap, set missing.")
            else:
                cause = "marks a missing value"
            causes[index] = f"{_quoted(cell)} {cause}"
        return Readings(self.path, self.names[self._index(name)], values, self.row_numbers, causes)

    def record(self, mended: Mapping[str, int] | None = None) -> TableRecord:
        """How the columns asked for so far were read. `mended` adds counts, as `Bridged.counts`."""
        counts = {**self._mended, **(mended or {})}
        return TableRecord(
            file=self.path.name,
            header_row=self.header_row,
            rows=len(self),
            time=self._time_read,
            units=dict(self._units_read),
            skipped=dict(self.skipped),
            mended={what: int(count) for what, count in counts.items() if count},
        )

    def written(self, name: str) -> Array:
        """A column's numbers before any marker, gain or unit, and NaN where there is none."""
        mark = self._mark(name)
        values = numerals.parse_numbers(self._cells(name), mark)
        missing = np.flatnonzero(np.isnan(values))
        cells = self.texts(name) if missing.size else []
        for index in missing:
            if numerals.is_number(cells[index]) and not self._is_marker(cells[index]):
                cause = f"is out of range, or lacks the decimal mark '{mark}'. Check decimal."
                raise self.fault(name, index, cause)
        return values

    def _written(self, name: str) -> Array:
        values = self.written(name)
        values[np.isin(values, self._marker_numbers)] = np.nan
        return values

    @cached_property
    def _marker_numbers(self) -> list[float]:
        return [numerals.either_way(str(marker)) for marker in self.keys.missing or ()]

    def _is_marker(self, cell: str) -> bool:
        listed = cell in (self.keys.missing or ())
        return listed or numerals.is_gap(cell) or numerals.either_way(cell) in self._marker_numbers

    def _said(self, name: str, wanted: str | None) -> tuple[str, float]:
        """The unit and the gain that the keys give a column."""
        name, unit, gain = self.names[self._index(name)], self.keys.unit, self.keys.gain
        if isinstance(unit, str) and wanted and not same_kind(unit, wanted):
            if not known_unit(unit):
                raise InputError(f"{self.path}: unit: '{unit}' is not known. Give, say, {wanted}.")
            unit, gain = None, gain if isinstance(gain, dict) else None
        if isinstance(unit, dict):
            unit = self._entry("unit", unit, name)
        if isinstance(gain, dict):
            gain = self._entry("gain", gain, name)
        return unit or "", gain or 1.0

    def _entry(self, key: str, by_header: Mapping[str, T], name: str) -> T | None:
        columns = {each: [each] if each in self.names else self.match(each) for each in by_header}
        for each in (each for each, found in columns.items() if not found):
            raise InputError(
                f"{self.path}: {key}: no column '{each}'. {suggestion(each, self.names)}"
            )
        return next((by_header[each] for each, found in columns.items() if name in found), None)

    def _converted(self, name: str, written: Array, unit: str | None) -> Array:
        said, gain = self._said(name, unit)
        stated = said or self.unit(name)
        if unit is not None and not said:
            self.check_titles(name, unit)
        with np.errstate(over="ignore"):
            values = convert(written * gain, stated, stated if unit is None else unit)
        if values is None:
            raise InputError(
                f"{self.path}: column '{name}': its unit, {stated}, cannot be converted to {unit}. "
                "Set unit, and gain if the readings need a factor."
            )
        for index in np.flatnonzero(np.isinf(values)):
            raise self.fault(name, index, "is out of range. Check unit and gain.")
        shown = _shown(stated) or (f"{_shown(unit)} (none is stated)" if unit else "")
        self._units_read[name] = shown if gain == 1 else f"{shown} after a gain of {gain:g}"
        return values

    def time_axis(self) -> TimeAxis:
        """The rows' times, by the keys `time`, `time_format` and `timezone` or else as found."""
        time = self.keys.time
        name = (time[-1] if isinstance(time, list) else time) or self.time_column() or ""
        seconds, clock_s = self.times(name), self.clock_s(name)
        self._time_read = f"time from '{name}'"
        starts = () if clock_s is None else self.starts
        return TimeAxis(seconds, starts, clock_s, (name,), self._time_read)

    def time_column(self) -> str | None:
        """The column of elapsed times, or else of clock times, or else of dates."""
        elapsed = [name for name in self.names if self._is_elapsed(name)]
        found = elapsed or self._clocks or self._dates
        return self._only(found, "the time") if found else None

    def time_columns(self) -> list[str]:
        """Every column of elapsed times, clock times or dates."""
        stamped = self._clocks + self._dates
        return [name for name in self.names if name in stamped or self._is_elapsed(name)]

    def times(self, name: str | None = None) -> Array:
        """Rising times in seconds. Timestamps and clock times count from the first row."""
        name = name or self.time_column()
        if name is None:
            raise InputError(
                f"{self.path}: no column of times among {', '.join(self.names)}. Name one time_s."
            )
        name = self.names[self._index(name)]
        if name in self._clocks or name in self._dates:
            seconds = self._stamps(name).seconds
        else:
            seconds = self.numbers(name, "s")
            self._units_read.pop(name)
            if seconds[0] > 20_000 and not self.unit(name):
                cause = "may be a date kept as a number. Head the column (d) or (s), as it counts."
                raise self.fault(name, 0, cause)
        for index in np.flatnonzero(seconds[1:] <= seconds[:-1]):
            cause = f"is not later than row {self.row_numbers[index]}. Put the times in order."
            raise self.fault(name, index + 1, cause)
        return seconds

    def clock_s(self, name: str) -> float | None:
        """The first row's time of day, if this column holds timestamps."""
        return self._stamps(name).clock_s if name in self._clocks + self._dates else None

    @property
    def starts(self) -> tuple[datetime, ...]:
        """What the first timestamp may be: two, if its day and month could be swapped."""
        return self._stamps((self._clocks or self._dates)[0]).starts if self._dates else ()

    @property
    def start(self) -> datetime | None:
        """The first timestamp as written, if there is a date and it is certain."""
        return self.starts[0] if len(self.starts) == 1 else None

    @cached_property
    def _title_units(self) -> list[tuple[int, str]]:
        titles = ((number, " ".join(cells)[:1000]) for number, cells in self._columns.titles)
        return [(number, unit) for number, title in titles for unit in units_in_title(title)]

    @cached_property
    def _clocks(self) -> list[str]:
        return [name for name, cells in self._first_cells if any(map(has_clock, cells))]

    @cached_property
    def _dates(self) -> list[str]:
        return [name for name, cells in self._first_cells if has_date(cells[0])]

    @cached_property
    def _first_cells(self) -> list[tuple[str, list[str]]]:
        """Two cells a column, since a timestamp at midnight may be written as a bare date."""
        tops = [column[:200].split("\n")[:2] for column in self._columns.cells]
        return [
            (name, top)
            for name, top in zip(self.names, tops, strict=True)
            if has_clock(top[0]) or has_date(top[0])
        ]

    def _is_elapsed(self, name: str) -> bool:
        stem = fold(split_header(name)[0])
        if (stem != "t" and not _TIME_NAME.fullmatch(stem)) or name in self._clocks + self._dates:
            return False
        if stem != "t":
            return True
        unit = known_unit(self.unit(name))  # T is a temperature more often than a time
        leads = name == self.names[0] and not self._clocks
        return unit.quantity == "time" if unit else leads or name.startswith("t")

    def _stamps(self, name: str) -> Stamps:
        if name not in self._parsed_stamps:
            self._parsed_stamps[name] = self._parse_stamps(name)
        return self._parsed_stamps[name]

    def _parse_stamps(self, name: str) -> Stamps:
        cells = self.texts(name)
        days = [each for each in self._dates if each not in self._clocks]
        if days and name not in self._dates:
            dates = self.texts(self._only(days, "the date"))
            cells = [f"{day} {clock or '?'}" for day, clock in zip(dates, cells, strict=True)]
        try:
            return parse_stamps(cells, self.unit(name), self._day_first)
        except StampError as error:
            index, cause = error.args
            raise self.fault(name, index, cause, cells[index]) from None

    def _mark(self, name: str) -> str:
        """A column's decimal mark: the caller's, its own, or that of the rest of the file."""
        column = self._cells(name)
        if mark := self._decimal or numerals.decimal_mark(column):
            return mark
        twofold = numerals.twofold_cell(column)
        if twofold is None:
            return "."
        if len(self._marks) == 1:
            return next(iter(self._marks))
        if self._separator == "," and "," not in column:
            return "."
        cause = 'may hold a decimal mark or a thousands separator. Set decimal to "." or ",".'
        raise self.fault(name, twofold, cause)

    @cached_property
    def _marks(self) -> set[str]:
        return set(filter(None, map(numerals.decimal_mark, self._columns.cells)))

    def _cells(self, name: str) -> str:
        return self._columns.cells[self._index(name)]

    def _index(self, name: str) -> int:
        found = name if self.names.count(name) == 1 else self.find(name)
        if found is None:
            raise InputError(f"{self.path}: no column '{name}'. {suggestion(name, self.names)}")
        return self.names.index(found)

    def _only(self, found: list[str], what: str) -> str:
        if len(found) > 1:
            raise InputError(
                f"{self.path}: columns '{found[0]}' and '{found[1]}' could both be {what}. "
                "Rename or delete one."
            )
        return found[0]

    def fault(self, name: str, index: int | np.integer, cause: str, cell: str = "") -> InputError:
        """An error that names a cell, by its column and its index among the rows."""
        shown = _quoted(cell or self.texts(name)[index])
        place = f"row {self.row_numbers[index]}, column '{name}'"
        return InputError(f"{self.path}: {place}: {shown} {cause}")


def _quoted(cell: str) -> str:
    return f"'{cell[:60]}'" if cell else "an empty cell"


def _shown(unit: str) -> str:
    return "°C" if unit == "C" else unit


def read_table(
    path: Path,
    keys: TableKeys | None = None,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
    headings: re.Pattern[str] | None = None,
) -> Table:
    """Read a text table or a workbook. `keys` settle what the file leaves ambiguous.

    A header is known by the numbers below it, or by cells that match `headings`.
    """
    if decimal is not None and fold(decimal) not in _DECIMAL_MARKS:
        raise InputError(f'{path}: decimal must be "." or ",", not "{decimal}".')
    given = {"sheet": sheet, "decimal": decimal and _DECIMAL_MARKS[fold(decimal)]}
    options = {**given, "day_first": day_first}
    keys = (keys or TableKeys()).model_copy(
        update={key: value for key, value in options.items() if value is not None}
    )
    if read_bytes(path, count=4) in SIGNATURES:
        columns, separator = read_workbook(path, keys.sheet, headings), ""
    else:
        columns, separator = read_delimited(path, headings)
    return Table(path, columns, separator, keys)
