"""From a case to its result, by finite differences."""

from importlib.metadata import version
from platform import python_version
from time import perf_counter

import numpy as np
from threadpoolctl import threadpool_limits

from fem.arrays import Array
from fem.errors import InputError, SolveError, warn_of
from fem.inputs.case import Case
from fem.standstill import drive
from fem.standstill.air import air_around
from fem.standstill.notes import assumptions, cautions
from fem.standstill.result import Result, verdict_of
from verification.finite_differences.fields import fields_of
from verification.finite_differences.findings import (
    body_result,
    energy,
    failure_of,
    history_of,
    unresolved,
)
from verification.finite_differences.march import March, Trace
from verification.finite_differences.model import Model
from verification.finite_differences.spacing import plan

_RESOLVED_STEPS = 20
"""At level 0, a limit or a melt takes at least this many steps to reach."""
_LARGE = 100_000


def simulate(case: Case, *, fields: bool = True, two_way: bool = False) -> Result:
    """Solve a case by finite differences, whatever its `solver.method`.

    As in the thesis, the 1D wire sets the heat that its arms draw from the section. With
    `two_way`, the arms start from the section's own mean temperature, as in the finite elements.
    """
    case = case if case.solver.method == "fd" else case.with_values({"solver.method": "fd"})
    _check(case)
    started = perf_counter()
    spacing, times = plan(case)
    with threadpool_limits(1, "blas"):
        air = air_around(case, drive.timeline(case))
        model = Model(case, spacing, air, two_way)
        trace = _solve(model, times, fields)
        if not all(np.isfinite(values).all() for values in trace.columns.values()):
            raise SolveError(f"{case.origin}: the solution is not finite. Check the inputs' units.")
        failure, history = failure_of(model, trace), history_of(case, trace)
        wire, strip = (body_result(model, trace, part) for part in ("wire", "strip"))
        solve_seconds = perf_counter() - started
        instants = [*trace.frames, trace.last, *(when for _, when in trace.peaks.values())]
        frames = {instant.time: instant for instant in instants}
        maps = fields_of(model, [frames[time] for time in sorted(frames)]) if fields else {}
    stopped_at = trace.last.time if trace.halted_by and not failure else None
    packages = {name: version(name) for name in ("railtherm", "numpy", "scipy")}
    result = Result(
        case=case,
        verdict=verdict_of(wire, strip, failure, stopped_at),
        wire=wire,
        strip=strip,
        failure=failure,
        stopped_at_s=stopped_at,
        history=history,
        energy=energy(model, trace),
        fields=maps,
        integration="backward-euler",
        unknowns=model.euler.size,
        solve_seconds=solve_seconds,
        assumptions=(*assumptions(case, air.frozen), *_notes(case, two_way)),
        warnings=(
            *case.warnings,
            *cautions(case, history, stopped_at),
            *unresolved(model, spacing, trace),
        ),
        versions={**packages, "python": python_version()},
    )
    warn_of(result.warnings)
    return result


def _check(case: Case) -> None:
    solver = case.solver
    refusals = {
        "output.wire_positions_mm: the finite differences give no histories along the wire. "
        "Leave the key out, or use solver.method = 'fem'.": bool(case.output.wire_positions_mm),
        "solver.model: the finite differences have only '1d' and '2.5d'. Use one of them, or "
        "solver.method = 'fem'.": solver.model not in ("1d", "2.5d"),
        "solver.integration: the finite differences step by backward Euler, and have no reduced "
        "basis. Use 'auto'.": solver.integration == "reduced",
        "solver.level: the thesis's grid has one size. Leave the level out, or use "
        "solver.grid = 'graded'.": solver.grid == "thesis" and solver.level != 1,
        "solver.method: the finite differences have one wire on one strip. Use 'fem'.": (
            len(case.layout.touches) > 1
        ),
        "solver.method: the finite differences have a round, unworn wire, no inserts and no "
        "contact.subtract_bodies. Use 'fem'.": (
            not case.wire.round_and_new or bool(case.strip.inserts) or case.contact.subtract_bodies
        ),
    }
    for message, applies in refusals.items():
        if applies:
            raise InputError(f"{case.origin}: {message}")


def _solve(model: Model, times: Array, with_frames: bool) -> Trace:
    case = model.case
    count = 0 if not with_frames else 2 if model.euler.size > _LARGE else 20
    frame_times = times[times.searchsorted(np.linspace(0, times[-1], count + 1) * (1 - 1e-12))]
    if len(case.current.step_ends) <= count:
        frame_times = np.union1d(frame_times, case.current.step_ends)
    trace = March(model).through(times, frame_times)
    # An event within the first few steps has a time scale of its own, so start again on that.
    resolved = _RESOLVED_STEPS * 2**case.solver.level
    for _ in range(0 if case.solver.grid == "thesis" else 4):
        limits = (body_result(model, trace, part).time_to_limit_s for part in ("wire", "strip"))
        earliest = min(filter(None, [*limits, trace.last.time]))
        if earliest >= times[resolved]:
            break
        finer = _doubling(2 * earliest, 4 * resolved, times[resolved])
        apart = abs(finer - times[np.abs(times[: resolved + 1, None] - finer).argmin(0)])
        times = np.union1d(times, finer[apart > 1e-6 * finer])
        trace = March(model, finer).through(times, frame_times)
    return trace


def _doubling(first: float, steps: int, end: float) -> Array:
    """Times before `end`: even steps up to `first`, and then steps that double as the time does."""
    runs = [np.linspace(0, first, steps + 1)]
    while runs[-1][-1] < end:
        runs.append(np.linspace(runs[-1][-1], 2 * runs[-1][-1], steps // 4 + 1)[1:])
    times = np.concatenate(runs)
    return np.extract(times < end, times)


def _notes(case: Case, two_way: bool) -> list[str]:
    grid = {
        "thesis": "the thesis's uniform grid, with one node in the contact",
        "graded": f"a grid graded to the contact, at level {case.solver.level}",
    }[case.solver.grid]
    notes = [f"The solution is by finite differences and backward Euler, on {grid}."]
    if case.solver.model != "1d" and not two_way:
        notes.append(
            "The 1D wire sets the heat that the arms draw from the section, and the section's "
            "own temperature does not change it. No error bar covers this, and no finer grid "
            "removes it."
        )
    return notes
