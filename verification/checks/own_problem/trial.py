"""One solve of a problem that was made to have a known answer, and its errors."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fem.arrays import Array, Sparse
from fem.problem.model import ProblemModel
from fem.solver.body import STEADY, TIME, Held
from fem.solver.linear.direct import Solver
from fem.solver.steady import solve_steady
from fem.solver.system import System, Tangent
from fem.solver.time.stepper import Stepper
from fem.solver.time.timeline import Timeline
from verification.checks.own_problem.exact import Exact
from verification.checks.own_problem.sources import Sources

_TOLERANCE = 1e-9
_LEAST_SPAN = 1e-3
"""A field that hardly varies is measured against this share of its size."""


class Errors(NamedTuple):
    """Each is a share of the exact field's own measure.

    Attributes:
        largest: At any node, against the field's range.
        mean: The root mean square, likewise.
        energy: √∫ k|∇e|², or with σ for the potential.
        round_off: About the most that round-off can add at a node.
    """

    largest: float
    mean: float
    energy: float
    round_off: float


class Trial:
    """The problem keeps its own loads and conditions, and gains the manufactured sources."""

    def __init__(self, model: ProblemModel, temperature: Exact, potential: Exact | None) -> None:
        self._model, self._T, self._U = model, temperature, potential
        self._sources = sources = Sources(model, temperature, potential)
        nodes, circuit = model.held.nodes, model.circuit
        if circuit and potential:
            load = _last_few(sources.current)
            circuit = circuit.forced(load, potential.nodal(0.0), varies=model.problem.transient)
        body = model.body_with(circuit)
        own_source, heat = body.source or (lambda _: np.zeros(1)), _last_few(sources.heat)
        forced = replace(
            body,
            held=[Held(nodes, lambda time: temperature.nodal(time)[nodes])],
            source=lambda time: own_source(time) + heat(time),
        )
        self._circuit, self._system = circuit, System({"body": forced})

    def steady(self) -> dict[str, Errors]:
        return self._errors(solve_steady(self._system, tolerance=_TOLERANCE), 0.0, None)

    def stepped(self, duration: float, steps: int) -> dict[str, Errors]:
        initial = self._T.nodal(0.0) - self._model.start_C
        stepper = Stepper(self._system, Timeline(np.array([0, duration])), _TOLERANCE, initial)
        *_, last = stepper.even_steps(steps)
        return self._errors(last.stages[2].state, duration, duration)

    def _errors(self, rise: Array, time: float, duration: float | None) -> dict[str, Errors]:
        model, sources = self._model, self._sources
        noise = _round_off(model.body.stiffness, _solver(model, duration), rise)
        T = model.start_C + rise
        found = {"temperature": _measured(self._T, T, noise, sources.thermal_flow, time)}
        if self._circuit and self._U:
            current = self._circuit.current_at(rise, time)
            resistivity = self._circuit.resistivity(rise)
            U = current.potential(resistivity, 1e-11)
            noise = _round_off(current.space.stiffness(1 / resistivity), current.solve, U)
            found["potential"] = _measured(self._U, U, noise, sources.electrical_flow, time)
        return found


def joule_rise_K(
    model: ProblemModel, temperature: Exact, potential: Exact, duration: float | None
) -> float:
    """About how far this potential's heat alone would warm the body."""
    heat = Sources(model, temperature, potential).joule_heat(0.0)
    return float(abs(_solver(model, duration)(heat)).max())


def _solver(model: ProblemModel, duration: float | None) -> Solver:
    """From a nodal load to its rise: steady, or after one backward step of that duration."""
    signals = {STEADY: 1.0, TIME: 0.0}
    tangent = Tangent(model.system, np.zeros(model.space.size), signals)
    return tangent.solver(1 / duration if duration else 0.0, signals)


def _round_off(stiffness: Sparse, solve: Solver, field: Array) -> float:
    """The response to the last digit of each node's balance. Slender cells make it large."""
    return float(abs(solve(np.finfo(float).eps * (abs(stiffness) @ abs(field)))).max())


def _last_few(load: Callable[[float], Array]) -> Callable[[float], Array]:
    """An iteration asks for the same time again and again."""
    return lru_cache(maxsize=4)(load)


def _measured(
    exact: Exact, found: Array, noise: float, flow_of: Callable[[Array, float], Array], time: float
) -> Errors:
    space, cells, nodal = exact.space, exact.space.cells, exact.nodal(time)
    span = max(np.ptp(nodal), _LEAST_SPAN * abs(nodal).max()) or 1.0

    def energy(slope: Array) -> float:
        return float(np.sqrt(cells.weights @ np.sum(slope * flow_of(slope, time), axis=0)))

    slope, error = exact.slope(time), cells.at(found) - exact.at(cells, time)
    gentlest = np.full_like(slope, _LEAST_SPAN * span / np.ptp(space.nodes, axis=1).max())
    return Errors(
        float(abs(found - nodal).max() / span),
        float(np.sqrt(cells.weights @ error**2 / cells.measure) / span),
        energy(space.gradient(found) - slope) / max(energy(slope), energy(gentlest)),
        float(noise / span),
    )
