"""Time zones: their names, what a header says of them, and clock changes."""

import re
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from fem.arrays import Array

EPOCH = datetime(1970, 1, 1)
# Hours east of Greenwich. Others, such as CST and IST, stand for several zones.
ABBREVIATIONS = {"Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "TU": 0, "WET": 0, "WEST": 1, "CET": 1}
ABBREVIATIONS |= {"MEZ": 1, "CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3, "MSK": 3, "JST": 9}

_OFFSET = re.compile(r"(?i)(?:UTC|GMT)? ?([-+−])(\d\d?)(?::?([0-5]\d)|(\.\d+))?")
_IN_HEADER = re.compile(
    r"(?i:(?<![a-z])(?:UTC|GMT)(?: ?[-+−][\d:.]+)?(?![a-z]))|(?<=[(\[ ])[-+]\d\d:?\d\d"
    r"|(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc)/[\w/+-]+"
    r"|(?<=[(\[ _])(?!LST|START|TEST|DT|LT)(?:[A-Z]{1,2}[SDE]T|MES?Z|MSK|TU)(?![A-Za-z])"
)
_QUARTER_S = 900  # every clock change falls on a quarter of an hour


def zone_named(name: str) -> tzinfo | None:
    """The zone of a name such as Europe/Paris, or of an offset such as +02:00."""
    name = name.strip()
    if found := _OFFSET.fullmatch(name):
        hours = int(found[2]) + int(found[3] or 0) / 60 + float(found[4] or 0)
        east = timedelta(hours=hours if found[1] == "+" else -hours)
        return timezone(east) if hours <= 14 else None
    if name.upper() in ("CET", "EET", "WET"):  # said of winter time, and of the whole year too
        return None
    if name.upper() in ABBREVIATIONS:
        return timezone(timedelta(hours=ABBREVIATIONS[name.upper()]))
    try:
        return ZoneInfo(name) if "/" in name else None
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return None


def zone_in_header(header: str) -> str:
    """What looks like a zone in a time column's header."""
    found = _IN_HEADER.search(header)
    return found[0] if found else ""


def utc_offsets(wall: Array, zone: tzinfo) -> Array:
    """Each row's offset in s, from its clock's seconds since 1970; NaN at a time that never was.

    In the hour that autumn repeats, the rows after the step back are the second pass.
    """
    if isinstance(zone, timezone):
        return np.full(len(wall), zone.utcoffset(None).total_seconds())
    quarters, rows = np.unique(wall // _QUARTER_S, return_inverse=True)
    moments = [EPOCH + timedelta(seconds=_QUARTER_S * each) for each in quarters.tolist()]
    first, second = (
        np.array([zone.utcoffset(each.replace(fold=fold)) for each in moments], "m8[s]")[rows]
        for fold in (0, 1)
    )
    offsets: Array = np.where(first < second, np.nan, first.astype(float))
    repeated = np.flatnonzero(first > second)
    for hour in np.split(repeated, np.flatnonzero(np.diff(wall[repeated]) > 86400) + 1):
        if (steps := np.diff(wall[hour])).size and steps.min() <= 0:
            again = hour[steps.argmin() + 1 :]
            offsets[again] = second[again].astype(float)
    return offsets
