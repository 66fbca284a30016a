"""The signals that drive a system, over a grid of times."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np

from fem.arrays import Array, Indices, Mask
from fem.solver.body import STEADY, TIME
from fem.solver.time.decay import advance, march

ManySignals: TypeAlias = Mapping[str, Any]
"""Each is a number, or an array over many times."""


def parabolas(samples: Array, durations: Array) -> Array:
    """Their coefficients in time, from their values at each interval's start, middle and end."""
    start, middle, end = samples
    first, second = middle - start, end - middle
    if not (first.any() or second.any()):
        return np.array([start])
    return np.array([start, (3 * first - second) / durations, 2 * (second - first) / durations**2])


def evaluated(polynomials: Array, elapsed: Array) -> Array:
    values: Array = polynomials[-1]
    for coefficients in polynomials[-2::-1]:
        values = values * elapsed + coefficients
    return values


@dataclass(frozen=True)
class Lag:
    """A signal Σ weightⱼ yⱼ that follows another, u, as yⱼ′ = pace · rateⱼ (u − yⱼ)."""

    follows: str
    rates: Array
    weights: Array
    pace: Array | None = None
    """One factor for each interval; 1 if absent."""


@dataclass(frozen=True)
class Timeline:
    """Each signal is a parabola on each interval, and may jump between them."""

    times: Array
    """From 0. They follow the inputs, and have nothing to do with what is stored."""
    samples: Mapping[str, Array] = field(default_factory=dict)
    """By signal: its values at the start, middle and end of each interval, (3, intervals)."""
    lags: Mapping[str, Lag] = field(default_factory=dict)
    landings: Array = field(default_factory=lambda: np.empty(0))
    """The times at which a signal jumps or bends."""
    scales: tuple[float, float] = (1.0, 1.0)
    """The shortest and the longest time over which a reduced response must be accurate."""
    resolution: float = np.inf
    """How soon after a jump the solution must be accurate, if the next time is not sooner."""
    stride_K: float = np.inf
    """The most that a temperature may change in a step, so that no law's narrow band is missed."""

    @cached_property
    def names(self) -> list[str]:
        return [STEADY, *self.samples]

    @cached_property
    def durations(self) -> Array:
        return np.diff(self.times)

    @cached_property
    def polynomials(self) -> Array:
        """Coefficients of the time since each interval began: (powers, signals, intervals)."""
        steady = np.ones((3, len(self.durations)))
        return parabolas(np.stack([steady, *self.samples.values()], axis=1), self.durations)

    def jumps_at(self, time: float) -> bool:
        after = int(np.searchsorted(self.times, time))
        return after == 0 or any(
            not np.isclose(values[0, after], values[2, after - 1], rtol=1e-9, atol=0)
            for values in self.samples.values()
        )

    def settled_after(self, jumps: Array) -> Array:
        """From when the solution is accurate again, after a jump at each of these times."""
        following = self.times[self.times[:-1].searchsorted(jumps, "right")]
        return np.asarray(np.minimum(jumps + self.resolution, following))

    def unsettled(self, times: Array) -> Mask:
        """Which of these times come so soon after a change that the solution may be rough."""
        changes = np.append(0.0, self.landings)
        last = changes[np.maximum(changes.searchsorted(times) - 1, 0)]
        return np.asarray((last < times) & (times < self.settled_after(last)))

    def at(self, time: float, *, after: bool = False) -> dict[str, float]:
        """Every signal as a time is reached, or just `after` it."""
        index, elapsed = self._locate(np.array([time]), "right" if after else "left")
        signals = dict(zip(self.names, self._named(index, elapsed)[:, 0].tolist(), strict=True))
        if after:
            # A lag far quicker than an interval has in effect jumped too.
            elapsed = elapsed + 1e-4 * self.durations[index]
        lagging = {name: float(self._lagged(name, index, elapsed)[0]) for name in self.lags}
        return {TIME: time, **signals, **lagging}

    def named_over(self, times: Array) -> Array:
        """The signals of `names`, as each time is reached."""
        return self._named(*self._locate(times, "left"))

    def lagged_over(self, name: str, times: Array) -> Array:
        return self._lagged(name, *self._locate(times, "left"))

    def within(self, times: Array, shares: Array) -> ManySignals:
        """The signals at these shares of each interval of a finer grid: (shares, intervals).

        One that stays the same is one number. Only the lags whose pace varies are among them.
        """
        index, elapsed = self._locate(times[:-1], "right")
        elapsed = elapsed + shares[:, None] * np.diff(times)
        named = evaluated(self.polynomials[:, :, None, index], elapsed)
        signals = dict(zip(self.names, named, strict=True))
        for name, lag in self.lags.items():
            if lag.pace is not None:
                signals[name] = np.array([self._lagged(name, index, each) for each in elapsed])
        return {
            name: float(values[0, 0]) if values.min() == values.max() else values
            for name, values in signals.items()
        }

    def paces(self, name: str, times: Array) -> Array:
        """A lag's pace just after each of these times."""
        pace = self.lags[name].pace
        return np.ones(len(times)) if pace is None else pace[self._locate(times, "right")[0]]

    def lag_state(self, name: str, time: float) -> Array:
        return self._lag_states_at(name, *self._locate(np.array([time]), "right"))[:, 0]

    def _locate(self, times: Array, side: Literal["left", "right"]) -> tuple[Indices, Array]:
        index = self.times[1:-1].searchsorted(times, side)
        return index, times - self.times[index]

    def _named(self, index: Indices, elapsed: Array) -> Array:
        return evaluated(self.polynomials[:, :, index], elapsed)

    def _lagged(self, name: str, index: Indices, elapsed: Array) -> Array:
        return self.lags[name].weights @ self._lag_states_at(name, index, elapsed)

    def _lag_states_at(self, name: str, index: Indices, elapsed: Array) -> Array:
        lag = self.lags[name]
        rates = lag.rates[:, None] * (1.0 if lag.pace is None else lag.pace[index])
        forcing = rates * self.polynomials[:, None, self.names.index(lag.follows), index]
        return advance(rates, self._lag_states[name][:, index], elapsed, forcing)

    @cached_property
    def _lag_states(self) -> dict[str, Array]:
        states = {}
        for name, lag in self.lags.items():
            rates = lag.rates[:, None] * (1.0 if lag.pace is None else lag.pace)
            forcing = rates * self.polynomials[:, None, self.names.index(lag.follows)]
            states[name] = march(rates, np.zeros(len(rates)), self.durations, forcing)
        return states
