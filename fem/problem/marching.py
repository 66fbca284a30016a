"""The course of a problem's temperature: to its steady state, or through time."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fem.arrays import Array, Sparse
from fem.errors import SolveError
from fem.problem.data import follows_time, is_table, narrowest_band_K
from fem.problem.model import Flows, ProblemModel
from fem.problem.problem import Problem
from fem.problem.solution import RegionFailure
from fem.problem.stated import given_values, own_laws
from fem.solver.laws import RanAway
from fem.solver.steady import NO_STEADY_STATE, solve_steady
from fem.solver.time.driver import Finer, Outputs, Run, Transient, runs_away, solve_in_time
from fem.solver.time.search import Watch
from fem.solver.time.span import Span, state_at
from fem.solver.time.stepper import WEIGHTS, Stage, Step, Stepper
from fem.solver.time.timeline import Timeline

_STEADY_TOLERANCE = 1e-8
_INTERVALS = 100
_FRAMES = 21


class RunawayError(SolveError):
    """The heat grows with the temperature, which has no bound."""


class Reach(NamedTuple):
    """The rises that the maximum principle allows until a time, and the hottest node then."""

    time: float
    least: float
    most: float
    hottest: float
    node: int


@dataclass
class Evolution:
    frames: list[tuple[float, Array]]
    """Times and rises. The last is the final state."""
    hottest: tuple[float, Array]
    rates: Flows
    """At the end."""
    totals: Flows
    """Over the whole time; the rates, if steady."""
    reaches: list[Reach]
    """At 0 s, and after each step."""
    highest: Array
    """Each node's greatest rise."""
    failure: RegionFailure | None = None
    rows: Array | None = None
    """The outputs' times, then the lowest rise at each, the highest, and each probe's."""


def steady(model: ProblemModel) -> Evolution:
    tolerance = _STEADY_TOLERANCE
    if model.space.iterates:
        tolerance = max(tolerance, model.problem.tolerance**2)  # so a loose one saves time
    try:
        rise = solve_steady(model.system, tolerance=tolerance)
    except SolveError as error:
        raise _unsettled(model, error) from None
    rates = model.flows(rise, 0.0, tolerance)
    reach = _reach(model.given_range(0.0), rates, 0.0, rise)
    course = Evolution([(0.0, rise)], (0.0, rise), rates, rates, [reach], rise)
    if region := model.validity.exceeded(rise):
        model.validity.require_melt(region)
        course.failure = RegionFailure("melting", region, model.validity.melting_C[region], None)
    else:
        model.note(rise, 0.0)
    return course


def _unsettled(model: ProblemModel, error: SolveError) -> SolveError:
    origin, laws = model.problem.origin, own_laws(model.problem)
    if isinstance(error, RanAway):
        return RunawayError(f"{origin}: {', '.join(laws)}: {NO_STEADY_STATE}")
    if laws:
        return SolveError(
            f"{origin}: {', '.join(laws)}: No steady state was found. {error} Check the signs and "
            "units, give a ramp in place of any jump, or solve it in time."
        )
    if model.circuit and model.body.medium.varies_in_resistivity:
        kind = RunawayError if str(error) == NO_STEADY_STATE else SolveError
        return kind(f"{origin}: {error}")
    return SolveError(
        f"{origin}: No steady state was found above absolute zero with positive properties. Check "
        "the loads, their units, and the materials' laws."
    )


def row_interval(problem: Problem) -> float:
    assert problem.end_s is not None
    return problem.interval_s or problem.end_s / _INTERVALS


def row_times(problem: Problem) -> Array:
    interval, end = row_interval(problem), problem.end_s
    assert end is not None
    return np.asarray(np.r_[interval * np.arange(np.ceil(end / interval * (1 - 1e-12))), end])


def transient(model: ProblemModel, probes: Sparse) -> Evolution:
    times = row_times(model.problem)
    try:
        run = solve_in_time(_InTime(model, probes, times), _outputs(times))
    except RanAway as when:
        raise RunawayError(
            f"{model.problem.origin}: {', '.join(own_laws(model.problem))}: the heat runs away at "
            f"{when}, where the temperature rises without bound."
        ) from None
    except SolveError as error:
        if not (laws := own_laws(model.problem)):
            raise
        raise SolveError(
            f"{model.problem.origin}: {', '.join(laws)}: {error} Check your own laws too, and give "
            "a ramp in place of any jump."
        ) from None
    top = max(run.watches.values(), key=lambda watch: watch.peak)
    hottest = top.peak_time, state_at(top.peak_stretch, top.peak_time)
    frames = [(time, rise) for time, rise in run.frames.items() if time < run.end * (1 - 1e-9)]
    accounts, failure = run.reader, _melt(model, run)
    model.note(hottest[1], hottest[0])
    return Evolution(
        frames=[*frames, (run.end, run.state)],
        hottest=hottest,
        rates=accounts.rates,
        totals=accounts.totals,
        reaches=accounts.reaches,
        highest=accounts.highest,
        failure=failure,
        rows=np.vstack([run.times, run.readings]),
    )


class _Accounts:
    """The heat that has flowed, and the rises that are possible, step by step."""

    def __init__(self, model: ProblemModel, probes: Sparse) -> None:
        self._model, self._probes, self._given = model, probes, model.given_range(0.0)
        self.rates = self.totals = Flows(0.0, 0.0, np.zeros(len(model.problem.boundaries) + 1))
        self.reaches: list[Reach] = []
        self.highest = model.initial

    def read(self, span: Span, times: Array) -> Array:
        rises = (state_at(span, time) for time in times.tolist())
        return np.column_stack([np.r_[x.min(), x.max(), self._probes @ x] for x in rises])

    def take(self, span: Span) -> None:
        assert isinstance(span, Step)
        first, middle, last = span.stages
        if not self.reaches:
            self.rates = self._flows(first)
            self.reaches.append(_reach(self._given, self.totals, 0.0, first.state))
        stages = (self.rates, self._flows(middle), self._flows(last))
        weights = (span.end - span.start) * WEIGHTS
        gains = (weights @ np.array(values) for values in zip(*stages, strict=True))
        self.totals = Flows(*(a + b for a, b in zip(self.totals, gains, strict=True)))
        self.rates = stages[2]
        least, most = self._model.given_range(span.end)
        self._given = min(self._given[0], least), max(self._given[1], most)
        self.reaches.append(_reach(self._given, self.totals, span.end, last.state))
        self.highest = np.maximum(self.highest, span.highest_by_node())
        self._model.note(last.state, span.end)

    def _flows(self, stage: Stage) -> Flows:
        return self._model.flows(stage.state, stage.net, self._model.problem.tolerance, stage.time)


class _InTime(Transient[_Accounts]):
    def __init__(self, model: ProblemModel, probes: Sparse, times: Array) -> None:
        self.system, self._model, self._probes = model.system, model, probes
        self.tolerance, self.substeps = model.problem.tolerance, model.problem.substeps
        self._end, self._bends = float(times[-1]), _bends(model.problem, times)

    def timeline(self, resolution: float | None = None) -> Timeline:
        times, resolution = np.r_[0, self._bends, self._end], resolution or self._end / _INTERVALS
        bands = (narrowest_band_K(given) for _, given in given_values(self._model.problem))
        stride_K = min(bands, default=np.inf) / 4
        return Timeline(times, landings=self._bends, resolution=resolution, stride_K=stride_K)

    def watches(self) -> dict[str, Watch]:
        return self._model.validity.watches()

    def reader(self, timeline: Timeline) -> _Accounts:
        return _Accounts(self._model, self._probes)

    def outputs_until(self, end: float) -> Outputs:
        return _outputs(np.linspace(0, end, _INTERVALS + 1))

    def finer(self, run: Run[_Accounts]) -> Finer | None:
        """The rows that come before the sudden start is resolved are solved again, alone."""
        rough = run.times < min(run.timeline.resolution, run.end)
        if len(early := run.times[rough]) <= 1:
            return None
        sooner = self._bends[self._bends < early[-1]]
        return Finer(Timeline(np.union1d(early, sooner), landings=sooner), early, rough)

    def stepper(self, timeline: Timeline, start: float, state: Array | None) -> Stepper:
        return super().stepper(timeline, start, self._model.initial if state is None else state)


def _outputs(times: Array) -> Outputs:
    chosen = np.linspace(0, len(times) - 1, _FRAMES).round().astype(int)
    return Outputs(times, np.unique(times[chosen]))


def _bends(problem: Problem, times: Array) -> Array:
    """Where steps must land: on each row of a table, and often enough to see a function change."""
    end = float(times[-1])
    bends: list[Array] = [np.empty(0)]
    givens = [given for _, given in given_values(problem)]
    bends += [np.array(given)[:, 0] for given in givens if is_table(given)]
    if own_laws(problem) or any(callable(given) and follows_time(given) for given in givens):
        bends.append(times if len(times) > _INTERVALS else np.linspace(0, end, _INTERVALS + 1))
    every = np.unique(np.concatenate(bends))
    every = every[every < end * (1 - 1e-12)]
    distinct = np.diff(every, prepend=0) > 1e-12 * every
    return np.asarray(every[(every > 0) & distinct])


def _reach(given: tuple[float, float], totals: Flows, time: float, rise: Array) -> Reach:
    most = given[1] + totals.warming
    return Reach(time, given[0], most, float(rise.max()), int(rise.argmax()))


def _melt(model: ProblemModel, run: Run[_Accounts]) -> RegionFailure | None:
    region = next((name for name, watch in run.watches.items() if watch.halted), None)
    if region is None:
        return None
    model.validity.require_melt(region)
    away = runs_away(model.system, run, model.system.bodies)
    melting_C = model.validity.melting_C[region]
    return RegionFailure("runaway" if away else "melting", region, melting_C, run.end)
