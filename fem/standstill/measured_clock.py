"""Where a table of measurements lies on a case's clock."""

from datetime import datetime

from fem.errors import InputError
from fem.io.tables import TimeAxis
from fem.standstill.case.case import Case

_DAY_S = 86_400.0


def delay_after_start(axis: TimeAxis, case: Case | None, file: str, notes: list[str]) -> float:
    """How long after the run's start the table's own time 0 falls."""
    if axis.clock_s is None:
        return 0.0
    stamped = (each for each in (case._tables.values() if case else ()) if each.clock_s is not None)
    clock = next(stamped, None)
    # A logger's stopwatch, which starts at 00:00:00, tells no time of day.
    stopwatch = axis.clock_s == 0 and not axis.starts
    if case is None or clock is None or clock.clock_s is None or stopwatch:
        notes.append(f"{file}: its first timestamp was taken as the run's start.")
        return 0.0
    delays = [_between(run, own) for own in axis.starts for run in clock.starts]
    delays = delays or [axis.clock_s - clock.clock_s + days * _DAY_S for days in (-1, 0, 1)]
    if axis.starts and clock.starts and _zoned(axis.starts[0]) != _zoned(clock.starts[0]):
        notes.append(
            f"{file}: only one of it and the case's table has a time zone, so their clocks were "
            "taken to agree as written. Set timezone on the other."
        )

    def apart(delay: float) -> float:
        return max(delay - case.current.duration, -delay - float(axis.seconds[-1]), 0)

    delay = min(delays, key=lambda delay: (apart(delay), abs(delay)))
    if apart(delay):
        raise InputError(
            f"{file}: its timestamps lie {apart(delay) / 3600:.3g} h outside the run that the "
            "case's tables date. Set timezone or day_first with --table, or check the files."
        )
    return delay


def _zoned(instant: datetime) -> bool:
    return instant.utcoffset() is not None


def _between(first: datetime, second: datetime) -> float:
    if _zoned(first) and _zoned(second):
        return second.timestamp() - first.timestamp()
    return (second.replace(tzinfo=None) - first.replace(tzinfo=None)).total_seconds()
