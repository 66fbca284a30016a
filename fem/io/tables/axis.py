"""A table's times."""

from datetime import datetime
from typing import NamedTuple

from fem.arrays import Array


class TimeAxis(NamedTuple):
    """Rising times. Row i is at the instant `start` + `seconds[i]`, where there is a date."""

    seconds: Array
    """From the first row for timestamps; as written for elapsed times."""
    starts: tuple[datetime, ...]
    """None without a date, two if day and month could be swapped; with an offset if it is known."""
    clock_s: float | None
    """The first row's time of day, or None for elapsed times."""
    columns: tuple[str, ...]
    description: str

    @property
    def start(self) -> datetime | None:
        return self.starts[0] if len(self.starts) == 1 else None
