"""Searches for the input that brings a case just to its limit."""

from collections.abc import Callable
from functools import cache
from math import exp, log, sqrt

from fem.errors import InputError, SolveError
from fem.inputs.case import Case
from fem.standstill.result import Result

Solve = Callable[[Case], Result]

FORCES_N = (10.0, 300.0)
_WITHIN_K = 0.01
_FAILED_K = -1e4


def margin(result: Result) -> float:
    """How far the case stays under its nearest limit, in K."""
    if result.failure:
        return _FAILED_K
    bodies = (result.wire, result.strip)
    return min(
        b.limit_C - b.peak_C for b in bodies if b.limit_C is not None and b.peak_C is not None
    )


def first_limit(result: Result) -> float | None:
    """When either body first reaches its limit, or fails."""
    failed = result.failure.time_s if result.failure else None
    times = (result.wire.time_to_limit_s, result.strip.time_to_limit_s, failed)
    return min((time for time in times if time is not None), default=None)


def largest_scale(case: Case, solve: Solve) -> float:
    """The search is over the scale's square, in which a linear case's rise is a straight line."""
    largest = case.current.unscaled_peak
    if not largest:
        raise InputError(f"{case.origin}: current: is zero throughout, so it has no rating.")

    @cache
    def left(squared: float) -> float:
        return margin(solve(case.with_values({"current.scale": sqrt(squared)})))

    idle, safe, trial = left(0.0), 0.0, (50 / largest) ** 2
    if idle <= 2 * _WITHIN_K:
        return 0.0
    while left(trial) > 0:
        growth = idle / max(idle - left(trial), 1e-2 * idle)
        safe, trial = trial, trial * 1.05 * growth
        if sqrt(trial) * largest > 1e6:
            raise SolveError(f"{case.origin}: no current up to 1 MA brings the case to its limit.")
    return sqrt(_just_safe(left, safe, trial))


def least_force(case: Case, solve: Solve) -> tuple[float | None, str]:
    """The least constant force that keeps the profile under its limit, or why there is none."""
    if not case.follows_force:
        return None, "The case gives the contact's values, so the force changes nothing."

    @cache
    def at(log_force: float) -> Result:
        return solve(case.with_values({"contact.force_N": exp(log_force)}))

    # Downwards in steps, since a library's laws need not be monotonic far from their tests.
    low, high = map(log, FORCES_N)
    safe = None
    for step in range(7):
        trial = high + (low - high) * step / 6
        if margin(at(trial)) > 0:
            safe = trial
        elif safe is not None:
            found = _just_safe(lambda x: margin(at(x)), safe, trial)
            extrapolated = any("tested range" in note for note in at(found).warnings)
            return exp(found), "That is outside the library's tested range." * extrapolated
    if safe is None:
        return None, f"No force up to {FORCES_N[1]:g} N is enough."
    return FORCES_N[0], "That is the least force tried, and is outside any real pantograph's range."


def _just_safe(left: Callable[[float], float], safe: float, unsafe: float) -> float:
    """The nearest safe value tried. It leaves less than twice `_WITHIN_K`, unless `left` jumps."""
    from scipy.optimize import brentq

    nearest = safe

    def miss(x: float) -> float:
        nonlocal nearest
        if left(x) > 0 and abs(x - unsafe) < abs(nearest - unsafe):
            nearest = x
        return 0.0 if 0 < left(x) < 2 * _WITHIN_K else left(x) - _WITHIN_K

    brentq(miss, safe, unsafe, xtol=1e-300, rtol=1e-5, disp=False)
    return nearest
