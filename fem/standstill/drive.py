"""What drives the bodies: a case's quantities against time, as the core's signals."""

from math import log2, sqrt

import numpy as np

from fem.analytical.partition import Partition
from fem.arrays import Array
from fem.conduction.timeline import Lag, Timeline
from fem.inputs.case import Case
from fem.inputs.materials import Material
from fem.inputs.series import Series

CURRENT = "current"
CURRENT_SQUARED = "current squared"
CONTACT_POWER = "contact power"
PARTITION = "partition"
"""What the semi-infinite coupling sends the wire beyond τP."""
THERMAL_RESISTANCE = "thermal resistance"
AIR, AIR_RISE, WIND, SUN = "air", "air rise", "wind", "sun"

_LEAST_INTERVALS = 200
_MOST_SPIKES = 10


def output_times(case: Case) -> Array:
    """Every `output.interval_s` from 0, each change of a quantity, and the end."""
    regular = np.arange(0, case.current.duration, case.output.interval_s)
    return _merged(_landings(case), regular)


def timeline(case: Case, extra_times: Array | None = None) -> Timeline:
    """On the output times, made fine enough to catch a peak or a crossing between them."""
    times, duration = output_times(case), case.current.duration
    if case.output.interval_s > duration / _LEAST_INTERVALS:
        times = _merged(times, np.linspace(0, duration, _LEAST_INTERVALS + 1))
    times = _merged(times, _within_the_spikes(case, times))
    if extra_times is not None:
        times = _merged(times, extra_times[extra_times < duration])
    samples = {name: series.across(times) for name, series in _series(case).items()}
    samples[CURRENT_SQUARED] = samples[CURRENT] ** 2
    samples[CONTACT_POWER] *= samples[CURRENT_SQUARED]
    samples[AIR_RISE] = samples[AIR] - case.start_C
    lags = {}
    if case.contact.coupling == "semi-infinite":
        lags[PARTITION] = _partition_lag(case, times, samples[THERMAL_RESISTANCE][1])
    return Timeline(times, samples, lags, _landings(case))


def shortest_time(times: Array) -> float:
    """How soon after a change the response must be accurate."""
    return float(min(np.median(np.diff(times)), times[1]))


def partition(case: Case, thermal_resistance: float) -> Partition:
    def effusivity(material: Material) -> float:
        return sqrt(material.conductivity(case.start_C) * material.capacity(case.start_C))

    return Partition(
        effusivity(case.wire.material),
        effusivity(case.strip.material),
        thermal_resistance * case.contact.area,
        case.contact.wire_fraction,
    )


def _partition_lag(case: Case, times: Array, resistances: Array) -> Lag:
    """A changing R_t changes the pace of the partition's clock, which runs as γ²t."""
    resistances = np.maximum(resistances, 1e-6)
    pace = (resistances[0] / resistances) ** 2
    rates, weights = partition(case, float(resistances[0])).lags(
        shortest_time(times) * pace.min() / 10, times[-1] * pace.max(), case.solver.tolerance / 10
    )
    return Lag(CONTACT_POWER, rates, weights, None if np.all(pace == 1) else pace)


def _within_the_spikes(case: Case, times: Array) -> Array:
    """Times that catch the strip's peak, where the partition cuts its heat within an interval."""
    amperes, interval = case.current.amperes, shortest_time(times)
    settles = partition(case, case.contact.thermal_resistance.first).gamma ** -2
    if case.contact.coupling != "semi-infinite" or not 1e-4 * interval < settles < 10 * interval:
        return np.empty(0)
    delays = interval * 2.0 ** -np.arange(1, min(log2(100 * interval / settles), 10))
    rises = np.diff(amperes.values**2, prepend=0)[: 1 if amperes.linear else None]
    largest = [step for step in np.argsort(-rises)[:_MOST_SPIKES] if rises[step] > 0]
    wanted = (amperes.times[largest, None] + delays).ravel()
    return np.extract(wanted < times[-1], wanted)


def _series(case: Case) -> dict[str, Series]:
    return {
        CURRENT: case.current.amperes,
        CONTACT_POWER: case.contact.electrical_resistance,
        THERMAL_RESISTANCE: case.contact.thermal_resistance,
        AIR: case.ambient.temperature_C,
        WIND: case.ambient.wind,
        SUN: case.ambient.sun,
    }


def _landings(case: Case) -> Array:
    landings = np.array([0.0, case.current.duration])
    for changes in (case.current.step_ends, *(each.changes for each in _series(case).values())):
        landings = _merged(landings, changes[(changes > 0) & (changes < landings[-1])])
    return landings


def _merged(kept: Array, more: Array) -> Array:
    """`kept`, and those of `more` that differ from them by more than round-off."""
    after = np.clip(kept.searchsorted(more), 1, len(kept) - 1)
    gap = np.minimum(abs(more - kept[after - 1]), abs(more - kept[after]))
    return np.union1d(kept, more[gap > 1e-11 * kept[-1]])
