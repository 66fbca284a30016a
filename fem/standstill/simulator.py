"""From a case to its result."""

from functools import partial
from time import perf_counter

import numpy as np

from fem.arrays import Array
from fem.errors import InputError, SolveError, warn_of
from fem.solver.fields import Field
from fem.solver.threads import one_thread
from fem.solver.time.driver import Outputs, Run, runs_away, solve_in_time
from fem.solver.time.span import state_at
from fem.standstill import drive
from fem.standstill.artefacts import without_artefacts
from fem.standstill.case.case import Case
from fem.standstill.course import Course
from fem.standstill.findings import body_results, failure_of, peaks_of, stopped_at
from fem.standstill.inference import Inference
from fem.standstill.model import (
    StandstillModel,
    Store,
    build_model,
    net_of_the_bodies,
    own_resistance,
    parts_of,
)
from fem.standstill.notes import assumptions, cautions
from fem.standstill.outcomes import verdict_of
from fem.standstill.recorder import Recorder
from fem.standstill.result import Result
from fem.standstill.settling import has_settled, lengthened
from fem.versions import versions

_EVEN_FRAMES = {"1d": 20, "2.5d": 20, "3d": 4}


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
        while True:
            model, run = _solve(case, fields, store, thinned)
            history = run.reader.history(run.times, run.readings)
            if any(watch.halted for watch in run.watches.values()) or has_settled(case, history):
                break
            case = lengthened(case)
        if not all(np.isfinite(values).all() for values in history.values()):
            raise SolveError(f"{case.origin}: the solution is not finite. Check the inputs' units.")
        failure = failure_of(
            case, run.watches, lambda name: runs_away(model.system, run, model.parts[name].bodies)
        )
        energy = run.reader.energy(run.state)
        solve_seconds = perf_counter() - started
        maps = _fields(model, run) if fields else {}
    bodies = body_results(case, run.watches, failure, model.resistance)
    stopped, peaks_C = stopped_at(case, run.watches), peaks_of(case, run.watches)
    return Result(
        case=case,
        verdict=verdict_of(case, bodies, failure, stopped),
        **bodies,
        failure=failure,
        stopped_at_s=stopped,
        history=history,
        energy=energy,
        fields=maps,
        integration="stepper" if run.stepped else "reduced",
        unknowns=model.system.size,
        solve_seconds=solve_seconds,
        assumptions=tuple(assumptions(case, model.air.frozen, own_resistance(case, model.parts))),
        warnings=(*case.warnings, *cautions(case, peaks_C, history, stopped)),
        versions=versions(),
        _peaks_C=peaks_C,
    )


def _solve(
    case: Case, with_frames: bool, store: Store, thinned: bool
) -> tuple[StandstillModel, Run[Recorder]]:
    if case.contact.subtract_bodies:
        case = net_of_the_bodies(case, parts_of(case, store))
    model, times = build_model(case, store), drive.output_times(case, thinned=thinned)
    outputs = Outputs(times, _frame_times(case)) if with_frames else Outputs(times)
    return model, solve_in_time(Course(model), outputs, rough_rows=thinned)


def _frame_times(case: Case) -> Array:
    count, chosen = _EVEN_FRAMES[case.solver.model], case.output.map_times_s or []
    if chosen and max(chosen) > case.current.duration:
        raise InputError(
            f"{case.origin}: output.map_times_s: {max(chosen):g} s is after the run's end, at "
            f"{case.current.duration:g} s. Choose an earlier time."
        )
    changes, even = drive.landings(case), np.linspace(0, case.current.duration, count + 1)
    return np.union1d(np.r_[even, chosen], changes if len(changes) <= count else [])


def _fields(model: StandstillModel, run: Run[Recorder]) -> dict[str, Field]:
    states = {**run.frames, run.end: run.state}
    for watch in (run.watches[conductor] for conductor in model.parts):
        states[watch.peak_time] = state_at(watch.peak_stretch, watch.peak_time)
    frames = [
        (
            time,
            {body: states[time][nodes] for body, nodes in model.system.parts.items()},
            run.timeline.at(time)[drive.CURRENT],
        )
        for time in sorted(states)
    ]
    bodies, touch = model.system.bodies, model.case.leading_touch
    maps = [side.fields(bodies, frames) for side in model.sides.values()]
    maps += [part.fields(touch, bodies, frames) for part in model.parts.values()]
    return {name: field for own in maps for name, field in own.items()}
