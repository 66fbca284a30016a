"""What drives the bodies: a case's quantities against time, as the core's signals."""

from collections.abc import Callable
from functools import lru_cache, partial
from math import ceil, floor, inf, log, log2, pi, sqrt

import numpy as np

from fem import equations
from fem.arrays import Array
from fem.equations import Partition
from fem.io.series import Series
from fem.materials.lookup import Material
from fem.solver import terms
from fem.solver.time.timeline import Lag, Timeline
from fem.standstill.case.case import Case
from meshes.tags import numbered

CURRENT = "current"
CURRENT_SQUARED = "current squared"
CONTACT_POWER = "contact power"
"""The contact's heat, in W, if the whole current passed through it.

Each wire has its own copy of this signal and of the three below.
"""
PARTITION = "partition"
"""What the semi-infinite coupling sends the wire beyond τP."""
SKIPPED = "skipped cycles"
"""What it would send besides, after the cycles that a settled run leaves out."""
THERMAL_RESISTANCE = "thermal resistance"
AIR, AIR_RISE, WIND, SUN = "air", "air rise", "wind", "sun"

ContactTemperatures = Callable[[int, Array], tuple[Array, Array]]
"""From a wire's number and some times, to the temperatures of its side of the contact and of the
strip's. Each is at the start, the middle and the end of the intervals between those times."""

_COARSEST_RESOLUTION_S = 1.0
_FINEST_RESOLUTION_S = 1e-7
_LEAST_INTERVALS = 200
_LOG_REACH = 30.0
_FEW_CHANGES, _FEW_CYCLED_CHANGES, _MOST_KEPT_CHANGES = 200, 24, 3000
_RESISTANCE_STEP, _MOST_RESISTANCE_STEPS = 0.02, 64
_KEPT_AFTER_A_CHANGE = np.array([*range(11), 16, 23, 32, 45, 64])
_KEPT_SHARES = np.linspace(0, 1, 41)


def output_times(case: Case, *, thinned: bool = False) -> Array:
    """Every `output.interval_s` from 0, each change of a quantity, and the end.

    `thinned` keeps some even ones, and ever sparser ones after each of a few changes.
    """
    changes = landings(case)
    times = _merged(changes, np.arange(0, case.current.duration, case.output.interval_s))
    if not thinned:
        return times
    few = _FEW_CYCLED_CHANGES if case.current.cycle else _FEW_CHANGES
    followed = changes if len(changes) <= few else changes[:1]
    after = np.add.outer(times.searchsorted(followed), _KEPT_AFTER_A_CHANGE).ravel()
    kept = np.zeros(len(times), dtype=bool)
    kept[after[after < len(times)]] = kept[times.searchsorted(times[-1] * _KEPT_SHARES)] = True
    if cycle := case.current.cycle:  # even times would meet each cycle at another point of it
        ends = cycle.start + cycle.period * np.arange(cycle.count) * (1 - 1e-12)
        kept[times.searchsorted(changes if len(changes) <= _MOST_KEPT_CHANGES else ends)] = True
    return times[kept]


def resolution_of(case: Case) -> float:
    """How soon after a jump the solution must be accurate, so that no peak comes sooner."""
    usual = min(_COARSEST_RESOLUTION_S, case.current.duration / _LEAST_INTERVALS)
    return min(usual, *(_spike_time(case, wire) for wire in range(len(case.contacts))))


def timeline(
    case: Case, resolution: float | None = None, temperatures: ContactTemperatures | None = None
) -> Timeline:
    """The case's signals, on times that follow its inputs alone.

    Without `temperatures`, the contact's heat is that at the starting temperature.
    """
    changes, resolution = landings(case), resolution or resolution_of(case)
    gaps = np.diff(changes)
    usual_gap = float(np.median(gaps)) if len(gaps) > _FEW_CHANGES else 0.0
    first_delay = max(resolution, 2 * usual_gap)
    times = _merged(changes, _after_each(changes, first_delay))
    times = _merged(times, _along_the_resistances(case))
    shortest = max(min(resolution, gaps.min() / _ramp_parts(case)), _FINEST_RESOLUTION_S)
    shortest = min(shortest, resolution)
    # Rounded outwards, so that runs of much the same length share a reduced model.
    scales = 2.0 ** floor(log2(shortest) + 1e-6), 2.0 ** ceil(log2(case.current.duration))

    samples = {name: series.across(times) for name, series in _series(case).items()}
    samples[CURRENT_SQUARED] = samples[CURRENT] ** 2
    samples[AIR_RISE] = samples[AIR] - case.start_C
    lags = {}
    for wire, contact in enumerate(case.contacts):
        power, thermal = numbered(CONTACT_POWER, wire), numbered(THERMAL_RESISTANCE, wire)
        at_its_sides = partial(temperatures or partial(at_the_start, case), wire, times)
        samples[power] = equations.contact_heat(samples[power], samples[CURRENT], at_its_sides)
        if contact.coupling == "semi-infinite":
            lags[numbered(PARTITION, wire)] = _partition_lag(
                case, scales, wire, samples[thermal][1]
            )
            if skips_cycles(case):
                samples[numbered(SKIPPED, wire)] = _skipped(case, wire, times, samples[power])
        else:
            samples[thermal] = samples[thermal] / terms.finite_coupling(contact.wire_fraction)[1]
    return Timeline(times, samples, lags, changes, scales, resolution)


def skips_cycles(case: Case) -> bool:
    return bool(case.current.cycle and case.current.cycle.skipped_s)


def _skipped(case: Case, wire: int, times: Array, power: Array) -> Array:
    """The partition nears its end only as 1/√t, long after the temperatures have settled.

    Cycles that far back count only through their mean heat. So those that are left out are put in
    halfway through the run, as the change that they make to the share of that mean.
    """
    cycle, contact = case.current.cycle, case.contacts[wire]
    assert cycle
    durations, middles = np.diff(times), (times[:-1] + times[1:]) / 2
    heats = durations * (power[0] + 4 * power[1] + power[2]) / 6
    mean_W = heats[middles > cycle.start].sum() / (cycle.count * cycle.period)
    halfway = cycle.end_of(cycle.count // 2)
    ages = np.maximum([times[:-1], middles, times[1:]], halfway) - cycle.start
    share = partition(case, contact.thermal_resistance.first, wire).wire_share
    return np.asarray((middles > halfway) * mean_W * (share(ages + cycle.skipped_s) - share(ages)))


def at_the_start(case: Case, wire: int, times: Array) -> tuple[Array, Array]:
    cold = np.full((3, len(times) - 1), case.start_C)
    return cold, cold


def _ramp_parts(case: Case) -> int:
    """A falling ramp has its peak well before its end."""
    return 8 if case.current.amperes.linear else 1


def _after_each(changes: Array, first_delay: float) -> Array:
    """Times that spread out after each change, as the response to it slows."""
    gaps = np.diff(changes)
    (long,) = np.nonzero(gaps > first_delay)
    delays = first_delay * sqrt(2) ** np.arange(2 * log2(max(gaps.max() / first_delay, 1)))
    return np.asarray((changes[long, None] + delays)[delays < 0.9 * gaps[long, None]])


def _along_the_resistances(case: Case) -> Array:
    """Short steps along a ramp of resistance, whose heat and pace are no parabolas."""
    times = [np.empty(0)]
    for contact in case.contacts:
        for series in (contact.electrical_resistance, contact.thermal_resistance):
            if series.linear and not series.constant:
                ends = np.array([series.values[:-1], series.values[1:]])
                change = np.ptp(ends, axis=0) / np.maximum(ends.min(axis=0), 1e-300)
                steps = np.ceil(change / _RESISTANCE_STEP).clip(1, _MOST_RESISTANCE_STEPS)
                places = np.append(0, np.cumsum(steps))
                times.append(np.interp(np.arange(places[-1]), places, series.times))
    found = np.concatenate(times)
    return np.extract((found > 0) & (found < case.current.duration), found)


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
    rates, weights = partition_lags(
        partition(case, float(resistances[0]), wire),
        shortest * pace.min() / 10,
        longest * pace.max(),
        case.solver.tolerance / 10,
    )
    return Lag(numbered(CONTACT_POWER, wire), rates, weights, None if np.all(pace == 1) else pace)


def _spike_time(case: Case, wire: int) -> float:
    """Well before the peak of a body whose share of the heat falls after each step.

    If the share settles before the heat has spread beyond the contact's width, the bodies are
    the half-spaces of the partition's theory, which have no such peak.
    """
    contact = case.contacts[wire]
    if contact.coupling != "semi-infinite":
        return inf
    resistances = contact.thermal_resistance.values
    least, most = (partition(case, float(f(resistances)), wire) for f in (np.min, np.max))
    wire_spikes = least.wire_fraction > least.final_share
    material = case.wire.material if wire_spikes else case.strip.material_under(contact.offset)
    diffusivity = float(material.conductivity(case.start_C) / material.capacity(case.start_C))
    spreading = (min(contact.width, contact.length) / 2) ** 2 / diffusivity / 10
    return inf if most.gamma**-2 < spreading else max(least.gamma**-2, spreading) / 32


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


def landings(case: Case) -> Array:
    """The start, the end, and each time at which an input jumps or bends."""
    times = np.append(0.0, case.current.step_ends)
    # A profile of steps changes only at their ends.
    known = case.current.amperes if len(case.current.step_ends) > 1 else None
    varying = (s.changes for s in _series(case).values() if len(s.times) > 1 and s is not known)
    for changes in varying:
        times = _merged(times, changes[(changes > 0) & (changes < times[-1])])
    if (cycle := case.current.cycle) and cycle.skipped_s:
        times = _merged(times, np.array([cycle.end_of(cycle.count // 2)]))
    return times


def _merged(kept: Array, more: Array) -> Array:
    """`kept`, and those of `more` that differ from them by more than round-off."""
    if not len(more):
        return kept
    after = kept[1:-1].searchsorted(more) + 1
    gap = np.minimum(abs(more - kept[after - 1]), abs(more - kept[after]))
    both = np.sort(np.concatenate([kept, more[gap > 1e-11 * kept[-1]]]), kind="stable")
    return np.compress(np.append(True, both[1:] > both[:-1]), both)


@lru_cache(maxsize=8)
def partition_lags(
    law: Partition, shortest: float, longest: float, tolerance: float = 2e-5
) -> tuple[Array, Array]:
    """Rates μ and weights w with wire_share(t) = τ + Σ w (1 − exp(−μt)) between two times.

    Superposing steps costs the square of their number; a few dozen lags cost the number.
    They are the trapezoid rule on erfcx(γ√t) = (1/π) ∫ sech(s) exp(−γ² e²ˢ t) ds.
    """
    step = pi**2 / (2 * log(5 / tolerance))  # the rule's error falls as exp(−π²/2·step)
    s = np.arange(-_LOG_REACH, _LOG_REACH, step)
    weights, rates = step / (pi * np.cosh(s)), min(law.gamma, 1e9) ** 2 * np.exp(2 * s)
    slow, fast = rates < 2 * tolerance**0.5 / longest, rates > 30 / shortest
    kept_rates, kept_weights = list(rates[~slow & ~fast]), list(weights[~slow & ~fast])
    # The slow lags merge into one of the same slope, and the fast into one of the same delay.
    for group, power in ((slow, 1), (fast, -1)):
        if group.any():
            kept_rates.append(np.average(rates[group] ** power, weights=weights[group]) ** power)
            kept_weights.append(weights[group].sum())
    change = law.final_share - law.wire_fraction
    return np.array(kept_rates), change * np.array(kept_weights) / weights.sum()
