"""A table's columns, found by name and read as numbers, texts or times."""

import re
from datetime import datetime
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path

import numpy as np

from fem.arrays import Array, Indices
from fem.errors import InputError, suggestion
from fem.io.tables import numerals
from fem.io.tables.delimited import read_delimited
from fem.io.tables.layout import Columns
from fem.io.tables.stamps import StampError, Stamps, has_clock, has_date, parse_stamps
from fem.io.tables.units import convert, fold, known_unit, split_header, units_in_title
from fem.io.tables.workbook import SIGNATURES, read_workbook
from fem.io.text import read_bytes

_TIME_NAME = re.compile(
    r"(elapsed|run|test)?time(stamp|elapsed)?|date/?time|elapsed|seconds?|secs?|minutes|hours"
    r"|temps(ecoule)?|heure|horodatage|zeit|tiempo|tempo|время"
)
_DECIMAL_MARKS = {".": ".", ",": ",", "point": ".", "comma": ","}


class Table:
    """Columns of cells. A cell is judged only when its column is asked for."""

    def __init__(
        self,
        path: Path,
        columns: Columns,
        separator: str,
        decimal: str | None,
        day_first: bool | None,
    ) -> None:
        self.path = path
        self.has_header = any(columns.headers)
        self.names = [name or f"column {j}" for j, name in enumerate(columns.headers, 1)]
        self.row_numbers: Indices = np.array(columns.row_numbers)
        self._columns, self._separator = columns, separator
        self._decimal, self._day_first = decimal, day_first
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
        """A column in `unit` ("K" is a difference). With `gaps`, a cell with no number is NaN."""
        mark = self._mark(name)
        values = numerals.parse_numbers(self._cells(name), mark)
        if unit is not None:
            self.check_titles(name, unit)
            with np.errstate(over="ignore"):
                converted = convert(values, self.unit(name), unit)
            if converted is None:
                raise InputError(
                    f"{self.path}: column '{name}': its unit, {self.unit(name)}, cannot be "
                    f"converted to {unit}. Give the values in {unit}, headed ({unit})."
                )
            values = np.where(np.isfinite(converted), converted, np.nan)
        missing = np.flatnonzero(np.isnan(values))
        cells = self.texts(name) if missing.size else []
        for index in missing:
            if numerals.is_number(cells[index]):
                cause = f"is out of range, or lacks the decimal mark '{mark}'. Correct it."
                raise self._fault(name, index, cause)
            if not gaps or (re.search(r"\d", cells[index]) and not numerals.is_gap(cells[index])):
                raise self._fault(name, index, "is not a number. Put one there, or delete the row.")
        return values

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
            if seconds[0] > 20_000 and not self.unit(name):
                cause = "may be a date kept as a number. Head the column (d) or (s), as it counts."
                raise self._fault(name, 0, cause)
        for index in np.flatnonzero(seconds[1:] <= seconds[:-1]):
            cause = f"is not later than row {self.row_numbers[index]}. Put the times in order."
            raise self._fault(name, index + 1, cause)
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
            raise self._fault(name, index, cause, cells[index]) from None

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
        raise self._fault(name, twofold, cause)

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

    def _fault(self, name: str, index: int | np.integer, cause: str, cell: str = "") -> InputError:
        cell = cell or self.texts(name)[index]
        shown = f"'{cell[:60]}'" if cell else "an empty cell"
        place = f"row {self.row_numbers[index]}, column '{name}'"
        return InputError(f"{self.path}: {place}: {shown} {cause}")


def read_table(
    path: Path,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
    headings: re.Pattern[str] | None = None,
) -> Table:
    """Read a text table or a workbook. The options settle what the file leaves ambiguous.

    A header is known by the numbers below it, or by cells that match `headings`.
    """
    if decimal is not None and fold(decimal) not in _DECIMAL_MARKS:
        raise InputError(f'{path}: decimal must be "." or ",", not "{decimal}".')
    if read_bytes(path, count=4) in SIGNATURES:
        columns, separator = read_workbook(path, sheet, headings), ""
    else:
        columns, separator = read_delimited(path, headings)
    return Table(path, columns, separator, decimal and _DECIMAL_MARKS[fold(decimal)], day_first)
