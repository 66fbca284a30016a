"""From a case to its result, by finite differences."""

from functools import partial
from importlib.metadata import version
from platform import python_version
from time import perf_counter

import numpy as np

from fem.errors import InputError, SolveError, warn_of
from fem.solver.threads import one_thread
from fem.solver.time.search import resolving_events
from fem.standstill import drive
from fem.standstill.air import air_around
from fem.standstill.artefacts import without_artefacts
from fem.standstill.case.case import Case
from fem.standstill.findings import body_results, failure_of, peaks_of, stopped_at
from fem.standstill.notes import assumptions, cautions
from fem.standstill.outcomes import verdict_of
from fem.standstill.result import Result
from verification.finite_differences.findings import (
    energy,
    fields_of,
    history_of,
    runs_away,
    unresolved,
)
from verification.finite_differences.march import March
from verification.finite_differences.model import GridModel
from verification.finite_differences.spacing import plan

_LARGE = 100_000


def simulate(case: Case, *, fields: bool = True, two_way: bool = False) -> Result:
    """Solve a case by finite differences, whatever its `solver.method`.

    As in the thesis, the 1D wire sets the heat that its arms draw from the section. With
    `two_way`, the arms start from the section's own mean temperature, as in the finite elements.
    """
    case = case if case.solver.method == "fd" else case.with_values({"solver.method": "fd"})
    _check(case)
    started = perf_counter()
    spacing, _ = plan(case)
    with one_thread():
        air = air_around(case)
        model = GridModel(case, spacing, air, two_way)
        march = _solve(model, fields)
        if not all(np.isfinite(values).all() for values in march.columns.values()):
            raise SolveError(f"{case.origin}: the solution is not finite. Check the inputs' units.")
        watches, history = march.watches, history_of(march)
        failure = failure_of(case, watches, partial(runs_away, march))
        bodies = body_results(case, watches, failure, model.resistance)
        solve_seconds = perf_counter() - started
        peaks = (watches[part].peak_stretch.after for part in model.parts)
        frames = {instant.time: instant for instant in (*march.frames, march.last, *peaks)}
        maps = fields_of(model, [frames[time] for time in sorted(frames)]) if fields else {}
    stopped, peaks_C = stopped_at(case, watches), peaks_of(case, watches)
    packages = {name: version(name) for name in ("railtherm", "numpy", "scipy")}
    result = Result(
        case=case,
        verdict=verdict_of(case, bodies, failure, stopped),
        **bodies,
        failure=failure,
        stopped_at_s=stopped,
        history=history,
        energy=energy(march),
        fields=maps,
        integration="backward-euler",
        unknowns=model.euler.size,
        solve_seconds=solve_seconds,
        assumptions=(*assumptions(case, air.frozen), *_notes(case, two_way)),
        warnings=(
            *case.warnings,
            *cautions(case, peaks_C, history, stopped),
            *unresolved(march, spacing),
        ),
        versions={**packages, "python": python_version()},
        _peaks_C=peaks_C,
    )
    result = without_artefacts(result)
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
        "contact.tests: the finite differences need the resistance that repeats them. Call "
        "verification.simulate, which finds it.": case.awaits_its_tests,
        "solver.method: the finite differences have one wire on one strip. Use 'fem'.": (
            len(case.layout.touches) > 1
        ),
        "solver.method: the finite differences have no bar, and a strip with a flat top. Use "
        "'fem'.": bool(case.bar or case.strip.heights),
        "solver.method: the finite differences have a round, unworn wire, no inserts and no "
        "contact.subtract_bodies. Use 'fem'.": (
            not case.wire.round_and_new or bool(case.strip.inserts) or case.contact.subtract_bodies
        ),
    }
    for message, applies in refusals.items():
        if applies:
            raise InputError(f"{case.origin}: {message}")


def _solve(model: GridModel, with_frames: bool) -> March:
    case = model.case
    count = 0 if not with_frames else 2 if model.euler.size > _LARGE else 20

    def march(resolution: float) -> March:
        times = plan(case, resolution)[1]
        frame_times = times[times.searchsorted(np.linspace(0, times[-1], count + 1) * (1 - 1e-12))]
        if len(case.current.step_ends) <= count:
            frame_times = np.union1d(frame_times, case.current.step_ends)
        return March(model, resolution, times, frame_times)

    usual = drive.resolution_of(case)
    return march(usual) if case.solver.grid == "thesis" else resolving_events(march, usual)


def _notes(case: Case, two_way: bool) -> list[str]:
    grid = {
        "thesis": "the thesis's uniform grid, with one node in the contact",
        "graded": f"a grid graded to the contact, at level {case.solver.level}",
    }[case.solver.grid]
    notes = [f"The solution is by finite differences and backward Euler, on {grid}."]
    if case.solver.model != "1d" and not two_way:
        notes.append(
            "The 1D wire sets the heat that the arms draw from the section, and the section's "
            "own temperature does not change it. No finer grid removes this, so the error "
            "bar includes it."
        )
    return notes
