"""A profile that is repeated, with a rest between its bursts."""

from collections.abc import Iterable
from dataclasses import replace
from math import ceil, inf

import numpy as np

from fem.arrays import Array
from fem.errors import InputError
from fem.io.series import Series
from fem.standstill.case.keys import SETTLED, CaseFile
from fem.standstill.case.parts import Bar, Cycle, Strip, Supply, Wire
from fem.standstill.case.time_tables import LONGEST_RUN_S

MOST_CHANGES = 500_000
_LEAST_COUNT = 4
_TIME_CONSTANTS, _USUAL_H, _H_OF_A_BAR = 6.5, 6.0, 3.0
"""A first guess at how long the bodies take to settle. A run that has not is made longer."""
_NEAR = 1e-9
_JUMP = 1e-6
"""As a share of the period: the ramp that stands for a jump between points that are joined."""
_TABLES = {
    "wire": ("tension_kN",),
    "ambient": ("temperature_C", "wind_m_per_s", "sun_W_per_m2"),
    "contact": (
        *("force_N", "total_force_N", "thermal_resistance_K_per_W"),
        *("electrical_resistance_ohm", "voltage_drop_V"),
    ),
}


def repeated(
    once: Supply, file: CaseFile, solids: Iterable[Wire | Strip | Bar], origin: str
) -> Supply:
    """The supply of the whole run, from that of the profile as it is written."""
    section = file.current
    repeats = inf if section.repeat == SETTLED else int(section.repeat or 1)
    if repeats == 1 and section.rest_s is None:
        return once
    first, last = _busy_times(once)
    profile, period = once.unscaled, once.duration
    if section.rest_s is not None:
        if first and (table := _table_in_time(file)):
            raise InputError(
                f"{origin}: current.rest_s: would move the first burst from {first:g} s to 0 s, "
                f"but not {table}. Write the rest into the profile, or begin that with its burst."
            )
        period = last - first + section.rest_s
        profile = _burst_and_rest(profile, first, last, period)
    count = _first_count(file, repeats, period, solids, origin)
    if fault := too_long(count, period, len(profile.times)):
        raise InputError(f"{origin}: current.repeat: {count:,} cycles of {period:g} s {fault}.")
    unscaled = tiled(profile, 0.0, period, count)
    cycle = Cycle(period, last - first, repeats, count, not _why_it_never_settles(file))
    ends, amperes = np.array([cycle.end_of(count)]), unscaled.scaled(section.scale)
    return replace(once, amperes=amperes, unscaled=unscaled, step_ends=ends, cycle=cycle)


def too_long(count: int, period: float, rows: int) -> str:
    if count * period > LONGEST_RUN_S:
        return "would have to be solved, which pass the limit of 31 days"
    if count * rows > MOST_CHANGES:
        return f"would have to be solved, which pass the limit of {MOST_CHANGES:,} rows in all"
    return ""


def tiled(series: Series, start: float, period: float, count: int) -> Series:
    """As it is until `start`, and then with the period that begins there `count` times over."""
    if series.constant:
        return series
    own, values = _one_period(series, start, period)
    before, starts = series.times < start - _NEAR * period, start + period * np.arange(count)
    times = np.r_[series.times[before], np.add.outer(starts, own).ravel()]
    every = np.r_[series.values[before], np.tile(values, count)]
    if series.linear:  # the last line needs its end
        times, every = np.r_[times, start + period * count], np.r_[every, values[0]]
    return replace(series, times=times, values=every)


def _one_period(series: Series, start: float, period: float) -> tuple[Array, Array]:
    """Its rows, with times from `start`."""
    near, since = _NEAR * period, series.times - start
    own = np.r_[0, since[(since > near) & (since < period - near)]]
    if not series.linear:  # each value is read just after its row, past any round-off
        return own, series.after(start + own + near)
    values, last = series.after(start + own), series.after(np.array([start + period]))
    if last[0] != values[0] and own[-1] < period * (1 - 2 * _JUMP):
        return np.r_[own, period * (1 - _JUMP)], np.r_[values, last]
    return own, values


def _busy_times(once: Supply) -> tuple[float, float]:
    """When the current first flows, and when it last stops."""
    times = np.unique(np.r_[0, once.unscaled.times, once.duration].clip(0, once.duration))
    (flowing,) = np.nonzero(once.unscaled.across(times).any(axis=0))
    if not len(flowing):
        return 0.0, once.duration
    return float(times[flowing[0]]), float(times[flowing[-1] + 1])


def _burst_and_rest(profile: Series, first: float, last: float, period: float) -> Series:
    times = np.r_[first, profile.times[(profile.times > first) & (profile.times < last)]]
    own, values, busy = times - first, profile.after(times), last - first
    if profile.linear:
        own, values = np.r_[own, busy], np.r_[values, profile.after(np.array([last]))]
    if period - busy > 4 * _JUMP * period and not profile.linear:
        own, values = np.r_[own, busy], np.r_[values, 0]
    elif period - busy > 4 * _JUMP * period:
        stops = [busy + _JUMP * period] if values[-1] else []
        own, values = np.r_[own, stops, period], np.r_[values, np.zeros(len(stops) + 1)]
    return replace(profile, times=own, values=values)


def _first_count(
    file: CaseFile, repeats: float, period: float, solids: Iterable[Wire | Strip | Bar], origin: str
) -> int:
    if never := _why_it_never_settles(file):
        if repeats == inf:
            raise InputError(f"{origin}: current.repeat: {never}. Give the number of cycles.")
        return int(repeats)
    h = file.ambient.h_W_per_m2K
    slowest = max(
        _capacity_per_area(solid) / (h or (_H_OF_A_BAR if isinstance(solid, Bar) else _USUAL_H))
        for solid in solids
    )
    count = max(ceil(min(_TIME_CONSTANTS * slowest, LONGEST_RUN_S / 4) / period), _LEAST_COUNT)
    return int(repeats) if repeats <= 2 * count else count


def _table_in_time(file: CaseFile) -> str | None:
    """The first key, besides the current's, that is one."""
    for section, keys in _TABLES.items():
        for key in keys:
            if not isinstance(getattr(getattr(file, section), key), float | int | None):
                return f"{section}.{key}"
    return None


def _why_it_never_settles(file: CaseFile) -> str:
    if table := _table_in_time(file):
        return f"{table} is a table in time, so the cycles never settle"
    if file.ambient.h_W_per_m2K == 0 and not file.ambient.radiation:
        return "nothing cools the wire, so the cycles never settle"
    if file.solver.method == "fd":
        return "the finite differences solve every cycle"
    return ""


def _capacity_per_area(solid: Wire | Strip | Bar) -> float:
    if isinstance(solid, Strip):
        thickness = solid.height * solid.width / (2 * (solid.height + solid.width))
    else:
        thickness = solid.area / (
            solid.perimeter if isinstance(solid, Bar) else solid.shape.perimeter
        )
    return abs(float(solid.material.capacity(20.0))) * thickness
