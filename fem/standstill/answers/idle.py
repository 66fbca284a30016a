"""A run that starts from the idle wire, which in the sun is warmer than the air."""

from dataclasses import replace
from typing import Any

import numpy as np

from fem.io.series import Series
from fem.standstill.answers.margins import Solve
from fem.standstill.case.case import Case
from fem.standstill.outcomes import BodyResult
from fem.standstill.result import Result

_IDLE_S = 86_400.0
"""The wire and the strip stand this long in the run's first weather, and so settle."""


def hours_to_warm(case: Case) -> int:
    """A profile that begins with this long at 0 A has its own idle time: five time constants."""
    return 12 if case.bar else 2


def starts_too_cold(case: Case) -> bool:
    """Whether the current flows before the sun has had time to warm the wire."""
    amperes, warm_s = case.current.unscaled, 3600.0 * hours_to_warm(case)
    early = amperes.first or amperes.values[amperes.times < warm_s].any()
    ramps_up = amperes.linear and amperes.after(np.array([warm_s])).any()
    return bool(case.ambient.sun.first and (early or ramps_up))


def from_idle(case: Case, solve: Solve) -> Result:
    """Solve a case, after a day with no current if it would otherwise start too cold.

    The result's times to a peak, a limit or a failure count from the start of the profile. Its
    history and its `case` include the idle day.
    """
    if not starts_too_cold(case):
        return solve(case)
    result = solve(_delayed(case))
    failure = result.failure and replace(result.failure, time_s=_since(result.failure.time_s))
    bodies: dict[str, Any] = {name: _sooner(body) for name, body in result.bodies.items()}
    return replace(result, **bodies, failure=failure)


def _since(time_s: float) -> float:
    return max(time_s - _IDLE_S, 0.0)


def _sooner(body: BodyResult) -> BodyResult:
    peak, limit = body.peak_time_s, body.time_to_limit_s
    return replace(body, peak_time_s=peak and _since(peak), time_to_limit_s=limit and _since(limit))


def _delayed(case: Case) -> Case:
    supply, ambient = case.current, case.ambient
    # A profile of several steps changes only at their ends, and the idle time is one more.
    first_end = [_IDLE_S] if len(supply.step_ends) > 1 else []
    supply = replace(
        supply,
        amperes=_after_none(supply.amperes),
        unscaled=_after_none(supply.unscaled),
        step_ends=np.r_[first_end, supply.step_ends + _IDLE_S],
        cycle=supply.cycle and replace(supply.cycle, start=_IDLE_S),
    )
    ambient = replace(
        ambient,
        temperature_C=_later(ambient.temperature_C),
        wind=_later(ambient.wind),
        sun=_later(ambient.sun),
    )
    contacts = tuple(
        replace(
            contact,
            electrical_resistance=_later(contact.electrical_resistance),
            thermal_resistance=_later(contact.thermal_resistance),
        )
        for contact in case.contacts
    )
    tension = case.wire.tension_kN
    case = replace(case, wire=replace(case.wire, tension_kN=tension and _later(tension)))
    output = case.output.model_copy(update={"interval_s": supply.duration / 100})
    return replace(case, current=supply, ambient=ambient, contacts=contacts, output=output)


def _later(series: Series) -> Series:
    """Its first value holds through the idle time."""
    if series.constant:
        return series
    times = np.r_[0, series.times[series.times > 0]]
    return replace(series, times=times + _IDLE_S, values=series.after(times))


def _after_none(amperes: Series) -> Series:
    idle = [0, _IDLE_S * (1 - 1e-8)] if amperes.linear else [0]
    values = np.r_[np.zeros(len(idle)), amperes.values]
    return replace(amperes, times=np.r_[idle, amperes.times + _IDLE_S], values=values)
