"""From a problem to its solution."""

from collections.abc import Iterator
from functools import partial
from math import inf
from time import perf_counter
from typing import Any

import numpy as np

from fem.arrays import Array, Sparse
from fem.errors import InputError, warn_of
from fem.problem.marching import Evolution, steady, transient
from fem.problem.model import ProblemModel
from fem.problem.probes import highest, probe_rows
from fem.problem.problem import Problem
from fem.problem.solution import Crossing, Reading, Solution
from fem.problem.validity import NO_SOLID_C
from fem.solver.threads import one_thread

_LEAST_RISE_K = 1e-6


def solve(problem: Problem) -> Solution:
    """Find the potential and the temperature of `problem`, steady or through time."""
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


def bounds(problem: Problem) -> tuple[float, float]:
    """The maximum principle: without heat put in, nothing gets hotter than what is given."""
    boundaries = problem.boundaries.values()
    given = [problem.initial_C, *(t for b in boundaries for t in (b.temperature_C, b.ambient_C))]
    temperatures = [each for each in given if each is not None]
    loads = [0, *problem.heat_W_per_m3.values(), *(b.flux_W_per_m2 or 0 for b in boundaries)]
    heated = problem.electrical or max(loads) > 0
    return -inf if min(loads) < 0 else min(temperatures), inf if heated else max(temperatures)


def assumptions(model: ProblemModel) -> Iterator[str]:
    problem = model.problem
    if problem.mesh.dim() == 2:
        default = "" if problem.thickness_m else " (the default of thickness_m)"
        yield (
            f"The plane body is {problem.thickness_m or 1:g} m thick{default}, and its two faces "
            "are insulated. Currents and powers are for that thickness."
        )
    yield "Unlisted boundaries pass no heat and no current. Regions are in perfect contact."
    if any(boundary.current_A for boundary in problem.boundaries.values()):
        yield "A given current is direct, and crosses its boundary evenly."
    if model.circuit and model.circuit.ungrounded:
        yield "With no potential given, its mean is zero on the boundary where most current leaves."
    if any(boundary.emissivity for boundary in problem.boundaries.values()):
        yield "Surfaces radiate to black surroundings at ambient_C, and not to one another."
    if problem.transient:
        yield f"The body starts at {problem.initial_C:g} °C, and every condition holds from 0 s."
    for name, material in problem.regions.items():
        if material.melting_point_C is None:
            yield f"Region '{name}' has no melting_point_C, so it is solid up to {NO_SOLID_C:g} °C."


def cautions(model: ProblemModel, course: Evolution) -> Iterator[str]:
    yield from model.held.cautions()
    yield from model.circuit.fixed.cautions() if model.circuit else ()
    yield from model.validity.cautions()
    if course.rows:
        times, coldest, hottest = np.array(course.rows).T[:3]
        low, high = np.subtract(bounds(model.problem), model.start_C)
        beyond = np.maximum(low - coldest, hottest - high)
        wrong = beyond > max(0.01 * (hottest.max() - coldest.min()), 1e-6)
        if wrong.any():
            yield (
                f"solver.level: until {times[wrong][-1]:.4g} s the temperature overshoots what is "
                f"possible, by up to {beyond.max():.2g} K, as the mesh is too coarse for the "
                "sudden start. Refine it if those times matter."
            )
