"""Which of a problem's cells cause the error in one of its quantities."""

from dataclasses import replace

import numpy as np

from fem.arrays import Array
from fem.problem.marching import steady, transient
from fem.problem.model import ProblemModel
from fem.problem.probes import probe_rows
from fem.problem.problem import Problem
from fem.solver.body import STEADY, TIME, Signals
from fem.solver.goal import Goal, errors_by_cell, peak_weights
from fem.solver.system import System
from fem.solver.threads import one_thread


def cell_errors(problem: Problem, quantity: str) -> Array:
    """`quantity` is a name from `Solution.quantities`, and the problem's level is 0."""
    with one_thread():
        model = ProblemModel(problem)
        probes = probe_rows(problem, model.space)
        course = transient(model, probes) if problem.transient else steady(model)
        time, rise = course.hottest if quantity == "peak_C" else course.frames[-1]
        signals = {STEADY: 1.0, TIME: time}
        goal = _goal(model, quantity, rise, signals)
        currents = [model.circuit.current_at(rise, time)] if model.circuit else []
        system = System({"body": replace(model.body, currents=currents)})
        return errors_by_cell(system, rise, signals, goal, time or problem.end_s)["body"]


def _goal(model: ProblemModel, quantity: str, rise: Array, signals: Signals) -> Goal:
    problem, space = model.problem, model.space
    if quantity == "peak_C":
        return Goal(temperatures={"body": peak_weights(space, rise)})
    if quantity == "joule_power_W":
        return Goal(power=("body",))
    kind, _, rest = quantity.partition(".")
    name, _, key = rest.rpartition(".")
    if kind == "terms":
        law = model.body.laws[[term.name for term in problem.terms].index(name)]
        cooling, drift = law.slopes(model.start_C + rise, signals[TIME])
        drifting = 0.0 if drift is None else law.drift_matrix(drift).sum(axis=0)
        return Goal(temperatures={"body": law.where.load(cooling) + drifting})
    if kind == "interfaces":
        return Goal(contact=name)
    if kind == "probes":
        row = {"body": probe_rows(problem, space).toarray()[list(problem.probes).index(name)]}
        return Goal(potentials=row) if key == "potential_V" else Goal(temperatures=row)

    fixed = model.circuit.fixed if model.circuit and key == "current_A" else model.held
    if name in fixed.on:
        on_it = {"body": np.isin(np.arange(space.size), fixed.on[name]).astype(float)}
        return Goal(currents=on_it) if key == "current_A" else Goal(heats=on_it)
    if key == "current_A":
        return Goal()  # it is given
    weights = np.zeros(space.size)
    if cooled := model.heating.coolings.get(name):
        here = cooled.surface.at(rise)
        flux, hotter = (cooled.flux(model.start_C, at, signals) for at in (here, here + 1))
        weights -= cooled.surface.load(hotter - flux)
    for law in (law for surface, law in model.heating.surface_laws if surface == name):
        weights -= law.where.load(law.slopes(model.start_C + rise, signals[TIME]).cooling)
    return Goal(temperatures={"body": weights})
