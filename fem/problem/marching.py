"""The course of a problem's temperature: to its steady state, or through time."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fem.arrays import Array, Sparse
from fem.errors import SolveError
from fem.problem.data import follows_time, is_table
from fem.problem.model import Flows, ProblemModel
from fem.problem.problem import Problem, given_values
from fem.problem.solution import RegionFailure
from fem.progress import timed
from fem.solver.search import Watch, follow, resolving_events
from fem.solver.span import state_at
from fem.solver.steady import solve_steady
from fem.solver.stepper import WEIGHTS, Stage, Stepper
from fem.solver.timeline import Timeline

_STEADY_TOLERANCE = 1e-8
_INTERVALS = 100
_FRAMES = 21
_FEW_TIMES = 10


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
    failure: RegionFailure | None = None
    rows: list[Array] = field(default_factory=list)
    """At each output: the time, then the lowest rise, the highest, and each probe's."""
    reaches: list[Reach] = field(default_factory=list)
    """At 0 s, and after each step."""
    watches: dict[str, Watch] = field(default_factory=dict)


def steady(model: ProblemModel) -> Evolution:
    tolerance = _STEADY_TOLERANCE
    if model.space.iterates:
        tolerance = max(tolerance, model.problem.tolerance**2)  # so a loose one saves time
    try:
        rise = solve_steady(model.system, tolerance=tolerance)
    except SolveError as error:
        cause = (
            str(error)
            if model.circuit and model.body.medium.varies_in_resistivity
            else "No steady state was found above absolute zero with positive properties. Check "
            "the loads, their units, and the materials' laws."
        )
        raise SolveError(f"{model.problem.origin}: {cause}") from None
    rates = model.flows(rise, 0.0, tolerance)
    course = Evolution([(0.0, rise)], (0.0, rise), rates, rates)
    _note_reach(course, model.given_range(0.0), 0.0, rise)
    if region := model.validity.exceeded(rise):
        model.validity.require_melt(region)
        course.failure = RegionFailure("melting", region, model.validity.melting_C[region], None)
    else:
        model.validity.note(rise)
    return course


def transient(model: ProblemModel, probes: Sparse, end: float) -> Evolution:
    """Further marches serve only what is stored, so that the output cannot change the answer."""
    interval = model.problem.interval_s or end / _INTERVALS
    times = np.r_[interval * np.arange(np.ceil(end / interval * (1 - 1e-12))), end]
    resolutions, bends = [], _bends(model.problem, times)

    def march(resolution: float, times: Array = times) -> Evolution:
        resolutions.append(resolution)
        timeline = Timeline(np.r_[0, bends, end], landings=bends, resolution=resolution)
        return _march(model, probes, timeline, times)

    course = resolving_events(march, end / _INTERVALS)
    resolution = resolutions[-1]
    if course.failure and len(course.rows) <= _FEW_TIMES:
        # A run cut this short would show no curve.
        return march(resolution, np.linspace(0, course.frames[-1][0], _INTERVALS + 1))
    early = times[: len(course.rows) - 1]
    if len(early := early[early < resolution]) > 1:
        sooner = bends[bends < early[-1]]
        finer = _march(model, probes, Timeline(np.union1d(early, sooner), landings=sooner), early)
        if not finer.failure:
            course.rows[: len(early)] = finer.rows
    return course


def _bends(problem: Problem, times: Array) -> Array:
    """Where steps must land: on each row of a table, and often enough to see a function change."""
    end = float(times[-1])
    bends: list[Array] = [np.empty(0)]
    for _, given in given_values(problem):
        if is_table(given):
            bends.append(np.array(given)[:, 0])
        elif follows_time(given):
            bends.append(times if len(times) > _INTERVALS else np.linspace(0, end, _INTERVALS + 1))
    every = np.unique(np.concatenate(bends))
    every = every[every < end * (1 - 1e-12)]
    distinct = np.diff(every, prepend=0) > 1e-12 * every
    return np.asarray(every[(every > 0) & distinct])


def _note_reach(course: Evolution, given: tuple[float, float], time: float, rise: Array) -> None:
    most = given[1] + course.totals.warming
    course.reaches.append(Reach(time, given[0], most, float(rise.max()), int(rise.argmax())))


def _march(model: ProblemModel, probes: Sparse, timeline: Timeline, times: Array) -> Evolution:
    tolerance, validity = model.problem.tolerance, model.validity
    frame_times = times[np.linspace(0, len(times) - 1, _FRAMES).round().astype(int)]
    idle = Flows(0.0, 0.0, np.zeros(len(model.problem.boundaries) + 1))
    course = Evolution([], (0.0, np.empty(0)), idle, idle, watches=validity.watches())

    def record(time: float, rise: Array) -> None:
        course.rows.append(np.r_[time, rise.min(), rise.max(), probes @ rise])
        if time in frame_times or course.failure:
            course.frames.append((time, rise))

    def flows(stage: Stage) -> Flows:
        return model.flows(stage.state, stage.net, tolerance, stage.time)

    given = model.given_range(0.0)
    steps = Stepper(model.system, timeline, tolerance, model.initial).steps(model.problem.substeps)
    for step in timed(follow(steps, course.watches), times[-1]):
        if not course.rows:
            course.rates = flows(step.stages[0])
            _note_reach(course, given, 0.0, step.stages[0].state)
        last = step.stages[2].state
        molten = [region for region, watch in course.watches.items() if watch.halted]
        reached = times.searchsorted(step.end, "left" if molten else "right")
        for time in times[len(course.rows) : reached].tolist():
            record(time, state_at(step, time))
        stages = (course.rates, flows(step.stages[1]), flows(step.stages[2]))
        weights = (step.end - step.start) * WEIGHTS
        gains = (weights @ np.array(values) for values in zip(*stages, strict=True))
        course.totals = Flows(*(a + b for a, b in zip(course.totals, gains, strict=True)))
        course.rates = stages[2]
        least, most = model.given_range(step.end)
        given = min(given[0], least), max(given[1], most)
        _note_reach(course, given, step.end, last)
        if molten:
            course.failure = _melt(model, molten[0], step.end, last)
            record(step.end, last)
        else:
            validity.note(last)
    top = max(course.watches.values(), key=lambda watch: watch.peak)
    course.hottest = top.peak_time, state_at(top.peak_stretch, top.peak_time)
    validity.note(course.hottest[1])
    return course


def _melt(model: ProblemModel, region: str, time: float, rise: Array) -> RegionFailure:
    validity = model.validity
    validity.require_melt(region)
    # It runs away if, as it warms further, the Joule heat grows by more than the loss.
    change = 0.01 * rise
    change[model.held.nodes] = 0
    now, warmer = (model.flows(state, 0.0, 1e-8, time) for state in (rise, rise + change))
    gain = warmer.joule - now.joule
    runs_away = gain > max((now.entering - warmer.entering).sum(), 1e-9 * now.joule)
    return RegionFailure(
        "runaway" if runs_away else "melting", region, validity.melting_C[region], time
    )
