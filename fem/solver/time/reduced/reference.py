"""The constants that make a system linear over a window of time, and how long that window is."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fem.arrays import Array
from fem.solver.system import PERFECT_CONTACT, System
from fem.solver.time.timeline import Timeline

_TYPICAL_EXCESS_K = 30.0
_NEAR = 0.3
"""In the logarithm: an h, a resistance or a pace this near its reference needs no other."""
_MOST_DRIFT = 0.3
"""An h further off is borne for this share of the time in which the difference cools the body."""


class Reference(NamedTuple):
    """An h for each body, a resistance for each link, and a pace for each lag."""

    hs: tuple[float, ...]
    resistances: tuple[float, ...]
    paces: tuple[float, ...]


def reference_over(
    system: System, timeline: Timeline, times: Array, surface_rises: Sequence[float]
) -> tuple[Reference, Array]:
    """With those of the times that it serves: they end where the air or a contact leaves it."""
    durations, signals = np.diff(times), timeline.within(times, np.array([0.5]))
    hs: list[Array | float] = []
    drift = np.zeros(len(durations))
    for body, rise in zip(system.bodies.values(), surface_rises, strict=True):
        if not callable(body.h):
            hs.append(body.h)
            continue
        air = signals[str(body.coolings[0].ambient)]
        h = np.ravel(body.h(body.start_C + np.maximum(rise, air + _TYPICAL_EXCESS_K), signals))
        mismatch = abs(h - h[0]) * _far(h)
        drift = np.maximum(drift, np.cumsum(mismatch * durations) / body.capacity_per_area)
        hs.append(h)
    varying = {
        link.resistance: np.maximum(signals[link.resistance], PERFECT_CONTACT)
        for link in system.links
        if isinstance(link.resistance, str)
    }
    paces = [timeline.paces(name, times[:-1]) for name in timeline.lags]
    for values in (*varying.values(), *paces):
        drift = np.maximum(drift, np.cumsum(_far(np.sqrt(np.ravel(values)))))
    served = durations[: max(int(drift.searchsorted(_MOST_DRIFT)), 1)]
    typical = {name: _typical(values, served) for name, values in varying.items()}
    reference = Reference(
        tuple(_rounded_mean(h, served) if isinstance(h, np.ndarray) else h for h in hs),
        tuple(system.resistances(typical).tolist()),
        tuple(_typical(values, served) for values in paces),
    )
    return reference, times[: len(served) + 1]


def _far(values: Array) -> Array:
    return np.asarray(abs(np.log(values / values[0])) > _NEAR, dtype=float)


def _typical(values: Array, durations: Array) -> float:
    """Exact if it does not change, so that no remainder is left."""
    values = np.ravel(values)[: len(durations)]
    return float(values[0]) if values.min() == values.max() else _rounded_mean(values, durations)


def _rounded_mean(values: Array, durations: Array) -> float:
    """To a factor of √2, so that the same modes serve again."""
    values = values[: len(durations)]
    mean = np.average(values, weights=durations[: len(values)])
    return float(10 * 2 ** (round(2 * np.log2(mean / 10)) / 2))
