"""From a problem to its solution."""

from functools import partial
from time import perf_counter
from typing import Any

import numpy as np

from fem.arrays import Array, Sparse
from fem.errors import InputError, warn_of
from fem.problem.marching import Evolution, steady, transient
from fem.problem.model import ProblemModel
from fem.problem.notes import assumptions, bounds, cautions
from fem.problem.probes import highest, probe_rows
from fem.problem.problem import Problem
from fem.problem.solution import Crossing, Reading, Solution
from fem.solver.threads import one_thread

_LEAST_RISE_K = 1e-6


def solve(problem: Problem) -> Solution:
    """Find the potential and the temperature, steady or through time."""
    if not isinstance(problem, Problem):
        raise InputError(
            f"solve takes a Problem, not a {type(problem).__name__}: see load_problem."
        )
    started = perf_counter()
    with one_thread():
        model = ProblemModel(problem)
        probes = probe_rows(problem, model.space)
        course = transient(model, probes, problem.end_s) if problem.end_s else steady(model)
        messages = tuple(cautions(model, course))
        findings = _no_findings(problem) if course.failure else _findings(model, course, probes)
    warn_of(messages)
    molten_throughout = course.failure and not problem.transient
    return Solution(
        problem=problem,
        failure=course.failure,
        **findings,
        history=_history(model, course),
        unknowns=model.space.size,
        solve_seconds=perf_counter() - started,
        assumptions=tuple(assumptions(model)),
        warnings=messages,
        _field=None if molten_throughout else partial(model.field, course.frames),
    )


def _no_findings(problem: Problem) -> dict[str, Any]:
    return {
        "probes": dict.fromkeys(problem.probes, Reading()),
        "boundaries": dict.fromkeys(problem.boundaries, Crossing()),
    }


def _findings(model: ProblemModel, course: Evolution, probes: Sparse) -> dict[str, Any]:
    problem, rise = model.problem, course.frames[-1][1]
    potentials: list[float | None] = [None] * len(problem.probes)
    currents: dict[str, float] = {}
    if model.circuit:
        potential, currents = model.circuit.at(model.resistivity(rise))
        unconnected = abs(probes) @ model.circuit.unconnected
        potentials = np.where(unconnected, np.array(None), probes @ potential).tolist()
    readings = map(Reading, (model.start_C + probes @ rise).tolist(), potentials)
    heats = zip(problem.boundaries, course.rates.entering.tolist(), strict=True)
    peak_C, time, place = _peak(model, course)
    return {
        "probes": dict(zip(problem.probes, readings, strict=True)),
        "boundaries": {name: Crossing(currents.get(name, 0.0), heat) for name, heat in heats},
        "peak_C": peak_C,
        "peak_time_s": time if problem.transient else None,
        "peak_position_m": tuple(place.tolist()),
        "joule_power_W": course.rates.joule,
        "source_power_W": course.rates.source,
        "energy_imbalance": _imbalance(model, course),
    }


def _peak(model: ProblemModel, course: Evolution) -> tuple[float, float, Array]:
    time, rise = course.hottest
    top, place = highest(model.space, rise)
    first, most_C = course.frames[0][1], bounds(model.problem)[1]
    if model.start_C + top <= most_C:
        return model.start_C + top, time, place
    # Beside a sudden change the elements overshoot, while the true peak is the given value.
    return most_C, 0.0, model.space.nodes[:, first.argmax()]


def _imbalance(model: ProblemModel, course: Evolution) -> float:
    """|made + entered − stored|, over the larger of all that comes and all that goes."""
    body, (joule, source, entering) = model.body, course.totals
    time, rise = course.frames[-1]
    stored = body.heat_stored(rise) if model.problem.transient else 0.0
    terms = np.r_[joule, source, entering, -stored]
    # In a body at rest every term is round-off, so compare with a flow that would be noticed.
    least = _LEAST_RISE_K * body.stiffness.diagonal().sum() * (time or 1.0)
    return float(abs(terms.sum()) / max(terms.clip(0).sum(), (-terms).clip(0).sum(), least))


def _history(model: ProblemModel, course: Evolution) -> dict[str, Array]:
    if not course.rows:
        return {}
    times, _, *rises = np.array(course.rows).T
    names = ["hottest_C", *(f"probes.{name}.temperature_C" for name in model.problem.probes)]
    return {"time_s": times} | {n: model.start_C + r for n, r in zip(names, rises, strict=True)}
