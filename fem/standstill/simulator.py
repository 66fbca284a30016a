"""From a case to its result."""

from functools import cache, partial
from importlib.metadata import version
from platform import python_version
from time import perf_counter

import numpy as np

from fem.arrays import Array
from fem.errors import InputError, SolveError, warn_of
from fem.solver.fields import Field
from fem.solver.search import resolving_events
from fem.solver.span import state_at
from fem.solver.threads import one_thread
from fem.solver.timeline import Timeline
from fem.standstill import drive
from fem.standstill.artefacts import without_artefacts
from fem.standstill.case.case import Case
from fem.standstill.findings import body_result, failure_of, peaks_of, stopped_at
from fem.standstill.inference import Inference
from fem.standstill.model import Store, build_model, net_of_the_bodies, own_resistance, parts_of
from fem.standstill.notes import assumptions, cautions
from fem.standstill.recorder import Recorder
from fem.standstill.result import Result, verdict_of

_EVEN_FRAMES = {"1d": 20, "2.5d": 20, "3d": 4}
_FEW_TIMES, _FEW_CHANGES = 10, 200
_NO_TIMES = np.empty(0)


class Simulator:
    """Solves case after case, and keeps the meshes and reduced models that they can share.

    A result does not depend on what was solved before. A case's envelope is left out.
    Use one simulator for each thread.
    """

    def __init__(self) -> None:
        self._store = Store()
        # A test has meshes of its own, which must not displace the job's.
        self.inference = Inference(partial(_result, fields=False, store=Store(), thinned=True))

    def simulate(self, case: Case, *, fields: bool = False, thinned: bool = False) -> Result:
        """Solve a `case`, with maps if `fields`. `thinned` stores fewer of the history's times."""
        solved = _result(self.inference.as_given(case), fields, self._store, thinned)
        result = without_artefacts(solved)
        warn_of(result.warnings)
        return result


def _result(case: Case, fields: bool, store: Store, thinned: bool) -> Result:
    if case.solver.method != "fem":
        raise InputError(
            f"{case.origin}: solver.method: the finite differences are kept apart from what they "
            "check. Call verification.simulate, which takes either method."
        )
    started = perf_counter()
    with one_thread():
        record = _solve(case, fields, store, thinned)
        history = record.history() if thinned else _whole_history(record)
        if not all(np.isfinite(values).all() for values in history.values()):
            raise SolveError(f"{case.origin}: the solution is not finite. Check the inputs' units.")
        failure = failure_of(case, record.watches, partial(_runs_away, record))
        energy = record.energy()
        solve_seconds = perf_counter() - started
        maps = _fields(record) if fields else {}
    wire, strip = (
        body_result(
            case,
            name,
            record.watches[name],
            failure,
            record.model.side(name).resistance(case.start_C),
        )
        for name in ("wire", "strip")
    )
    stopped, peaks_C = stopped_at(case, record.watches), peaks_of(case, record.watches)
    return Result(
        case=case,
        verdict=verdict_of(case, wire, strip, failure, stopped),
        wire=wire,
        strip=strip,
        failure=failure,
        stopped_at_s=stopped,
        history=history,
        energy=energy,
        fields=maps,
        integration=record.integration,
        unknowns=record.model.system.size,
        solve_seconds=solve_seconds,
        assumptions=tuple(
            assumptions(case, record.model.air.frozen, own_resistance(case, record.model.parts))
        ),
        warnings=(*case.warnings, *cautions(case, peaks_C, history, stopped)),
        versions=versions(),
        _peaks_C=peaks_C,
    )


@cache
def versions() -> dict[str, str]:
    packages = ("railtherm", "scikit-fem", "numpy", "scipy")
    return {**{name: version(name) for name in packages}, "python": python_version()}


def _solve(case: Case, with_frames: bool, store: Store, thinned: bool) -> Recorder:
    if case.contact.subtract_bodies:
        case = net_of_the_bodies(case, parts_of(case, store))
    usual, times = drive.timeline(case), drive.output_times(case, thinned=thinned)
    model = build_model(case, store)
    frame_times = _frame_times(case, usual) if with_frames else _NO_TIMES

    def solve(resolution: float) -> Recorder:
        timeline = usual if resolution == usual.resolution else drive.timeline(case, resolution)
        return Recorder(model, timeline, times, frame_times)

    return resolving_events(solve, usual.resolution)


def _whole_history(record: Recorder) -> dict[str, Array]:
    """Further solves serve only what is stored, so that the output cannot change the answer."""
    model, timeline, history = record.model, record.timeline, record.history()
    times, interval = history["time_s"], model.case.output.interval_s
    if len(times) <= _FEW_TIMES and record.end < timeline.times[-1]:
        # A run cut this short would show no curve.
        return Recorder(model, timeline, np.linspace(0, record.end, 41), _NO_TIMES).history()
    if (finest := _finest_needed(timeline, times, interval)) < timeline.resolution:
        finer = Recorder(model, drive.timeline(model.case, finest), times, _NO_TIMES).history()
        shared = min(len(times), len(finer["time_s"])) - 1
        (rough,) = np.nonzero(timeline.unsettled(times[:shared]))
        for name, values in history.items():
            values[rough] = finer[name][rough]
    return history


def _finest_needed(timeline: Timeline, times: Array, interval: float) -> float:
    """The interval, or less where a time falls only just after one of a few changes."""
    changes = timeline.landings[timeline.landings < times[-1]]
    soonest = float((times[times.searchsorted(changes, "right")] - changes).min())
    close = len(changes) <= _FEW_CHANGES and soonest < timeline.resolution / 10
    return min(interval, max(soonest, 1e-4)) if close else interval


def _frame_times(case: Case, timeline: Timeline) -> Array:
    count, chosen = _EVEN_FRAMES[case.solver.model], case.output.map_times_s or []
    if chosen and max(chosen) > case.current.duration:
        raise InputError(
            f"{case.origin}: output.map_times_s: {max(chosen):g} s is after the run's end, at "
            f"{case.current.duration:g} s. Choose an earlier time."
        )
    few_steps = len(timeline.landings) <= count
    even = np.linspace(0, timeline.times[-1], count + 1)
    return np.union1d(np.r_[even, chosen], timeline.landings if few_steps else [])


def _runs_away(record: Recorder, part: str) -> bool:
    """Whether, as the part warms further, its Joule heat grows by more than its loss."""
    system, signals = record.model.system, record.timeline.at(record.end)
    own = [name in record.model.parts[part].bodies for name in system.bodies]
    now, warmer = (system.evaluate(record.state * f, signals, 1e-8).flows for f in (1, 1.01))
    joule, lost = (warmer - now) @ own
    return bool(joule > lost)


def _fields(record: Recorder) -> dict[str, Field]:
    states = {**record.frames, record.end: record.state}
    for watch in (record.watches["wire"], record.watches["strip"]):
        states[watch.peak_time] = state_at(watch.peak_stretch, watch.peak_time)
    slices = record.model.system.parts
    frames = [
        (
            time,
            {body: states[time][nodes] for body, nodes in slices.items()},
            record.timeline.at(time)[drive.CURRENT],
        )
        for time in sorted(states)
    ]
    model = record.model
    wire, strip = (model.side(part).fields(model.system.bodies, frames) for part in model.parts)
    return wire | strip
