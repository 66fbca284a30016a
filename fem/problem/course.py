"""The course of a problem's temperature: to its steady state, or through time."""

from dataclasses import dataclass, field

import numpy as np

from fem.arrays import Array, Sparse
from fem.conduction.steady import solve_steady
from fem.conduction.stepper import WEIGHTS, Stage, Step, Stepper
from fem.conduction.timeline import Timeline
from fem.errors import SolveError
from fem.problem.model import Flows, Model
from fem.problem.solution import Failure

_STEADY_TOLERANCE = 1e-8
_INTERVALS = 100
_FRAMES = 21
_RESOLVED_INTERVALS = 10


@dataclass
class Course:
    frames: list[tuple[float, Array]]
    """Times and rises. The last is the final state."""
    hottest: tuple[float, Array]
    rates: Flows
    """At the end."""
    totals: Flows
    """Over the whole time; the rates, if steady."""
    failure: Failure | None = None
    rows: list[Array] = field(default_factory=list)
    """At each output: the time, then the lowest rise, the highest, and each probe's."""


def steady(model: Model) -> Course:
    try:
        rise = solve_steady(model.system, tolerance=_STEADY_TOLERANCE)
    except SolveError as error:
        cause = (
            str(error)
            if model.circuit and model.body.medium.varies_in_resistivity
            else "No steady state was found above absolute zero with positive properties. Check "
            "the loads, their units, and the materials' laws."
        )
        raise SolveError(f"{model.problem.origin}: {cause}") from None
    rates = model.flows(rise, 0.0, _STEADY_TOLERANCE)
    course = Course([(0.0, rise)], (0.0, rise), rates, rates)
    if region := model.validity.exceeded(rise):
        model.validity.require_melt(region)
        course.failure = Failure("melting", region, model.validity.melting_C[region], None)
    else:
        model.validity.note(rise)
    return course


def transient(model: Model, probes: Sparse, end: float) -> Course:
    interval = model.problem.interval_s or end / _INTERVALS
    times = np.r_[interval * np.arange(np.ceil(end / interval * (1 - 1e-12))), end]
    course = _march(model, probes, times)
    # A melt within the first few intervals happens on a time scale of its own.
    for _ in range(4):
        melt = course.failure.time_s if course.failure else None
        if not melt or len(course.rows) > _RESOLVED_INTERVALS:
            break
        finer = np.r_[np.linspace(0, 2 * melt, _INTERVALS + 1), np.geomspace(2 * melt, end)]
        times = np.union1d(finer[finer < end * (1 - 1e-9)], [end])
        course = _march(model, probes, times)
    return course


def _march(model: Model, probes: Sparse, times: Array) -> Course:
    tolerance, validity = model.problem.tolerance, model.validity
    frame_times = times[np.linspace(0, len(times) - 1, _FRAMES).round().astype(int)]
    idle = Flows(0.0, 0.0, np.zeros(len(model.problem.boundaries)))
    course = Course([], (0.0, np.full(1, -np.inf)), idle, idle)

    def record(time: float, rise: Array) -> None:
        validity.note(rise)
        course.rows.append(np.r_[time, rise.min(), rise.max(), probes @ rise])
        if rise.max() > course.hottest[1].max():
            course.hottest = time, rise
        if time in frame_times or course.failure:
            course.frames.append((time, rise))

    def flows(stage: Stage) -> Flows:
        return model.flows(stage.state, stage.net, tolerance)

    for step in Stepper(model.system, Timeline(times), tolerance).steps(model.problem.substeps):
        if not course.rows:
            course.rates = flows(step.stages[0])
        melt = _melt(model, step)
        if melt and melt.time_s:
            step = step.until(melt.time_s)
        for time in times[
            len(course.rows) : times.searchsorted(step.end, "left" if melt else "right")
        ]:
            record(float(time), _rise(step, time))
        stages = (course.rates, flows(step.stages[1]), flows(step.stages[2]))
        weights = (step.end - step.start) * WEIGHTS
        gains = (weights @ np.array(values) for values in zip(*stages, strict=True))
        course.totals = Flows(*(a + b for a, b in zip(course.totals, gains, strict=True)))
        course.rates = stages[2]
        if melt:
            course.failure = melt
            record(step.end, step.stages[2].state)
            break
    return course


def _rise(step: Step, time: float) -> Array:
    rise: Array = step.basis @ step.weights(np.array(time))
    return rise


def _melt(model: Model, step: Step) -> Failure | None:
    validity, last = model.validity, step.stages[2].state
    region = validity.exceeded(last)
    if region is None:
        return None
    before, after = step.start, step.end
    for _ in range(30):
        middle = (before + after) / 2
        if found := validity.exceeded(_rise(step, middle)):
            after, region = middle, found
        else:
            before = middle
    validity.require_melt(region)
    # It runs away if, as it warms further, the Joule heat grows by more than the loss.
    rise = _rise(step, after)
    change = 0.01 * rise
    change[model.held.nodes] = 0
    now, warmer = (model.flows(state, 0.0, 1e-8) for state in (rise, rise + change))
    gain = warmer.joule - now.joule
    runs_away = gain > max((now.entering - warmer.entering).sum(), 1e-9 * now.joule)
    return Failure("runaway" if runs_away else "melting", region, validity.melting_C[region], after)
