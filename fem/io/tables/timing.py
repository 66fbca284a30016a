"""Finding a table's columns of time, and reading them as instants."""

import re
from datetime import timedelta, timezone
from pathlib import Path
from typing import NamedTuple, Protocol, Self

import numpy as np

from fem.arrays import Array, Indices
from fem.errors import InputError
from fem.io.tables import stamps
from fem.io.tables.axis import TimeAxis
from fem.io.tables.header import listed
from fem.io.tables.keys import TableKeys
from fem.io.tables.services import Conventions
from fem.io.tables.stamps import DAY, StampError, Stamps, has_clock, has_date, is_time_name
from fem.io.tables.units import convert, fold, known_unit, same_kind, split_header
from fem.io.tables.zones import EPOCH, utc_offsets, zone_in_header, zone_named

REPEATED = "repeated times read as a step"
_PARTS = {
    "year": "year|yr|yyyy|annee|an|jahr|год",
    "month": "month|mo|mois|monat|месяц",
    "day": "day|dy|dd|jour|tag|день",
    "hour": "hours?|hr|hh|heure|stunde|час",
    "minute": "minutes?|min|mn|mi",
    "second": "seconds?|seconde|sekunde|sec|ss",
}
_DATE_NAME = re.compile(
    r"(mess)?dat(e|um).*|.*date|aaaammjj.*|yyyymmdd.*|day|doy|dayofyear|jour|tag|дата|fecha"
)
_ZONE_NAME = re.compile(r"(time)?zone|tz|zeitzone|fuseau(horaire)?|(utc|gmt|tz)offset|часовойпояс")
_FRACTIONS = {"ms": 1e-3, "msec": 1e-3, "millisecond": 1e-3, "milliseconds": 1e-3, "sec": 1.0}
_END_NAME = re.compile(r"(?i)(?<![a-z])(end|stop|fin|ende)(?![a-z])|(?-i:End|Stop)")
_UNIX_S = (1e9, 4e9)  # 2001 to 2096
_SERIAL_DAYS = (20_000, 80_000)  # 1954 to 2119
_STEP_S = 1e-3


class Cells(Protocol):
    """What reading the times asks of a `Table`."""

    path: Path
    names: list[str]
    keys: TableKeys
    conventions: Conventions
    row_numbers: Indices

    def __len__(self) -> int: ...
    def first_cells(self, name: str) -> list[str]: ...
    def first_rows(self, count: int) -> Self: ...
    def texts(self, name: str) -> list[str]: ...
    def written(self, name: str) -> Array: ...
    def stated_unit(self, name: str) -> str: ...
    def check_titles(self, name: str, unit: str, key: str) -> None: ...
    def only(self, found: list[str], what: str, key: str) -> str: ...
    def fault(
        self, name: str, index: int | np.integer, cause: str, cell: str = ""
    ) -> InputError: ...


class Found(NamedTuple):
    """The columns of time, by what they hold."""

    elapsed: list[str]
    clocks: list[str]  # with or without a date
    dates: list[str]  # without a clock time
    parts: dict[str, str]
    fraction: list[str]
    ends: list[str]

    @property
    def stamped(self) -> list[str]:
        return [*self.dates, *self.parts.values(), *self.clocks, *self.fraction]

    @property
    def all(self) -> list[str]:
        return [*self.stamped, *self.elapsed, *self.ends]


def find_times(table: Cells, told: list[str]) -> Found:
    """Sort the columns that the user named, or else search them all."""
    names = told or table.names
    stems = {name: fold(split_header(name)[0]) for name in names}
    # Two cells a column, since a timestamp at midnight may be written as a bare date.
    tops = {name: table.first_cells(name) for name in names}
    clocks, dates = [], []
    for name, top in tops.items():
        named = told or is_time_name(name) or _DATE_NAME.fullmatch(stems[name])
        digits = len(top[0]) if named and all(map(stamps.is_compact, top)) else 0
        if known_unit(table.stated_unit(name)) and not (digits > 8 and name.endswith("_s")):
            digits = 0
        if digits > 8 or ((has_clock(top[0]) or has_date(top[0])) and any(map(has_clock, top))):
            clocks.append(name)
        elif digits or has_date(top[0]):
            dates.append(name)
    rest = [name for name in names if name not in clocks + dates]
    parts = {
        part: name
        for part, words in _PARTS.items()
        for name in reversed(rest)
        if re.fullmatch(words, stems[name]) and tops[name][0].strip().isdigit()
    }
    if dates or not {"year", "month", "day"} <= parts.keys():
        timed = (
            dates and not clocks and "hour" in parts and (told or stems[parts["hour"]] != "hours")
        )
        parts = {
            part: parts[part] for part in ("hour", "minute", "second") if timed and part in parts
        }
    if clocks:
        parts = {part: name for part, name in parts.items() if part in ("year", "month", "day")}
    ends = [name for name in clocks if _END_NAME.search(name)] if len(clocks) == 2 else []
    clocks = [name for name in clocks if name not in ends[:1]]
    following = names[names.index(clocks[0]) + 1 :][:1] if clocks else []
    fraction = [
        name
        for name in following
        if fold(name) in _FRACTIONS and (table.written(name) * _FRACTIONS[fold(name)] < 1).all()
    ]
    rest = [name for name in rest if name not in (*parts.values(), *fraction)]
    elapsed = [name for name in rest if told or _is_elapsed(table, name, bool(clocks))]
    return Found(elapsed, clocks, dates, parts, fraction, ends[:1])


def _is_elapsed(table: Cells, name: str, beside_clock: bool) -> bool:
    if fold(split_header(name)[0]) != "t":
        return is_time_name(name)
    unit = known_unit(table.stated_unit(name))  # T is a temperature more often than a time
    leads = name == table.names[0] and not beside_clock
    return unit.quantity == "time" if unit else leads or name.startswith("t")


def read_axis(table: Cells, told: list[str], mended: dict[str, int]) -> TimeAxis:
    found = find_times(table, told)
    if not found.all:
        raise InputError(f"{table.path}: no column of times among {listed(table.names)}. Set time.")
    if "%" in (table.keys.time_format or ""):
        columns = told or [name for name in table.names if name in found.stamped + found.elapsed]
        axis = _instants(table, _formatted(table, columns), columns)
    elif found.elapsed and not found.parts:
        _refuse_bare_clock(table, found)
        axis = _counted(table, found)
    else:
        axis = _stamped(table, found)
    if axis.clock_s is not None and not axis.starts:
        for name in (name for name in table.names if name not in axis.columns):
            top = table.first_cells(name)
            named = not told and _DATE_NAME.fullmatch(fold(split_header(name)[0]))
            if named or has_date(top[0]) or all(map(stamps.is_compact, top)):
                cause = "looks like a date that the times lack. Set time and time_format."
                raise table.fault(name, 0, cause)
    return axis._replace(seconds=_rising(table, axis, mended))


def is_newest_first(table: Cells, told: list[str]) -> bool:
    """Whether the timestamps fall from row to row. Judge a long table by a few rows first."""
    try:
        found = find_times(table, told)
        if "%" in (table.keys.time_format or ""):
            seconds = _formatted(table, told or found.all).seconds
        elif found.clocks or found.dates or found.parts:
            seconds = (_stamped if _zone_column(table) else _stamps)(table, found).seconds
        elif found.elapsed and (axis := _counted(table, found)).starts:
            seconds = axis.seconds
        else:
            return False
    except InputError:
        return False
    steps = np.diff(seconds)
    return bool((steps < 0).sum() > (steps > 0).sum() and steps.max() < 3600)


def _refuse_bare_clock(table: Cells, found: Found) -> None:
    """A time of day in bare digits, such as 1030 beside a date, needs its format."""
    name = found.elapsed[0]
    if found.clocks or known_unit(table.stated_unit(name)) or table.keys.time_format:
        return
    if found.dates and re.fullmatch(r"\d{4}|\d{6}", table.first_cells(name)[-1]):
        cause = "may be a time of day. Set time_format: its codes, such as %H%M, or a unit."
        raise table.fault(name, min(1, len(table) - 1), cause)


def _counted(table: Cells, found: Found) -> TimeAxis:
    """Times that are numbers: elapsed, Unix or a spreadsheet's dates."""
    name, form = table.only(found.elapsed, "the time", "time"), table.keys.time_format or ""
    counts = table.written(name)
    for index in np.flatnonzero(np.isnan(counts)):
        raise table.fault(name, index, "is not understood as a time. Set time or time_format.")
    if form not in ("", "unix", "excel") and not same_kind(form, "s"):
        raise InputError(
            f"{table.path}: time_format: '{form}' is not understood. Give codes such as "
            '"%d/%m/%Y %H:%M", "unix", "excel", or a unit such as "min".'
        )
    unit = {"unix": "s", "excel": "d"}.get(form, form) or table.stated_unit(name)
    unit = "" if fold(unit) in ("unix", "epoch", "unixtime", "utc") else unit
    if not unit:
        table.check_titles(name, "s", "time_format")
        if _UNIX_S[0] < counts[0] / 1e3 < _UNIX_S[1]:
            unit = "ms"
    with np.errstate(over="ignore"):
        seconds = convert(counts, unit, "s")
    if seconds is None or not np.isfinite(seconds).all():
        raise InputError(
            f"{table.path}: column '{name}': its unit, {unit}, cannot be converted to s. "
            "Set time_format."
        )
    serial = known_unit(unit) == known_unit("d") and _SERIAL_DAYS[0] < counts[0] < _SERIAL_DAYS[1]
    unix = _UNIX_S[0] < seconds[0] < _UNIX_S[1]
    if found.clocks and not form:
        return _anchored(table, found, name, seconds - seconds[0], bool(unit))
    if form in ("unix", "excel") or (not form and (serial or unix)):
        dated = form == "excel" or serial
        wall = _serial_seconds(table, name, counts) if dated else seconds
        if not 0 <= wall.min() <= wall.max() < 1e10:
            raise table.fault(name, 0, "gives no date from 1970 on. Check time_format.")
        return _instants(table, stamps.of_wall(wall, None if dated else 0 * wall), [name])
    if not unit and counts[0] > _SERIAL_DAYS[0]:
        cause = 'may be a date kept as a number. Set time_format to "excel", "unix" or a unit.'
        raise table.fault(name, 0, cause)
    return TimeAxis(seconds, (), None, (name,), f"elapsed time from '{name}' in {unit or 's'}")


def _serial_seconds(table: Cells, name: str, days: Array) -> Array:
    """A spreadsheet's dates, as whole minutes or seconds if those round to the digits written."""
    seconds = (days - 25_569) * DAY
    decimals = max(len(re.sub(r"^[^.,]*[.,]?", "", cell)) for cell in table.texts(name))
    for step in (60, 1):
        whole: Array = np.round(seconds / step) * step
        if np.abs(whole - seconds).max() <= 0.51 * DAY * 10.0**-decimals:
            return whole
    return np.round(seconds, 3)


def _anchored(table: Cells, found: Found, name: str, elapsed: Array, has_unit: bool) -> TimeAxis:
    """Elapsed times are finer than the stamps beside them, which say when they began."""
    try:
        axis = _stamped(table, found)
    except InputError:  # the elapsed times need no more than the first stamp
        axis = _stamped(table.first_rows(1), found)
    else:
        drift = np.abs(elapsed - axis.seconds)
        drift = np.minimum(drift, np.abs(drift - 3600)) if has_unit else drift  # a clock change
        for index in np.flatnonzero(drift > 60 + 0.01 * np.abs(elapsed)):
            cause = f"disagrees with '{found.clocks[0]}'. Set time to the one that is right."
            raise table.fault(name, index, cause)
    offsets = None if axis.utc_offsets is None else np.resize(axis.utc_offsets, len(elapsed))
    return axis._replace(
        seconds=elapsed,
        columns=(*axis.columns, name),
        description=f"{axis.description}, counted by '{name}'",
        utc_offsets=offsets,
    )


def _stamped(table: Cells, found: Found) -> TimeAxis:
    read = _stamps(table, found)
    axis = _instants(table, read, found.stamped)
    for name in found.ends:
        closing = _stamps(table, found._replace(clocks=[name], fraction=[]))
        period = (closing.clock_s + closing.seconds[-1] - read.clock_s - read.seconds[-1]) % DAY
        axis = axis._replace(end_s=float(axis.seconds[-1] + period) if period else None)
    return axis


def _stamps(table: Cells, found: Found) -> Stamps:
    """The date's and the clock's columns joined and read."""
    typical, parts = table.conventions.typical_year, found.parts
    clock = found.clocks and table.texts(table.only(found.clocks, "the time", "time"))
    days = []
    if found.dates and not (clock and has_date(clock[0])):
        days = table.texts(table.only(found.dates, "the date", "time"))
    elif "year" in parts:
        fields = (table.texts(parts[part]) for part in ("year", "month", "day"))
        days = [f"{y if len(y) > 2 else '20' + y}-{m}-{d}" for y, m, d in zip(*fields, strict=True)]
    if "hour" in parts:
        hours, minutes, seconds = (
            table.texts(parts[part]) if part in parts else ["0"] * len(table)
            for part in ("hour", "minute", "second")
        )
        if typical and len(set(minutes)) > 1:  # EPW counts its minutes within the hour that ends
            ends = zip(hours, minutes, strict=True)
            hours = [str(int(h) - 1) if h.isdigit() and m != "60" else h for h, m in ends]
        if typical:
            minutes = ["0" if m == "60" or len(set(minutes[:2])) == 1 else m for m in minutes]
        clock = [f"{h}:{m:0>2}:{s:0>2}" for h, m, s in zip(hours, minutes, seconds, strict=True)]
    if typical:
        year = "2000" if any(re.search(r"^02/29|-0?2-29$", day) for day in days) else "2001"
        days = [re.sub(r"\d{4}", year, day) for day in days]
    cells = days or clock or []
    if days and clock:
        cells = [f"{day} {time or '?'}" for day, time in zip(days, clock, strict=True)]
    name = (found.clocks or found.stamped)[0]
    day_first = table.keys.day_first
    if day_first is None:
        day_first = stamps.order_in(" ".join(f"{n} {table.stated_unit(n)}" for n in found.stamped))
    unit = table.keys.time_format or table.stated_unit(name)
    try:
        read = stamps.parse_stamps(cells, "" if zone_in_header(f" {unit}") else unit, day_first)
    except StampError as error:
        index, cause = error.args
        raise table.fault(name, index, cause, cells[index]) from None
    for each in found.fraction:
        late = table.written(each) * _FRACTIONS[fold(each)]
        read = read._replace(
            seconds=read.seconds + late - late[0],
            starts=tuple(start + timedelta(seconds=late[0]) for start in read.starts),
            clock_s=read.clock_s + late[0],
        )
    return read


def _formatted(table: Cells, columns: list[str]) -> Stamps:
    cells = [" ".join(row) for row in zip(*map(table.texts, columns), strict=True)]
    try:
        return stamps.parse_formatted(cells, table.keys.time_format or "")
    except StampError as error:
        index, cause = error.args
        raise table.fault(columns[0], index, cause, cells[index]) from None


def _instants(table: Cells, read: Stamps, columns: list[str]) -> TimeAxis:
    """Stamps in their own offsets, or else in the zone that the key or the file gives."""
    seconds, offsets, zone = read.seconds, read.utc_offsets, "with their own UTC offsets"
    if offsets is None and not table.keys.timezone and (beside := _zone_column(table)):
        zones, offsets = np.array(table.texts(beside)), np.zeros(len(seconds))
        for each in dict.fromkeys(zones.tolist()):
            if zone_named(each) is None:
                cause = "is no zone, or has several meanings. Set timezone."
                raise table.fault(beside, (zones == each).argmax(), cause)
            offsets[zones == each] = _offsets(table, read, each, columns[0])[zones == each]
        seconds, zone = seconds - (offsets - offsets[0]), f"in the zones of '{beside}'"
    elif offsets is None:
        headers = (zone_in_header(f"{name} {table.stated_unit(name)}") for name in columns)
        named = table.keys.timezone or next(filter(None, headers), table.conventions.zone)
        zone = f"in the zone {named}" if named else "with no zone"
        offsets = _offsets(table, read, named, columns[0]) if named else None
        seconds = seconds if offsets is None else seconds - (offsets - offsets[0])
    starts = read.starts
    if offsets is not None:
        starts = tuple(s.replace(tzinfo=timezone(timedelta(seconds=offsets[0]))) for s in starts)
    typical = table.conventions.typical_year
    began = " or ".join(f"{start:%Y-%m-%d %H:%M:%S}" for start in starts)
    began = f"{starts[0]:%m-%d %H:%M} of a typical year" if typical else began
    names = ", ".join(f"'{name}'" for name in columns)
    began = began or f"{timedelta(seconds=read.clock_s)} of no date"
    words = f"times from {names}, starting {began}, {zone}"
    return TimeAxis(seconds, starts, read.clock_s, tuple(columns), words, offsets, typical)


def _zone_column(table: Cells) -> str | None:
    """A column headed Zone alone may name a place, so its first cell must be a zone."""
    for name in table.names:
        stem = fold(split_header(name)[0])
        cells = table.texts(name) if _ZONE_NAME.fullmatch(stem) else []
        if any(cells) and (stem != "zone" or zone_named(cells[0])):
            return name
    return None


def _offsets(table: Cells, read: Stamps, named: str, column: str) -> Array:
    if (zone := zone_named(named)) is None:
        raise InputError(
            f"{table.path}: the zone '{named}' is unknown or has several meanings. Set timezone "
            'to a name such as "Europe/Paris", or an offset such as "+02:00".'
        )
    if not isinstance(zone, timezone) and len(read.starts) != 1:
        mend = "Set day_first." if read.starts else "Set timezone to an offset."
        raise table.fault(column, 0, f"has no certain date, which {named} needs. {mend}")
    first = (read.starts[0] - EPOCH).total_seconds() if read.starts else 0
    offsets = utc_offsets(first + read.seconds, zone)
    for index in np.flatnonzero(np.isnan(offsets)):
        cause = f"is skipped by the clock change in {named}. Set timezone to the logger's offset."
        raise table.fault(column, index, cause)
    return offsets


def _rising(table: Cells, axis: TimeAxis, mended: dict[str, int]) -> Array:
    """The times, with the first of two equal ones moved just before the step that they mark."""
    seconds, steps = axis.seconds.copy(), np.diff(axis.seconds)
    stalled = np.flatnonzero(steps <= 0)
    for index in stalled:
        cause = f"is not later than row {table.row_numbers[index]}"
        if _is_clock_change(axis, int(index)):
            cause += ", as at the autumn clock change. Set timezone to a name such as Europe/Paris."
        elif steps[index] < 0 or index == 0 or steps[index - 1] == 0:
            cause += ". The rows must be one series, in order: check time and time_format."
        else:
            seconds[index] -= min(_STEP_S, steps[index - 1] / 1000)
            continue
        raise table.fault(axis.columns[-1], index + 1, cause)
    mended[REPEATED] = len(stalled)
    return seconds


def _is_clock_change(axis: TimeAxis, index: int) -> bool:
    """Whether a clock without a zone steps back an hour on an autumn Sunday's night."""
    if axis.utc_offsets is not None or index == 0:
        return False
    before, at, after = axis.seconds[index - 1 : index + 2]
    moments = (start + timedelta(seconds=after) for start in axis.starts)
    by_night = any(m.weekday() == 6 and m.hour < 4 and m.month in (4, 10, 11) for m in moments)
    return by_night and bool(0 < at - after <= 3600 or (at == after and at - before == 3600))
