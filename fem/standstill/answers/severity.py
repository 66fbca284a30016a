"""How hot a result is, as one number by which results can be ranked."""

from math import inf, log

from fem.standstill.case.time_tables import LONGEST_RUN_S
from fem.standstill.result import Result


def severity(result: Result, name: str) -> float:
    """A conductor's peak. A run that was cut short ranks above any peak, and higher if sooner."""
    body = result.bodies[name]
    ended = result.failure.time_s if result.failure else result.stopped_at_s
    if ended is None:
        return inf if body.peak_C is None else body.peak_C
    return 1e5 * (2 - ended / _length(result))


def urgency(result: Result, name: str) -> float:
    """A conductor's peak. A limit or a melt ranks above any peak, and higher if it is sooner."""
    body = result.bodies[name]
    times = (body.time_to_limit_s, result.failure.time_s if result.failure else None)
    soonest = min((time for time in times if time is not None), default=None)
    if soonest is None:
        return inf if body.peak_C is None else body.peak_C
    return 1e5 + 100 * log(_length(result) / max(soonest, 1e-12))


def _length(result: Result) -> float:
    """Variants may take different numbers of cycles to settle, and are ranked on one scale."""
    supply = result.case.current
    return 2 * LONGEST_RUN_S if supply.cycle else supply.duration
