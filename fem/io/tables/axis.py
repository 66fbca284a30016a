"""A table's times, and where they lie on another table's clock."""

from calendar import isleap
from datetime import datetime
from typing import NamedTuple

import numpy as np

from fem.arrays import Array
from fem.io.tables.stamps import DAY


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
    utc_offsets: Array | None = None
    """Each row's, in s, if the zone is known."""
    typical_year: bool = False
    """It serves any year, and each row closes the hour that its radiation is the mean of."""
    end_s: float | None = None
    """When the last row's period ends, if a column says so."""

    @property
    def start(self) -> datetime | None:
        return self.starts[0] if len(self.starts) == 1 else None

    def delay_after(self, clock: "TimeAxis", duration_s: float) -> float:
        """How long after the first row of `clock` this table begins. Both hold timestamps.

        If either has no zone, both show the same wall clock. Where a date is missing or can be
        read two ways, the table lies as near as it can to the `duration_s` from that first row.
        """
        walls = [self._wall_delay(own, run) for own in self.starts for run in clock.starts]
        apart = (self.clock_s or 0) - (clock.clock_s or 0)
        walls = walls or [apart + days * DAY for days in (-1, 0, 1)]
        delays = [wall + self._zone_shift(clock, wall) for wall in walls]

        def outside(delay: float) -> float:
            return max(delay - duration_s, -delay - float(self.seconds[-1]), 0)

        return min(delays, key=lambda delay: (outside(delay), abs(delay)))

    def _wall_delay(self, own: datetime, run: datetime) -> float:
        if self.typical_year:
            lacking = (run.month, run.day) == (2, 29) and not isleap(own.year)
            run = run.replace(year=own.year, day=run.day - lacking)
        return (own.replace(tzinfo=None) - run.replace(tzinfo=None)).total_seconds()

    def _zone_shift(self, clock: "TimeAxis", wall_delay: float) -> float:
        if (own := self.utc_offsets) is None:
            return 0.0
        if clock.utc_offsets is not None:
            return float(clock.utc_offsets[0] - own[0])
        nearest = np.abs(self.seconds + own - own[0] + wall_delay).argmin()
        return float(own[nearest] - own[0])
