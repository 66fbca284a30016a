"""Clock times and dates."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np

from fem.arrays import Array
from fem.io.tables.units import fold

DAY = 86400.0

_CLOCK = re.compile(
    r"(?i)(?:^|(?<=[\sT_]))(\d{1,4})(?::| ?h ?)([0-5]\d)(?::([0-5]\d))?([.,]\d+)?"
    r"\s*(?:([ap])\.?m\.?)?\s*(?:Z|UTC|GMT)?(?:([-+])(\d\d):?(\d\d)?)?$"
)
_DATE = re.compile(
    r"(?i)(?:[^\W\d]{3,9}\.?,? )??(\d{1,4}|[^\W\d]{3,9})(?:st|nd|rd|th|er)?([-/. ]) ?"
    r"(\d\d?|[^\W\d]{3,9})(?:st|nd|rd|th)?(?:\2|[.,] )(\d{1,4})(?: ?г\.?)?[\sT_,]*"
)
_MONTHS = (  # English, French, German and Russian
    "jan янв", "feb fev фев", "mar мар", "apr avr апр", "may mai мая маи", "jun juin июн",
    "jul juil июл", "aug aou авг", "sep сен", "oct okt окт", "nov ноя", "dec dez дек",
)  # fmt: skip


class StampError(Exception):
    """Holds the index of a cell, and what is wrong with it."""


class Stamps(NamedTuple):
    seconds: Array  # from the first row
    starts: tuple[datetime, ...]  # none without a date; two if day and month could be swapped
    clock_s: float  # the first row's time of day


def has_clock(cell: str) -> bool:
    return bool(_CLOCK.search(cell.strip()))


def has_date(cell: str) -> bool:
    text = _CLOCK.sub("", cell.strip())
    return bool(_day(text, True) or _day(text, False))


def parse_stamps(cells: Sequence[str], unit: str, day_first: bool | None) -> Stamps:
    """Timestamps, clock times or dates. `unit` is the header's, which can settle 10:30."""
    dates, clocks, offsets = [], np.zeros(len(cells)), np.zeros(len(cells))
    short = _short_clock_scale(cells, unit)
    for index, cell in enumerate(cells):
        clock = _CLOCK.search(cell)
        dates.append(cell[: clock.start()] if clock else cell)
        if not clock:
            if not has_date(cell):
                raise StampError(index, "is not a date or a time. Write 2026-02-01 10:30:00.")
            continue
        first, second, third, fraction, half, sign, zone_hours, zone_minutes = clock.groups()
        hours = int(first) % 12 + 12 * (half in "pP") if half else int(first)
        whole = (60 * hours + int(second)) * (60 if third else short) + int(third or 0)
        clocks[index] = whole + (float(f".{fraction[1:]}") if fraction else 0)
        if sign:
            offsets[index] = int(f"{sign}1") * (
                3600 * int(zone_hours) + 60 * int(zone_minutes or 0)
            )
    elapsed = clocks - offsets - (clocks[0] - offsets[0])
    if any(dates):
        return _dated(dates, elapsed, float(clocks[0]), day_first)
    if clocks.max() <= DAY:  # a step back of more than half a day has passed midnight
        elapsed[1:] += DAY * np.cumsum(np.diff(elapsed) < -DAY / 2)
    return Stamps(elapsed, (), float(clocks[0]))


def _short_clock_scale(cells: Sequence[str], unit: str) -> int:
    """The seconds in the last field of a clock such as 10:30."""
    clocks = [found for cell in cells[:1000] if (found := _CLOCK.search(cell))]
    short = [clock for clock in clocks if not clock[3]]
    if not short or short[0].start() or short[0][5] or "h" in short[0][0]:
        return 60
    if any(clock[4] for clock in short) or fold(unit).startswith(("m", "м")):
        return 1
    by_day = int(short[0][1]) > 0 and all(int(clock[1]) <= 24 for clock in short)
    if fold(unit).startswith(("h", "ч")) or (by_day and not unit):
        return 60
    raise StampError(
        cells.index(short[0].string),
        "may be hours and minutes, or minutes and seconds. "
        "Put (hh:mm) or (mm:ss) in the header, or write 00:10:30.",
    )


def _dated(dates: list[str], elapsed: Array, first_clock: float, day_first: bool | None) -> Stamps:
    readings, faults = [], []
    for order in (True, False) if day_first is None else (day_first,):
        day_of = {text: _day(text, order) for text in set(dates)}
        days = np.array([day_of[text] for text in dates])
        if not days.all():
            faults.append(int(days.argmin()))
            continue
        start = datetime.fromordinal(days[0]) + timedelta(seconds=first_clock)
        readings.append(Stamps((days - days[0]) * DAY + elapsed, (start,), first_clock))
    if not readings:
        raise StampError(max(faults), "has no date that fits the column. Write 2026-02-01.")
    one, other = readings[0], readings[-1]
    if not np.array_equal(one.seconds, other.seconds):
        # A log runs on through midnight in one reading, and leaps a month in the other.
        unbroken = [each for each in readings if np.abs(np.diff(each.seconds)).max() < DAY]
        if len(unbroken) != 1:
            raise StampError(
                0, "may have the day or the month first. Set day_first, or write 2026-02-01."
            )
        one = other = unbroken[0]
    if not re.search(r"\d{4}", dates[0]) and np.any(np.diff(one.seconds) > 360 * DAY):
        raise StampError(0, "may have the year first. Write the year in full: 2026-02-01.")
    return Stamps(one.seconds, tuple(dict.fromkeys(one.starts + other.starts)), first_clock)


def _day(text: str, day_first: bool) -> int:
    """A date's ordinal, or 0 if it is none."""
    found = _DATE.fullmatch(text)
    if not found:
        return 0
    day, mark, month, year = found.groups()
    if day.isdigit() and len(day) == 4:
        day, year = year, day
    elif not day.isdigit() or (month.isdigit() and not day_first and mark != "."):
        day, month = month, day
    for number, names in enumerate(_MONTHS, 1):
        if fold(month).startswith(tuple(names.split())):
            month = str(number)
    with suppress(ValueError):
        full_year = int(year) + 2000 * (len(year) == 2)
        if 1900 <= full_year < 3000:
            return date(full_year, int(month), int(day)).toordinal()
    return 0
