"""The full-order time path: TR-BDF2 with error control (Hosea and Shampine 1996).

It is L-stable and of second order. It advances the heat stored, so energy is conserved however
the properties vary, and both of its implicit stages share one matrix.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from math import floor, log2, sqrt
from typing import NamedTuple

import numpy as np

from fem.arrays import Array, Indices
from fem.errors import SolveError
from fem.solver.body import Signals
from fem.solver.laws import LawError, RanAway
from fem.solver.linear.direct import Solver
from fem.solver.system import System, Tangent
from fem.solver.time.search import Scan
from fem.solver.time.span import Block, hottest_rows
from fem.solver.time.timeline import Timeline

GAMMA = 2 - sqrt(2)
DIAGONAL, OUTER = GAMMA / 2, sqrt(2) / 4
WEIGHTS = np.array([OUTER, OUTER, DIAGONAL])
ERROR_WEIGHTS = WEIGHTS - np.array([1 - OUTER, 3 * OUTER + 1, DIAGONAL]) / 3

_MOST_ITERATIONS = 12
_SLOW_ITERATIONS = 5
_MOST_TANGENTS = 2
_MOST_FAILURES = 300
"""Between two landings. A law that jumps would otherwise be followed for ever, in tiny steps."""
_LEAST_RISE_K = 1e-3
_LEAST_SHARE = 1e-5
"""Of the time to the next change: the shortest step that error control may ask for."""
_LEAST_STRIDE = 1e-3
"""Of the rise, however narrow a law's band is."""
_BLOWING_UP = 1e4
"""A temperature that rises this much faster than its mean so far has no bound."""
_UNMIXED = np.eye(3)


class Stage(NamedTuple):
    time: float
    state: Array
    stored: Array
    net: Array
    flows: Array


class _Diverged(Exception):
    """The iteration for a stage failed, so the step is too long. Its cause may be a `LawError`."""


@dataclass(frozen=True)
class Step:
    """One step, interpolated by the parabola through its three stages."""

    stepper: "Stepper"
    stages: tuple[Stage, Stage, Stage]
    basis: Array
    after_a_jump: bool
    """The middle stage then overshoots in the finest cells, so a straight line is truer."""

    @property
    def start(self) -> float:
        return self.stages[0].time

    @property
    def end(self) -> float:
        return self.stages[2].time

    @cached_property
    def blocks(self) -> list[Block]:
        parts = self.stepper.system.parts.values()
        return [Block(nodes, self.basis[nodes], _UNMIXED) for nodes in parts]

    def weights(self, times: Array) -> Array:
        s = (times - self.start) / (self.end - self.start)
        if self.after_a_jump:
            return np.array([1 - s, 0 * s, s])
        return np.array(
            [
                (s - GAMMA) * (s - 1) / GAMMA,
                s * (s - 1) / (GAMMA * (GAMMA - 1)),
                s * (s - GAMMA) / (1 - GAMMA),
            ]
        )

    def scan(self, nodes: Indices) -> Scan:
        """Each node follows a parabola, so the highest of them all has a closed form."""
        rows = self.basis[nodes]
        start, slope, bend, turning = self._parabolas(rows)
        shares = np.array([0.0, 1.0])
        if len(turning):
            tops = -slope[turning] / (2 * bend[turning])
            shares = np.insert(
                shares, 1, tops[np.argmax(start[turning] + slope[turning] * tops / 2)]
            )
        times = np.interp(shares, (0, 1), (self.start, self.end))
        return Scan(rows, times, (rows @ self.weights(times)).max(axis=0), holds_peak=True)

    def highest_by_node(self) -> Array:
        """The greatest rise of each node during the step."""
        start, slope, bend, turning = self._parabolas(self.basis)
        highest: Array = np.maximum(start, start + slope + bend)
        highest[turning] = start[turning] - slope[turning] ** 2 / (4 * bend[turning])
        return highest

    def _parabolas(self, rows: Array) -> tuple[Array, Array, Array, Indices]:
        """Each row's start + slope s + bend s², for s from 0 to 1; and the rows that turn down."""
        start, middle, end = (rows @ self.weights(np.linspace(self.start, self.end, 3))).T
        slope, bend = 4 * middle - 3 * start - end, 2 * (start + end) - 4 * middle
        return start, slope, bend, np.flatnonzero((slope > 0) & (slope + 2 * bend < 0))

    def hottest(self, nodes: Indices, times: Array, weights: Array) -> Array:
        return np.asarray((hottest_rows(self, nodes, weights) @ weights).max(axis=0))

    def flows(self, times: Array, weights: Array) -> Array:
        return np.stack([stage.flows for stage in self.stages], axis=-1) @ weights

    def lagged(self, name: str, times: Array, weights: Array) -> Array:
        return self.stepper.timeline.lagged_over(name, times)

    def integrals(self) -> tuple[Array, Array]:
        weights = (self.end - self.start) * WEIGHTS
        times = np.array([np.nextafter(self.start, np.inf), self.stages[1].time, self.end])
        return self.flows(times, weights), self.stepper.timeline.named_over(times) @ weights

    def until(self, time: float) -> "Step":
        shorter = self.stepper.forced_step(self.stages[0], time, self)
        return replace(shorter, after_a_jump=self.after_a_jump)


class Stepper:
    """`tolerance` bounds each step's error, relative to each body's largest rise so far."""

    def __init__(
        self,
        system: System,
        timeline: Timeline,
        tolerance: float,
        initial: Array | None = None,
        start: float = 0.0,
    ) -> None:
        self.system, self.timeline, self.tolerance = system, timeline, tolerance
        self._initial = np.zeros(system.size) if initial is None else initial
        self._start, self._tangent = start, Tangent(system, self._initial, timeline.at(start))
        self._rate, self._settled = 1.0, 0.0
        self._rises = np.maximum(self.system.largest_by_body(self._initial), _LEAST_RISE_K)

    def adaptive_steps(self) -> Iterator[Step]:
        """Steps to the timeline's end, which land on each of its jumps and bends."""
        times, landings = self.timeline.times, self.timeline.landings
        stage, previous = self._first_stage(self._start, self._initial), None
        length = shortest = opening = 0.0
        ahead = landings[(landings > self._start) & (landings < times[-1])]
        for landing in np.union1d(ahead, times[-1:]):
            jumped = stage.time == self._start or self.timeline.jumps_at(stage.time)
            if jumped:
                # The response to a jump has no shortest time scale, so the steps need a floor.
                self._settled = float(self.timeline.settled_after(np.array(stage.time)))
                settling = self._settled - stage.time
                shortest = settling * min(2 * sqrt(self.tolerance), 0.25)
                length = min(max(opening, shortest), settling)
                stage, previous = self._first_stage(stage.time, stage.state, stage.stored), None
            failures = 0
            while stage.time < landing:
                if stage.time >= self._settled:
                    shortest = min(shortest, _LEAST_SHARE * (landing - stage.time))
                end = _next_time(stage.time, length, landing)
                taken = end - stage.time
                try:
                    step, error = self._step(stage, end, previous)
                except _Diverged as failure:
                    failures += self.system.unruly
                    if failures > _MOST_FAILURES or taken < 1e-11 * max(stage.time, 1e-3):
                        if self.system.unruly and previous and _is_blowing_up(previous):
                            raise RanAway(f"{stage.time:.4g} s") from None
                        raise _cause_of(failure, stage.time) from None
                    length = shortest = min(shortest, taken / 4)
                    length = max(length, taken / 4)
                    continue
                length = max(taken * min(4.0, max(0.2, 0.9 * error ** (-1 / 3))), shortest)
                if error <= 1 or taken <= 1.1 * shortest:
                    opening, jumped = (length if jumped else opening), False
                    stage, previous = step.stages[2], step
                    self._rises = np.maximum(self._rises, self.system.largest_by_body(stage.state))
                    yield step
                else:
                    length = min(length, max(taken / 1.5, shortest))

    def even_steps(self, count: int) -> Iterator[Step]:
        """Steps of one length, without error control, for studies of the order in time."""
        stage, step = self._first_stage(0.0, self._initial), None
        for end in np.linspace(0, self.timeline.times[-1], count + 1)[1:]:
            step = self.forced_step(stage, end, step)
            stage = step.stages[2]
            yield step

    def steps(self, substeps: int = 1) -> Iterator[Step]:
        """The adaptive steps, each cut into equal parts: what a level is to space."""
        if substeps == 1:
            yield from self.adaptive_steps()
            return
        fine = Stepper(self.system, self.timeline, self.tolerance / 100, self._initial, self._start)
        stage, step = fine._first_stage(self._start, self._initial), None
        for whole in self.adaptive_steps():
            if stage.time in self.timeline.landings and self.timeline.jumps_at(stage.time):
                stage, step = fine._first_stage(stage.time, stage.state, stage.stored), None
            for end in np.linspace(whole.start, whole.end, substeps + 1)[1:]:
                step = fine.forced_step(stage, end, step)
                stage = step.stages[2]
                yield step

    def forced_step(self, start: Stage, end: float, guide: Step | None) -> Step:
        try:
            return self._step(start, end, guide)[0]
        except _Diverged as failure:
            if isinstance(failure.__cause__, LawError):
                raise failure.__cause__ from None
            raise SolveError(f"The time step from {start.time:g} s did not converge.") from None

    def _first_stage(self, time: float, state: Array, stored: Array | None = None) -> Stage:
        signals, self._rate = self.timeline.at(time, after=True), 1.0
        if stored is None:
            stored = self.system.evaluate(state, signals, self.tolerance).stored
        state = self.system.held_at(state, signals)
        _, net, flows = self.system.evaluate(state, signals, self.tolerance)
        return Stage(time, state, stored, net, flows)

    def _step(self, first: Stage, end: float, guide: Step | None) -> tuple[Step, float]:
        length = end - first.time
        shift = float(f"{1 / (DIAGONAL * length):.12g}")  # equal steps share a factorisation
        middle = first.time + GAMMA * length
        guess = guide.basis @ guide.weights(np.array(middle)) if guide else first.state
        second, _ = self._stage(middle, shift, first.stored + first.net / shift, guess)

        guess = first.state + (second.state - first.state) / GAMMA
        if guide:
            guess = _extrapolated(guide.stages[1], first, second, end) if guide.end < end else guess
        known = first.stored + OUTER * length * (first.net + second.net)
        third, solve = self._stage(end, shift, known, guess)

        defect = length * (ERROR_WEIGHTS @ [first.net, second.net, third.net])
        error = solve(shift * defect)
        # Only what is left of the error once a jump has settled counts, so diffuse it until then.
        # At the least this leaves out the stiff components, which the method itself damps.
        wait = self._settled - end
        if wait > length:
            shift = 2.0 ** -floor(log2(wait))
            solve = self._tangent.rough_solver(shift, self.timeline.at(end))
        error = solve(shift * self._tangent.mass(error))
        basis = np.array([first.state, second.state, third.state]).T
        step = Step(self, (first, second, third), basis, after_a_jump=guide is None)
        stride = max(self.timeline.stride_K, _LEAST_STRIDE * self._rises.max())
        strides = float(abs(third.state - first.state).max()) / stride
        return step, max(self._size(error, third.state), strides**3) + 1e-12

    def _stage(self, time: float, shift: float, known: Array, guess: Array) -> tuple[Stage, Solver]:
        """Solve shift · (stored − known) = net."""
        try:
            stage, solve = self._iterated(time, shift, known, guess)
            signals = self.timeline.at(time)
            for _ in range(_MOST_TANGENTS if self.system.unruly else 0):
                if not self._tangent.is_outdated(stage.state, signals):
                    break
                self._relinearised(stage.state, signals, shift)
                self._rate = 1.0
                stage, solve = self._iterated(time, shift, known, stage.state)
        except LawError as error:
            raise _Diverged from error
        return stage, solve

    def _iterated(
        self, time: float, shift: float, known: Array, guess: Array
    ) -> tuple[Stage, Solver]:
        signals = self.timeline.at(time)
        solve = self._tangent.rough_solver(shift, signals)
        state, last = self.system.held_at(guess, signals), np.inf
        with np.errstate(all="ignore"):
            for iteration in range(_MOST_ITERATIONS):
                try:
                    stored, net, flows = self.system.evaluate(state, signals, self.tolerance)
                except SolveError:
                    break
                residual = net - shift * (stored - known)
                change = solve(residual)
                size = self._size(change, state + change)
                if not size < 2 * last:
                    break
                # An old rate is trusted less at each use, until it is measured again.
                self._rate = max(size / last, 1e-6) if iteration else self._rate**0.8
                state, last = state + change, size
                if size * min(2 * self._rate, 1) < 0.1:
                    stored = stored + self._tangent.mass(change)
                    flows[1] += self._tangent.losses(change)
                    return Stage(time, state, stored, shift * (stored - known), flows), solve
                if iteration == _SLOW_ITERATIONS:
                    solve = self._relinearised(state, signals, shift)
        raise _Diverged

    def _relinearised(self, state: Array, signals: Signals, shift: float) -> Solver:
        try:
            tangent = Tangent(self.system, state, signals)
            solve = tangent.rough_solver(shift, signals)
        except SolveError:
            raise _Diverged from None
        self._tangent = tangent
        return solve

    def _size(self, change: Array, state: Array) -> float:
        """The largest change, in tolerances."""
        rises = np.maximum(self._rises, self.system.largest_by_body(state))
        return float(np.max(self.system.largest_by_body(change) / rises)) / self.tolerance


def _next_time(time: float, length: float, landing: float) -> float:
    """Lengths come from a short ladder, so that their factorisations serve again."""
    left = landing - time
    if left <= 1.1 * length:
        return landing
    if left < 2 * length:
        return time + left / 2
    return float(time + 2 ** (floor(2 * log2(length)) / 2))


def _is_blowing_up(step: Step) -> bool:
    before, after = (float(stage.state.max()) for stage in step.stages[::2])
    return (after - before) / (step.end - step.start) > _BLOWING_UP * abs(after) / step.end


def _cause_of(failure: _Diverged, time: float) -> Exception:
    if isinstance(failure.__cause__, LawError):
        return failure.__cause__
    return SolveError(
        f"The time steps stopped converging at {time:g} s. Check that the materials' "
        "properties stay positive and smooth at the temperatures reached."
    )


def _extrapolated(a: Stage, b: Stage, c: Stage, time: float) -> Array:
    early = (b.state - a.state) / (b.time - a.time)
    late = (c.state - b.state) / (c.time - b.time)
    return c.state + (time - c.time) * (late + (time - b.time) * (late - early) / (c.time - a.time))
