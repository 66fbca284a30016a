"""A table's columns, found by name and read as numbers, texts or times."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import datetime
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import TypeVar

import numpy as np

from fem.arrays import Array, Indices
from fem.errors import InputError, suggestion
from fem.io.tables import numerals
from fem.io.tables.annotations import flag_columns, fraction_stated, is_bad
from fem.io.tables.axis import TimeAxis
from fem.io.tables.delimited import read_delimited
from fem.io.tables.gaps import Readings, markers
from fem.io.tables.header import listed
from fem.io.tables.keys import TableKeys
from fem.io.tables.layout import Columns
from fem.io.tables.record import TableRecord
from fem.io.tables.services import conventions
from fem.io.tables.timing import Found, find_times, is_newest_first, read_axis
from fem.io.tables.units import (
    convert,
    fold,
    known_unit,
    same_kind,
    split_header,
    unit_in_name,
    units_in_title,
)
from fem.io.tables.workbook import SIGNATURES, read_workbook
from fem.io.text import read_bytes

_UNIT_NAME = re.compile(r"(?i)(.*[\W_])?(units?|unit[eé]s?|einheit|ед\.? ?изм\.?)[\W_\d]*")
_NO_NUMBER = "is not a number"
T = TypeVar("T")
_DECIMAL_MARKS = {".": ".", ",": ",", "point": ".", "comma": ","}


class Table:
    """Columns of cells. A cell is judged only when its column is asked for."""

    def __init__(self, path: Path, columns: Columns, separator: str, keys: TableKeys) -> None:
        self.path, self.keys = path, keys
        self.header_row, self.skipped = columns.header_row, columns.skipped
        self.has_header = any(columns.headers)
        self.names = _named(columns.headers)
        self._places = {name: j for j, name in enumerate(self.names)}
        self._headers = {name: columns.headers[j] or name for name, j in self._places.items()}
        self.row_numbers: Indices = np.array(columns.row_numbers)
        self._columns, self._separator = columns, separator
        self.conventions = conventions(columns.headers, [cells for _, cells in columns.titles])
        self._units_read: dict[str, str] = {}
        self._mended: dict[str, int] = {}
        self._time_read = ""
        self._axes: dict[tuple[str, ...], TimeAxis] = {}

    def __len__(self) -> int:
        return len(self.row_numbers)

    def find(self, *names: str) -> str | None:
        """The header of the first of these names that is there, whatever its case and unit."""
        for name in names:
            stem, unit = split_header(name)
            found = [each for each in self.names if unit and fold(each) == fold(name)] or [
                each
                for each in self.names
                if fold(split_header(self._headers[each])[0]) in (fold(name), fold(stem))
            ]
            if len(stem) == 1:  # t is not T
                found = [each for each in found if each.startswith(stem)] or found
            if found:
                return self.only(found, f"'{name}'", "column")
        return None

    def match(self, pattern: str) -> list[str]:
        """The headers that fit a glob such as Ti*, with or without their unit."""
        glob = pattern.strip().casefold()
        return [
            name
            for name in self.names
            if fold(name) == fold(glob)
            or any(
                fnmatchcase(each.strip().casefold(), glob)
                for each in (name, self._headers[name], split_header(self._headers[name])[0])
            )
        ]

    def unit(self, name: str) -> str:
        """The unit stated for a column: by the key, the header, a row, a column or its name."""
        said = self._said(name, None)[0] if isinstance(self.keys.unit, dict) else ""
        if stated := said or self.stated_unit(name):
            return stated
        if beside := self._unit_column(name):
            return self.first_cells(beside)[0]
        inside = (unit_in_name(name, kind) for kind in ("A", "C", "W", "m/s"))
        return next((unit for unit, sure in inside if sure), "")

    def stated_unit(self, name: str) -> str:
        """The unit in a column's header or in the units row, or an empty string."""
        index = self._index(name)
        name, below = self._headers[self.names[index]], self._columns.units[index]
        above = split_header(name)[1]
        if above == "min" and any(unit_in_name(name, kind)[1] for kind in ("A", "C", "W", "m/s")):
            above = ""  # the minimum of I_kA_min
        if same_kind(above, below) and known_unit(above) != known_unit(below):
            raise InputError(
                f"{self.path}: column '{name}': the header says {above} and the units row "
                f"{below}. Set unit to the right one."
            )
        return below or above or dict(self.conventions.units).get(name, "")

    def check_titles(self, name: str, unit: str, key: str = "unit") -> None:
        """Refuse to take a column without a unit as `unit`, if a title or footer disagrees."""
        wanted = known_unit(unit)
        if self.unit(name) or not wanted:
            return
        for number, spelling in self.title_units:
            stated = known_unit(spelling)
            if stated and stated.quantity == wanted.quantity and stated != wanted:
                kind = "footer" if number > self.row_numbers.min() else "title"
                raise InputError(
                    f"{self.path}: row {number}: this {kind} names {spelling}, but column "
                    f"'{name}' states no unit. "
                    f'Set {key} to "{spelling}" or "{unit}".'
                )

    def texts(self, name: str) -> list[str]:
        return [cell.strip() for cell in self._cells(name).split("\n")]

    def first_cells(self, name: str) -> list[str]:
        """A column's first two cells."""
        return [cell.strip() for cell in self._cells(name)[:200].split("\n")[:2]]

    def first_rows(self, count: int) -> "Table":
        cells = ["\n".join(each[: 200 * count].split("\n")[:count]) for each in self._columns.cells]
        top = self._columns._replace(cells=cells, row_numbers=self._columns.row_numbers[:count])
        return Table(self.path, top, self._separator, self.keys)

    def with_keys(self, keys: TableKeys) -> "Table":
        return Table(self.path, self._columns, self._separator, keys)

    def oldest_first(self) -> "Table":
        """The table, turned over if its timestamps fall from row to row."""
        if not all(is_newest_first(each, self._told) for each in (self.first_rows(9), self)):
            return self
        cells = ["\n".join(each.split("\n")[::-1]) for each in self._columns.cells]
        turned = self._columns._replace(cells=cells, row_numbers=self._columns.row_numbers[::-1])
        table = Table(self.path, turned, self._separator, self.keys)
        table._mended["rows turned from newest first"] = len(self)
        return table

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
        zero_share: float = 0.0,
        also_missing: Sequence[float] = (),
    ) -> Readings:
        """A sensor's column in `unit`. Markers, words, bad flags and impossible values are gaps.

        Those outside `lowest` to `highest` are impossible, but one that is at most `zero_offset`
        below `lowest` is a sensor's offset, and reads as `lowest`; so does one within `zero_share`
        of the largest reading. `also_missing` are the markers usual for this quantity.
        """
        written = self._written(name)
        written[markers(written)] = np.nan
        written[np.isin(written, also_missing)] = np.nan
        flagged = self._flagged(name)
        written[list(flagged)] = np.nan
        values = self._converted(name, written, unit)
        slack = max(zero_offset, zero_share * values.max(initial=0, where=values <= highest))
        offset = (values < lowest) & (values >= lowest - slack)
        values[offset] = lowest
        if offset.any():
            self._mended[f"readings of '{name}' just below {lowest:g} raised to it"] = offset.sum()
        impossible = (values < lowest) | (values > highest)
        values[impossible] = np.nan
        lost = np.flatnonzero(np.isnan(values)).tolist()
        cells, causes = self.texts(name) if lost else [], {}
        for index in lost:
            cell = cells[index]
            if index in flagged:
                cause = flagged[index]
            elif impossible[index]:
                cause = f"is outside {lowest:g} to {highest:g} {_shown(unit or '')}".strip()
            elif not cell or not (numerals.is_number(cell) or self._is_marker(cell)):
                cause = _NO_NUMBER
                if re.match(r"[-+]?[.,]?\d", cell):  # such as 0.15 kA: a reading, not a gap
                    raise self.fault(name, index, f"{cause}. If it marks a gap, set missing.")
            else:
                cause = "marks a missing value"
            causes[index] = f"{_quoted(cell)} {cause}"
        return Readings(self.path, self.names[self._index(name)], values, self.row_numbers, causes)

    def _flagged(self, name: str) -> dict[int, str]:
        """The rows that a column of quality disowns, with the cause."""
        flagged: dict[int, str] = {}
        for column in flag_columns(self.names[self._index(name)], self.names):
            flags = self.texts(column)
            bad = {each: f"is flagged '{each[:60]}'" for each in set(flags) if is_bad(each)}
            flagged |= {index: bad[each] for index, each in enumerate(flags) if each in bad}
        return flagged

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
            if cells[index] == numerals.UNCALCULATED:
                cause = "is a formula that was never calculated. Recalculate and save the book."
                raise self.fault(name, index, cause, "=…")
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
        named = cell in (self.keys.missing or ())
        return named or numerals.is_gap(cell) or numerals.either_way(cell) in self._marker_numbers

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
            raise InputError(f"{self.path}: {key}: no column '{each}'. {self._suggestion(each)}")
        return next((by_header[each] for each, found in columns.items() if name in found), None)

    def _converted(self, name: str, written: Array, unit: str | None) -> Array:
        said, gain = self._said(name, unit)
        if gain == 1:
            self._refuse_fractions(self.names[self._index(name)], unit or "")
        beside = None if said else self._unit_column(name)
        if beside and not known_unit(self.stated_unit(name)):  # a meter may change its range
            units = np.array(self.texts(beside))
            rows = {each: units == each for each in set(units[~np.isnan(written)].tolist())}
            if "" in rows and len(rows) > 1:
                raise self.fault(beside, (rows[""] & ~np.isnan(written)).argmax(), "is no unit.")
        else:
            rows = {said or self._own_unit(name, unit): np.full(len(written), True)}
        values = np.full(len(written), np.nan)
        for stated, these in rows.items():
            wanted = min(rows) if unit is None else unit
            with np.errstate(over="ignore"):
                converted = convert(written[these] * gain, stated, wanted)
            if converted is None:
                raise InputError(
                    f"{self.path}: column '{name}': its unit, {stated}, cannot be converted to "
                    f"{wanted}. Set unit, and gain if the readings need a factor."
                )
            values[these] = converted
        for index in np.flatnonzero(np.isinf(values)):
            raise self.fault(name, index, "is out of range. Check unit and gain.")
        shown = " and ".join(map(_shown, sorted(rows)))
        shown = shown or (f"{_shown(unit)} (none is stated)" if unit else "")
        after = "" if gain == 1 else f" after a gain of {gain:g}"
        self._units_read[self.names[self._index(name)]] = shown + after
        return values

    def _refuse_fractions(self, name: str, unit: str) -> None:
        """A comment may say that a column counts tenths of its unit. Any gain answers it."""
        gain = self.keys.gain
        if self._entry("gain", gain, name) if isinstance(gain, dict) else gain:
            return
        for number, comment in self._comments:
            if factor := fraction_stated(comment, name, unit):
                raise InputError(
                    f"{self.path}: row {number}: by this comment, column '{name}' may count in "
                    f"steps of {factor} of its unit. Set gain to {factor}, or to 1 if it does not."
                )

    def _own_unit(self, name: str, wanted: str | None) -> str:
        """The file's unit for a column, if nothing in the file casts doubt on it."""
        if (stated := self.stated_unit(name)) or wanted is None:
            return stated
        inside, sure = unit_in_name(self.names[self._index(name)], wanted)
        if inside and not sure and known_unit(inside) != known_unit(wanted):
            raise InputError(
                f"{self.path}: column '{name}': the {inside} in its name may be its unit. Set unit."
            )
        if not inside:
            self.check_titles(name, wanted)
        return inside

    def _unit_column(self, name: str) -> str | None:
        """The column that holds this one's unit. It follows its readings, or else leads them."""
        places, index = self._unit_places, self._index(name)
        if not places or index in places or self.names[index] in self._found.all:
            return None
        before = self.names[places[0] - 1]
        leading = places[0] == 0 or before in self._found.all
        if len(places) == 1 and not leading:  # a channel's name may stand before it
            tops = self.first_cells(before)
            leading = not any(numerals.is_number(top) or self._is_marker(top) for top in tops)
        beside = index - 1 if leading else index + 1
        return self.names[beside] if beside in places else None

    @cached_property
    def _unit_places(self) -> list[int]:
        tops = [column[:200].split("\n")[0].strip() for column in self._columns.cells]
        return [
            j
            for j, (header, top) in enumerate(zip(self._columns.headers, tops, strict=True))
            if (_UNIT_NAME.fullmatch(header) and not numerals.is_number(top))
            or (not header and known_unit(top))
        ]

    def time_axis(self) -> TimeAxis:
        """The rows' times, by the keys `time`, `time_format` and `timezone` or else as found."""
        return self._axis(self._told)

    def time_column(self) -> str | None:
        """The column of elapsed times, or else of clock times, or else of dates."""
        found = self._found
        if found.parts and not found.clocks:
            return found.stamped[-1]
        named = found.elapsed or found.clocks or found.dates
        if self._told and named:
            return named[-1]
        return self.only(named, "the time", "time") if named else None

    def time_columns(self) -> list[str]:
        """Every column of elapsed times, clock times, dates or their parts."""
        found = self._found.all + (find_times(self, []).all if self._told else [])
        return [name for name in self.names if name in found]

    def times(self, name: str | None = None) -> Array:
        """Rising times in seconds. Timestamps and clock times count from the first row."""
        return self._axis(self._naming(name)).seconds

    def clock_s(self, name: str) -> float | None:
        """The first row's time of day, if this column holds timestamps."""
        return self._axis(self._naming(name)).clock_s

    @property
    def starts(self) -> tuple[datetime, ...]:
        """What the first timestamp may be, as written: two, if day and month could be swapped."""
        starts = self.time_axis().starts if self._found.all else ()
        return tuple(start.replace(tzinfo=None) for start in starts)

    @property
    def start(self) -> datetime | None:
        """The first timestamp as written, if there is a date and it is certain."""
        return self.starts[0] if len(self.starts) == 1 else None

    def _naming(self, name: str | None) -> list[str]:
        if not name or (name in self._told):
            return self._told
        found = self._found
        alone = [name] == (
            found.elapsed or found.clocks or found.dates
        ) or name in found.parts.values()
        return self._told if alone else self._with_its_date([name])

    @cached_property
    def _told(self) -> list[str]:
        time = self.keys.time or []
        return self._with_its_date([time] if isinstance(time, str) else time)

    def _with_its_date(self, names: list[str]) -> list[str]:
        """The headers of these names. A lone clock keeps the date and milliseconds beside it."""
        names = [self.names[self._index(name)] for name in names]
        if len(names) == 1 and not re.search("%[Yy]", self.keys.time_format or ""):
            found = find_times(self, [])
            if names[0] in found.clocks and not self.keys.time_format:
                return [*found.dates[:1], *found.parts.values(), *names, *found.fraction]
        return names

    @cached_property
    def _found(self) -> Found:
        return find_times(self, self._told)

    def _axis(self, told: list[str]) -> TimeAxis:
        if tuple(told) not in self._axes:
            self._axes[tuple(told)] = read_axis(self, told, self._mended)
        self._time_read = self._axes[tuple(told)].description
        return self._axes[tuple(told)]

    @cached_property
    def _comments(self) -> list[tuple[int, str]]:
        rows = (*self._columns.titles, *self._columns.footers)
        return [(number, " ".join(cells)[:1000]) for number, cells in rows]

    @cached_property
    def title_units(self) -> list[tuple[int, str]]:
        """Each unit that the file names away from its column, after the row that names it."""
        stated = [(row, unit) for row, text in self._comments for unit in units_in_title(text)]
        far = (self.first_cells(self.names[j])[0] for j in self._unit_places[:1])
        return stated + [(self.header_row, unit) for unit in far]

    def _mark(self, name: str) -> str:
        """A column's decimal mark: the caller's, its own, or that of the rest of the file."""
        column = self._cells(name)
        if mark := self.keys.decimal or numerals.decimal_mark(column):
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
        found = name if name in self._places else self.find(name)
        if found is None:
            raise InputError(f"{self.path}: no column '{name}'. {self._suggestion(name)}")
        return self._places[found]

    def _suggestion(self, name: str) -> str:
        advice = suggestion(name, self.names)
        return advice if advice.endswith("?") else f"Choose from: {listed(self.names)}."

    def only(self, found: list[str], what: str, key: str) -> str:
        """The one column found for `what`, or an error that names the `key` to set."""
        if len(found) > 1:
            raise InputError(
                f"{self.path}: columns '{found[0]}' and '{found[1]}' could both be {what}. "
                f"Set {key} to the whole header of one."
            )
        return found[0]

    def fault(self, name: str, index: int | np.integer, cause: str, cell: str = "") -> InputError:
        """An error that names a cell, by its column and its index among the rows."""
        shown = _quoted(cell or self.texts(name)[index])
        place = f"row {self.row_numbers[index]}, column '{name}'"
        return InputError(f"{self.path}: {place}: {shown} {cause}")


def _named(headers: list[str]) -> list[str]:
    """Each column under a name of its own, so that a key can choose it."""
    counts = Counter(headers)
    return [
        f"column {j}" if not name else name if counts[name] == 1 else f"{name} #{j}"
        for j, name in enumerate(headers, 1)
    ]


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
        columns, separator = read_workbook(path, keys, headings), ""
    else:
        columns, separator = read_delimited(path, headings, keys.header_row)
    table = Table(path, columns, separator, keys)
    return table if headings else table.oldest_first()
