"""The reduced time path: each mode integrated exactly."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.arrays import Array
from fem.conduction.decay import advance, march
from fem.conduction.modes import Modes
from fem.conduction.timeline import Timeline

_INTERVALS_AT_ONCE = 2048


def integrate_modes(modes: Modes, timeline: Timeline) -> Iterator["ModalSpan"]:
    """The response over the timeline, a bounded number of intervals at a time."""
    lag_rows = {}
    for name, lag in timeline.lags.items():
        lag_rows[name] = slice(len(modes.rates), len(modes.rates) + len(lag.rates))
        modes = modes.with_lag(name, lag)
    state: Array = np.zeros(len(modes.rates))
    for first in range(0, len(timeline.durations), _INTERVALS_AT_ONCE):
        times = timeline.times[first : first + _INTERVALS_AT_ONCE + 1]
        span = ModalSpan(modes, lag_rows, timeline, first, times, state)
        yield span
        state = span.weights(times[-1:])[:, 0]


@dataclass(frozen=True)
class ModalSpan:
    modes: Modes
    lag_rows: Mapping[str, slice]
    timeline: Timeline
    first: int
    times: Array
    initial: Array

    @property
    def start(self) -> float:
        return float(self.times[0])

    @property
    def end(self) -> float:
        return float(self.times[-1])

    @property
    def basis(self) -> Array:
        return self.modes.shapes

    def weights(self, times: Array) -> Array:
        before = np.searchsorted(self.times, times, side="right") - 1
        weights, elapsed = self._marched[0][:, before], times - self.times[before]
        between = elapsed > 0
        if between.any():
            forcing = self._forcing[:, :, before[between]]
            rates = self.modes.rates[:, None]
            weights[:, between] = advance(rates, weights[:, between], elapsed[between], forcing)
        return weights

    def flows(self, times: Array, weights: Array) -> Array:
        return self._flows(self.timeline.named_over(times), weights)

    def lagged(self, name: str, times: Array, weights: Array) -> Array:
        return self.timeline.lags[name].weights @ weights[self.lag_rows[name]]

    def integrals(self) -> tuple[Array, Array]:
        powers = np.arange(1, len(self._polynomials) + 1)[:, None]
        signals = np.einsum("psi,pi->s", self._polynomials, np.diff(self.times) ** powers / powers)
        return self._flows(signals[:, None], self._marched[1][:, None])[..., 0], signals

    def until(self, time: float) -> "ModalSpan":
        times = np.r_[self.times[self.times < time], time]
        return ModalSpan(self.modes, self.lag_rows, self.timeline, self.first, times, self.initial)

    def _flows(self, signals: Array, weights: Array) -> Array:
        nothing = np.zeros((2, len(self.modes.losses)))
        direct = [self.modes.direct_flows.get(name, nothing) for name in self.timeline.names]
        flows: Array = np.stack(direct, axis=-1) @ signals
        flows[1] += self.modes.losses @ weights
        return flows

    @property
    def _polynomials(self) -> Array:
        return self.timeline.polynomials[:, :, self.first : self.first + len(self.times) - 1]

    @cached_property
    def _forcing(self) -> Array:
        nothing = np.zeros_like(self.modes.rates)
        gains = np.column_stack([self.modes.gains.get(n, nothing) for n in self.timeline.names])
        return gains @ self._polynomials

    @cached_property
    def _marched(self) -> tuple[Array, Array]:
        return march(self.modes.rates[:, None], self.initial, np.diff(self.times), self._forcing)
