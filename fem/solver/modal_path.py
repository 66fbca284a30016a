"""The reduced time path: each mode integrated exactly."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.arrays import Array, Indices, Mask
from fem.solver.decay import advance, march, responses
from fem.solver.modes import Modes
from fem.solver.search import Scan
from fem.solver.span import Block, hottest_rows
from fem.solver.timeline import Timeline

_INTERVALS_AT_ONCE = 2048
_FIRST_DELAY = 1 / 16
"""Of the shortest time that matters: when a scan first looks after each of the span's times."""


def integrate_modes(modes: Modes, timeline: Timeline) -> Iterator["ModalSpan"]:
    """The response over the timeline, a bounded number of intervals at a time."""
    state: Array = np.zeros(len(modes.rates))
    for first in range(0, len(timeline.durations), _INTERVALS_AT_ONCE):
        times = timeline.times[first : first + _INTERVALS_AT_ONCE + 1]
        span = ModalSpan(modes, timeline, first, times, state)
        yield span
        state = span.final


@dataclass(frozen=True)
class ModalSpan:
    modes: Modes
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
    def blocks(self) -> Sequence[Block]:
        return self.modes.blocks

    @property
    def final(self) -> Array:
        return self._marched[0][:, -1]

    def weights(self, times: Array) -> Array:
        before = self.times[1:-1].searchsorted(times, side="right")
        states = self._marched[0]
        if len(times) > 2 and np.array_equal(times, self.times[-len(times) :]):
            return states[:, -len(times) :]
        rates, elapsed = self.modes.rates[:, None], times - self.times[before]
        return advance(rates, states.take(before, 1), elapsed, self._forcing.take(before, 2))

    def scan(self, nodes: Indices) -> Scan:
        """Every node at the span's times; between them, those that were the hottest at any."""
        states = self._marched[0]
        rows = hottest_rows(self, nodes, states)
        times, inside, gains = self._ladder
        # One product reads all the intervals at each delay, as the delays are the same in each.
        delayed = sum(
            (gain[:, None, :] * rows).reshape(-1, len(states)) @ source
            for gain, source in zip(gains, [states[:, :-1], *self._forcing], strict=True)
        )
        rises = np.reshape(delayed, (inside.shape[1], len(rows), -1)).max(axis=1).T[inside]
        last = (rows @ self.final).max()
        return Scan(rows, np.append(times, self.end), np.append(rises, last), holds_peak=False)

    def flows(self, times: Array, weights: Array) -> Array:
        return self._flows(self.timeline.named_over(times), weights)

    def lagged(self, name: str, times: Array, weights: Array) -> Array:
        return self.timeline.lags[name].weights @ weights[self.modes.lag_rows[name]]

    def integrals(self) -> tuple[Array, Array]:
        powers = np.arange(1, len(self._polynomials) + 1)[:, None]
        signals = np.einsum("psi,pi->s", self._polynomials, np.diff(self.times) ** powers / powers)
        return self._flows(signals[:, None], self._marched[1][:, None])[..., 0], signals

    def until(self, time: float) -> "ModalSpan":
        times = np.r_[self.times[self.times < time], time]
        return ModalSpan(self.modes, self.timeline, self.first, times, self.initial)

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
    def _ladder(self) -> tuple[Array, Mask, list[Array]]:
        """Delays that double from each interval's start: their times, which fit, and responses."""
        durations = np.diff(self.times)
        first = _FIRST_DELAY * min(self.timeline.scales[0], durations.max())
        rungs = np.arange(np.log2(durations.max() / first))
        delays = np.append(0, first * 2**rungs)
        inside = delays < 0.9 * durations[:, None]
        gains = responses(self.modes.rates, delays[:, None], len(self._forcing))
        return (self.times[:-1, None] + delays)[inside], inside, gains

    @cached_property
    def _marched(self) -> tuple[Array, Array]:
        return march(self.modes.rates[:, None], self.initial, np.diff(self.times), self._forcing)
