"""From a problem to its solution."""

from collections.abc import Iterator
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np

from fem.arrays import Array, Sparse
from fem.errors import InputError, warn_of
from fem.model.meshing import Hottest
from fem.problem.assumptions import assumptions
from fem.problem.fields import field_of
from fem.problem.marching import Evolution, steady, transient
from fem.problem.model import ProblemModel
from fem.problem.probes import highest, probe_rows
from fem.problem.problem import Problem
from fem.problem.solution import Crossing, Reading, Solution
from fem.problem.state import State
from fem.solver.threads import one_thread

_LEAST_RISE_K = 1e-6
_BOUND_SHARE = 1e-3
_NOISE_IN_TOLERANCES, _MOST_NOISE, _STEADY_NOISE = 10, 1e-3, 1e-7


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
        course = transient(model, probes) if problem.transient else steady(model)
        model.check_terms_at_seams(course.hottest[1], course.hottest[0])
        messages = tuple(cautions(model, course))
        findings = _no_findings(problem) if course.failure else _findings(model, course, probes)
    warn_of(messages)
    molten_throughout = course.failure and not problem.transient
    return Solution(
        problem=problem,
        failure=course.failure,
        **findings,
        contact_area_m2=model.joints.areas(),
        history=_history(model, course),
        unknowns=model.space.size,
        solve_seconds=perf_counter() - started,
        assumptions=tuple(assumptions(model)),
        warnings=messages,
        _field=None if molten_throughout else partial(field_of, model, course.frames),
    )


def _no_findings(problem: Problem) -> dict[str, Any]:
    return {
        "probes": dict.fromkeys(problem.probes, Reading()),
        "boundaries": dict.fromkeys(problem.boundaries, Crossing()),
    }


def _findings(model: ProblemModel, course: Evolution, probes: Sparse) -> dict[str, Any]:
    problem, (end, rise), circuit = model.problem, course.frames[-1], model.circuit
    potential: Array = np.zeros(len(rise))
    unconnected = np.ones(len(rise), dtype=bool)
    currents: dict[str, float] = {}
    contacts: dict[str, float] = {}
    if circuit:
        potential, currents, contacts = circuit.at(rise, end)
        unconnected = circuit.unconnected
    seams = model.joints.seams
    state = State(problem, model.space, model.start_C + rise, potential, unconnected, seams)
    made = dict(
        zip(
            (term.name for term in problem.terms),
            np.ravel(course.rates.terms).tolist(),
            strict=True,
        )
    )
    readings = (Reading(*values) for values in state.read(probes))
    *entering, faces = course.rates.entering.tolist()
    heats = zip(problem.boundaries, entering, strict=True)
    peak_C, time, place = _peak(model, course)
    return {
        "_state": state,
        "_hottest": _hottest(model, course),
        "probes": dict(zip(problem.probes, readings, strict=True)),
        "boundaries": {name: Crossing(currents.get(name, 0.0), heat) for name, heat in heats},
        "contact_power_W": contacts,
        "faces_heat_W": faces if problem.faces else None,
        "peak_C": peak_C,
        "peak_time_s": time if problem.transient else None,
        "peak_position_m": tuple(place.tolist()),
        "joule_power_W": course.rates.joule,
        "source_power_W": course.rates.source + sum(made.values()),
        "term_power_W": made,
        "energy_imbalance": _imbalance(model, course),
    }


def _hottest(model: ProblemModel, course: Evolution) -> Hottest:
    problem, space, start_C = model.problem, model.space, model.start_C
    # A loose tolerance must not excuse a hot spot's gain as noise.
    in_time = min(_NOISE_IN_TOLERANCES * problem.tolerance, _MOST_NOISE)
    share = in_time if problem.transient else _STEADY_NOISE
    noise_K = share * float(abs(course.highest).max())
    ceiling_C = start_C + course.reaches[-1].most
    cells = space.basis.element_dofs
    return Hottest(space.nodes, cells, start_C + course.highest, ceiling_C, noise_K)


def _peak(model: ProblemModel, course: Evolution) -> tuple[float, float, Array]:
    time, rise = course.hottest
    top, place = highest(model.space, rise)
    if not _overshoot(model, course):
        return model.start_C + top, time, place
    # Beside a sudden change the elements overshoot. Each step counts for no more than it can be.
    holder = next(reach for reach in course.reaches if reach.time >= time)
    reaches = [
        reach._replace(hottest=top) if reach is holder else reach for reach in course.reaches
    ]
    best = max(reaches, key=lambda reach: min(reach.hottest, reach.most))
    return model.start_C + min(best.hottest, best.most), best.time, model.space.nodes[:, best.node]


def _overshoot(model: ProblemModel, course: Evolution) -> float:
    """By how much the mesh's peak passes what is possible at its time; 0 if it does not."""
    time, rise = course.hottest
    most = next(reach.most for reach in course.reaches if reach.time >= time)
    # A bound that was integrated in time has the steps' own error.
    slack = _BOUND_SHARE * course.totals.warming
    excess = highest(model.space, rise)[0] - most
    return excess if excess > slack else 0.0


def _imbalance(model: ProblemModel, course: Evolution) -> float:
    """|made + entered − stored|, over the larger of all that comes and all that goes."""
    body, (joule, source, entering, _, own) = model.body, course.totals
    time, rise = course.frames[-1]
    transient = model.problem.transient
    stored = body.heat_stored(rise) - body.heat_stored(model.initial) if transient else 0.0
    terms = np.r_[joule, source, own, entering, -stored]
    # In a body at rest every term is round-off, so compare with a flow that would be noticed.
    least = _LEAST_RISE_K * body.stiffness.diagonal().sum() * (time or 1.0)
    return float(abs(terms.sum()) / max(terms.clip(0).sum(), (-terms).clip(0).sum(), least))


def _history(model: ProblemModel, course: Evolution) -> dict[str, Array]:
    if course.rows is None:
        return {}
    times, _, *rises = course.rows
    names = ["hottest_C", *(f"probes.{name}.temperature_C" for name in model.problem.probes)]
    return {"time_s": times} | {n: model.start_C + r for n, r in zip(names, rises, strict=True)}


def cautions(model: ProblemModel, course: Evolution) -> Iterator[str]:
    end = course.frames[-1][0]
    yield from model.problem.warnings
    yield from model.held.cautions(end)
    yield from model.circuit.fixed.cautions(end) if model.circuit else ()
    yield from model.validity.cautions()
    yield from dict.fromkeys(doubt for datum in model.data() for doubt in datum.cautions())
    for name in model.joints.taken_as_insulators:
        yield (
            f"regions.{name}: conducts so little that it was taken as an insulator, and what it "
            "isolates has no potential. Set insulator = true to say so."
        )
    found = model.start_C + highest(model.space, course.hottest[1])[0]
    if not course.failure and _overshoot(model, course) > 0.005:
        yield (
            f"solver.level: the mesh's own peak, {found:.2f} °C, overshoots what is possible. The "
            "peak given is held to that limit, but the fields and the history are not. Refine it."
        )
    if course.rows is not None:
        times, coldest, hottest = course.rows[:3]
        ends, low, high = np.array(course.reaches).T[:3]
        steps = ends[:-1].searchsorted(times)
        low, high = low[steps], high[steps]
        beyond = np.maximum(low - coldest, hottest - high)
        wrong = beyond > max(0.01 * (hottest.max() - coldest.min()), 1e-6)
        if wrong.any():
            yield (
                f"solver.level: until {times[wrong][-1]:.4g} s the temperature overshoots what is "
                f"possible, by up to {beyond.max():.2g} K, as the mesh is too coarse for the "
                "sudden start. Refine it if those times matter."
            )
