"""Searches for the input that brings a case just to its limit."""

from collections.abc import Callable
from functools import cache
from math import exp, inf, log, sqrt

from fem.errors import InputError, SolveError
from fem.standstill.case.case import Case
from fem.standstill.result import Result
from fem.standstill.tension import breaks_cold

Solve = Callable[[Case], Result]

_WITHIN_K, _LEAST_K = 0.004, 0.001
_RESERVE = 1.5
"""In units of `solver.tolerance` times the rise: more than the solver can read a peak low."""
_MOST_A = 1e6
_FAILED_K = -1e4
_FORCE_STEPS = 3


def margins(result: Result) -> dict[str, float]:
    """How far each body stays under its limit, or under its end if that is nearer, in K.

    The solver's own error in time is held in reserve.
    """
    if breaks_cold(result.case):
        return {"wire": _FAILED_K}
    if result.failure:
        return {result.failure.body: _FAILED_K}
    case, found = result.case, {}
    for name, solid, *_ in case.conductors:
        body = result.bodies[name]
        assert body.peak_C is not None
        limit = inf if body.limit_C is None else body.limit_C
        reserve = _RESERVE * case.solver.tolerance * (body.peak_C - case.start_C)
        found[name] = min(limit, solid.ceiling_C(case.start_C)) - body.peak_C - reserve
    return found


def margin(result: Result) -> float:
    return min(margins(result).values())


def stopping(case: Case) -> Case:
    """The same case, ended as soon as the wire is past its limit."""
    return case.with_values({"limits.stop_C": max(case.limits.wire_C, case.start_C) + 1})


def first_limit(result: Result) -> float | None:
    """When either body first reaches its limit, or fails."""
    if breaks_cold(result.case):
        return 0.0
    failed = result.failure.time_s if result.failure else None
    times = (*(body.time_to_limit_s for body in result.bodies.values()), failed)
    return min((time for time in times if time is not None), default=None)


def largest_scale(case: Case, solve: Solve, under: float | None = None) -> float:
    """The search is over the scale's square, in which a linear case's rise is a straight line.

    `under` is a scale that is known to be too large.
    """
    largest = case.current.unscaled_peak
    if not largest:
        raise InputError(f"{case.origin}: current: is zero throughout, so it has no rating.")

    def left(squared: float) -> float:
        return margin(solve(case.with_values({"current.scale": sqrt(squared)})))

    squared = largest_safe(left, (under or 50 / largest) ** 2, (_MOST_A / largest) ** 2)
    if squared == inf:
        raise SolveError(f"{case.origin}: no current up to 1 MA brings the case to its limit.")
    return sqrt(squared)


def largest_safe(margin_at: Callable[[float], float], trial: float, most: float) -> float:
    """Where a margin that falls about linearly from its value at zero runs out; or infinity."""
    left, safe = cache(margin_at), 0.0
    if (idle := left(0.0)) <= 2 * _WITHIN_K:
        return 0.0
    while left(trial) > _LEAST_K:
        growth = idle / max(idle - left(trial), 1e-2 * idle)
        if trial >= most:
            return inf
        safe, trial = trial, min(trial * 1.05 * growth, most)
    return _just_safe(left, safe, trial)


def least_force(
    worst: Callable[[float, bool], Result], forces_N: tuple[float, float]
) -> tuple[float | None, str]:
    """The least constant force between two that keeps `worst` safe, if any does, and a remark.

    `worst` takes a force, and whether the run may stop once the wire has passed its limit.
    """

    @cache
    def briefly(log_force: float) -> Result:
        return worst(exp(log_force), True)

    @cache
    def at(log_force: float) -> Result:
        brief = briefly(log_force) if log_force in (safe, trial) else None
        return brief if brief and not brief.stopped_at_s else worst(exp(log_force), False)

    # Downwards in steps, since a library's laws need not be monotonic.
    low, high = map(log, forces_N)
    safe, note = None, ""
    for step in range(_FORCE_STEPS + 1):
        trial = high + (low - high) * step / _FORCE_STEPS
        if margin(briefly(trial)) > _LEAST_K:
            safe = trial
        elif safe is None:
            note = f"More is not always safer: {exp(trial):.0f} N on a contact is not."
        else:
            return exp(_just_safe(lambda x: margin(at(x)), safe, trial)), note
    return (None, "") if safe is None else (forces_N[0], note)


def _just_safe(left: Callable[[float], float], safe: float, unsafe: float) -> float:
    """The nearest safe value tried. It leaves less than twice `_WITHIN_K`, unless `left` jumps."""
    from scipy.optimize import brentq

    nearest = safe

    def miss(x: float) -> float:
        nonlocal nearest
        if left(x) > _LEAST_K and abs(x - unsafe) < abs(nearest - unsafe):
            nearest = x
        return 0.0 if _LEAST_K < left(x) < 2 * _WITHIN_K else left(x) - _WITHIN_K

    brentq(miss, safe, unsafe, xtol=1e-300, rtol=1e-7, disp=False)
    return nearest
