"""From a case to its result."""

from functools import cache
from importlib.metadata import version
from platform import python_version
from time import perf_counter
from typing import Literal

import numpy as np

from fem.arrays import Array
from fem.conduction.nodal import Field
from fem.conduction.threads import one_thread
from fem.conduction.timeline import Timeline
from fem.errors import InputError, SolveError, warn_of
from fem.inputs.case import Case
from fem.inputs.case_parts import Solid
from fem.standstill import drive
from fem.standstill.constriction import net_of_the_bodies, own_resistance
from fem.standstill.model import Model, Store, build_model, parts_of
from fem.standstill.notes import assumptions, cautions
from fem.standstill.record import Record, Watch
from fem.standstill.result import BodyResult, Failure, Result, verdict_of

_EVEN_FRAMES = {"1d": 20, "2.5d": 20, "3d": 4}


class Simulator:
    """Solves case after case, and keeps the meshes and reduced models that they can share.

    A result does not depend on what was solved before. A case's envelope is left out.
    Use one simulator for each thread.
    """

    def __init__(self) -> None:
        self._store = Store()

    def simulate(self, case: Case, *, fields: bool = False, thinned: bool = False) -> Result:
        """`thinned` keeps a hundred or so of the history's times. The peaks are the same."""
        return _result(case, fields, self._store, thinned)


def simulate(case: Case, *, fields: bool = True) -> Result:
    """Solve a case. Without `fields`, the result has histories but no maps."""
    return _result(case, fields, Store())


def _result(case: Case, fields: bool, store: Store, thinned: bool = False) -> Result:
    if case.solver.method != "fem":
        raise InputError(
            f"{case.origin}: solver.method: the finite differences are kept apart from what they "
            "check. Call verification.simulate, which takes either method."
        )
    started = perf_counter()
    with one_thread():
        record = _solve(case, fields, store, thinned)
        history = record.history(drive.output_times(case))
        if not all(np.isfinite(values).all() for values in history.values()):
            raise SolveError(f"{case.origin}: the solution is not finite. Check the inputs' units.")
        failure, energy = _failure(record), record.energy()
        solve_seconds = perf_counter() - started
        maps = _fields(record) if fields else {}
    wire, strip = (_body_result(record, name, failure) for name in ("wire", "strip"))
    stopped_at = record.end if record.watches["wire"].halted and not failure else None
    result = Result(
        case=case,
        verdict=verdict_of(wire, strip, failure, stopped_at),
        wire=wire,
        strip=strip,
        failure=failure,
        stopped_at_s=stopped_at,
        history=history,
        energy=energy,
        fields=maps,
        integration=record.model.integration(record.timeline),
        unknowns=record.model.system.size,
        solve_seconds=solve_seconds,
        assumptions=tuple(
            assumptions(case, record.model.air.frozen, own_resistance(case, record.model.parts))
        ),
        warnings=(*case.warnings, *cautions(case, history, stopped_at)),
        versions=versions(),
    )
    warn_of(result.warnings, stacklevel=3)
    return result


@cache
def versions() -> dict[str, str]:
    packages = ("railtherm", "scikit-fem", "numpy", "scipy")
    return {**{name: version(name) for name in packages}, "python": python_version()}


def _solve(case: Case, with_frames: bool, store: Store, thinned: bool) -> Record:
    if case.contact.subtract_bodies:
        case = net_of_the_bodies(case, parts_of(case, store))
    timeline = drive.timeline(case, thinned=thinned)
    model = build_model(case, timeline, store)
    record = _follow(model, timeline, with_frames)
    # A limit or a melt within the first few intervals happens on a time scale of its own.
    for _ in range(4):
        events = [w.time_to_limit for w in record.watches.values() if w.time_to_limit]
        earliest = min([*events, record.end])
        if earliest >= record.timeline.times[drive.RESOLVED_INTERVALS]:
            break
        finer = earliest * np.r_[np.linspace(0, 2, 41), np.geomspace(2, 1e4, 60)]
        record = _follow(model, drive.timeline(case, finer), with_frames)
    return record


def _follow(model: Model, timeline: Timeline, with_frames: bool) -> Record:
    case = model.case
    limits, start = case.limits, case.start_C
    stop_C = np.inf if limits.stop_C is None else limits.stop_C
    strip_C = np.inf if limits.strip_C is None else limits.strip_C
    watches = {
        "wire": Watch(
            limits.wire_C - start, min(case.wire.ceiling_C(case.start_C), stop_C) - start
        ),
        "strip": Watch(strip_C - start, case.strip.ceiling_C(case.start_C) - start),
    }
    record = Record(
        model,
        timeline,
        watches,
        _frame_times(timeline, _EVEN_FRAMES[case.solver.model]) if with_frames else np.empty(0),
    )
    record.follow(model.spans(timeline))
    return record


def _frame_times(timeline: Timeline, count: int) -> Array:
    even = np.linspace(0, timeline.times[-1], count + 1)
    on_grid = timeline.times[timeline.times.searchsorted(even * (1 - 1e-12))]
    few_steps = len(timeline.landings) <= count
    return np.union1d(on_grid, timeline.landings if few_steps else [])


def _failure(record: Record) -> Failure | None:
    case = record.model.case
    solids: dict[Literal["wire", "strip"], Solid] = {"wire": case.wire, "strip": case.strip}
    for name, solid in solids.items():
        stop_C = case.limits.stop_C if name == "wire" else None
        stopped = stop_C is not None and stop_C < solid.ceiling_C(case.start_C)
        if stopped or not record.watches[name].halted:
            continue
        if broken := solid.material.non_positive(case.start_C, solid.melting_point_C):
            raise InputError(
                f"{case.origin}: {name}.material.{broken[0]}: falls to zero at {broken[1]:.0f} °C, "
                f"which the {name} nears after {record.end:.4g} s. Give a law that stays positive."
            )
        return Failure(name, "runaway" if _runs_away(record, name) else "melting", record.end)
    return None


def _runs_away(record: Record, part: str) -> bool:
    """Whether, as the part warms further, its Joule heat grows by more than its loss."""
    system, signals = record.model.system, record.timeline.at(record.end)
    own = [name in record.model.parts[part].bodies for name in system.bodies]
    now, warmer = (system.evaluate(record.state * f, signals, 1e-8).flows for f in (1, 1.01))
    joule, lost = (warmer - now) @ own
    return bool(joule > lost)


def _body_result(record: Record, name: str, failure: Failure | None) -> BodyResult:
    case, watch = record.model.case, record.watches[name]
    rise, time, _ = watch.peak
    failed = failure is not None and failure.body == name
    return BodyResult(
        peak_C=None if failed else case.start_C + rise,
        peak_time_s=None if failed else time,
        limit_C=case.limits.wire_C if name == "wire" else case.limits.strip_C,
        time_to_limit_s=watch.time_to_limit,
        resistance_ohm=record.model.side(name).resistance,
    )


def _fields(record: Record) -> dict[str, Field]:
    states = {**record.frames, record.end: record.state}
    states |= dict(watch.peak_frame for watch in record.watches.values())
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
