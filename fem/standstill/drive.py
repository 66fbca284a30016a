"""What drives the bodies: a case's quantities against time, as the core's signals."""

from math import ceil, floor, log2, sqrt

import numpy as np

from fem.analytical.partition import Partition
from fem.arrays import Array
from fem.conduction.timeline import Lag, Timeline
from fem.inputs.case import Case
from fem.inputs.materials import Material
from fem.inputs.series import Series
from meshes.tags import numbered

CURRENT = "current"
CURRENT_SQUARED = "current squared"
CONTACT_POWER = "contact power"
"""If the whole current took one contact. Each wire has its own, as of the next two."""
PARTITION = "partition"
"""What the semi-infinite coupling sends the wire beyond τP."""
THERMAL_RESISTANCE = "thermal resistance"
AIR, AIR_RISE, WIND, SUN = "air", "air rise", "wind", "sun"

RESOLVED_INTERVALS = 10
"""An event within this many intervals of the start has a time scale of its own."""

_LEAST_INTERVALS = 200
_MOST_SPIKES = 10
_KEPT_AFTER_A_CHANGE = np.array([0, 1, 2, 3, 4, 6, 8, 11, 16, 23, 32, 45, 64])
_KEPT_SHARES = np.linspace(0, 1, 41)


def output_times(case: Case) -> Array:
    """Every `output.interval_s` from 0, each change of a quantity, and the end."""
    return _with_regular_times(case, _landings(case))


def timeline(case: Case, extra_times: Array | None = None, *, thinned: bool = False) -> Timeline:
    """On the output times, made fine enough to catch a peak or a crossing between them."""
    landings, duration = _landings(case), case.current.duration
    times = _with_regular_times(case, landings)
    if case.output.interval_s > duration / _LEAST_INTERVALS:
        times = _merged(times, np.linspace(0, duration, _LEAST_INTERVALS + 1))
    times = _merged(times, _within_the_spikes(case, times))
    if extra_times is not None:
        times = _merged(times, extra_times[extra_times < duration])
    # Rounded outwards, so that runs of much the same length share a reduced model.
    scales = 2.0 ** floor(log2(_shortest_time(times)) + 1e-6), 2.0 ** ceil(log2(duration))
    times = _thinned(times, landings) if thinned else times

    samples = {name: series.across(times) for name, series in _series(case).items()}
    samples[CURRENT_SQUARED] = samples[CURRENT] ** 2
    samples[AIR_RISE] = samples[AIR] - case.start_C
    lags = {}
    for wire, contact in enumerate(case.contacts):
        power = numbered(CONTACT_POWER, wire)
        samples[power] *= samples[CURRENT_SQUARED]
        if contact.coupling == "semi-infinite":
            resistances = samples[numbered(THERMAL_RESISTANCE, wire)][1]
            lags[numbered(PARTITION, wire)] = _partition_lag(case, scales, wire, resistances)
    return Timeline(times, samples, lags, landings, scales)


def _with_regular_times(case: Case, landings: Array) -> Array:
    return _merged(landings, np.arange(0, case.current.duration, case.output.interval_s))


def _shortest_time(times: Array) -> float:
    """How soon after a change the response must be accurate."""
    gaps = np.sort(times[1:] - times[:-1])
    return float(min(gaps[(len(gaps) - 1) // 2], times[1]))


def _thinned(times: Array, landings: Array) -> Array:
    """Keep the first few, even ones, and ever sparser ones after each change."""
    changes = times.searchsorted(landings)
    after = np.add.outer(changes, _KEPT_AFTER_A_CHANGE).ravel()
    even = times.searchsorted(times[-1] * _KEPT_SHARES)
    kept = np.zeros(len(times), dtype=bool)
    kept[: RESOLVED_INTERVALS + 1] = kept[after[after < len(times)]] = kept[even] = True
    return times[kept]


def partition(case: Case, thermal_resistance: float, wire: int = 0) -> Partition:
    def effusivity(material: Material) -> float:
        return sqrt(material.conductivity(case.start_C) * material.capacity(case.start_C))

    return Partition(
        effusivity(case.wire.material),
        effusivity(case.strip.material_under(case.contacts[wire].offset)),
        thermal_resistance * case.contact.area,
        case.contact.wire_fraction,
    )


def _partition_lag(case: Case, scales: tuple[float, float], wire: int, resistances: Array) -> Lag:
    """A changing R_t changes the pace of the partition's clock, which runs as γ²t."""
    resistances = np.maximum(resistances, 1e-6)
    pace = (resistances[0] / resistances) ** 2
    shortest, longest = scales
    rates, weights = partition(case, float(resistances[0]), wire).lags(
        shortest * pace.min() / 10, longest * pace.max(), case.solver.tolerance / 10
    )
    return Lag(numbered(CONTACT_POWER, wire), rates, weights, None if np.all(pace == 1) else pace)


def _within_the_spikes(case: Case, times: Array) -> Array:
    """Times that catch the strip's peak, where the partition cuts its heat within an interval."""
    amperes, interval = case.current.amperes, _shortest_time(times)
    settles = partition(case, case.contact.thermal_resistance.first).gamma ** -2
    if case.contact.coupling != "semi-infinite" or not 1e-4 * interval < settles < 10 * interval:
        return np.empty(0)
    delays = interval * 2.0 ** -np.arange(1, min(log2(100 * interval / settles), 10))
    rises = np.diff(amperes.values**2, prepend=0)[: 1 if amperes.linear else None]
    largest = [step for step in np.argsort(-rises)[:_MOST_SPIKES] if rises[step] > 0]
    wanted = (amperes.times[largest, None] + delays).ravel()
    return np.extract(wanted < times[-1], wanted)


def _series(case: Case) -> dict[str, Series]:
    resistances = {}
    for wire, contact in enumerate(case.contacts):
        resistances[numbered(CONTACT_POWER, wire)] = contact.electrical_resistance
        resistances[numbered(THERMAL_RESISTANCE, wire)] = contact.thermal_resistance
    return {
        CURRENT: case.current.amperes,
        **resistances,
        AIR: case.ambient.temperature_C,
        WIND: case.ambient.wind,
        SUN: case.ambient.sun,
    }


def _landings(case: Case) -> Array:
    landings = np.append(0.0, case.current.step_ends)
    # A profile of steps changes only at their ends.
    known = case.current.amperes if len(case.current.step_ends) > 1 else None
    varying = (s.changes for s in _series(case).values() if len(s.times) > 1 and s is not known)
    for changes in varying:
        landings = _merged(landings, changes[(changes > 0) & (changes < landings[-1])])
    return landings


def _merged(kept: Array, more: Array) -> Array:
    """`kept`, and those of `more` that differ from them by more than round-off."""
    if not len(more):
        return kept
    after = kept[1:-1].searchsorted(more) + 1
    gap = np.minimum(abs(more - kept[after - 1]), abs(more - kept[after]))
    both = np.sort(np.concatenate([kept, more[gap > 1e-11 * kept[-1]]]), kind="stable")
    return np.compress(np.append(True, both[1:] > both[:-1]), both)
