"""A problem as one body of the conduction core, and the heat that crosses its boundaries."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem.arrays import Array
from fem.errors import InputError
from fem.heat_transfer.exposure import radiation_coefficient
from fem.problem.conditions import Circuit, Fixed, Island, parts_of
from fem.problem.problem import Boundary, Problem
from fem.problem.validity import Validity
from fem.solver.body import STEADY, TIME, Cooling, HeatedBody, Held
from fem.solver.fields import Field, body_field, straight_cells
from fem.solver.medium import Medium
from fem.solver.quadrature import Quadrature
from fem.solver.space import MeshSpace
from fem.solver.system import System
from meshes import refine_mesh

_SIGNALS = {STEADY: 1.0, TIME: 0.0}
_ROOM_C = 20.0


class Flows(NamedTuple):
    """In W, or in J over a time. `entering` is by boundary, in the problem's order."""

    joule: float
    source: float
    entering: Array


class ProblemModel:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.start_C = problem, _start(problem)
        mesh = refine_mesh(problem.mesh, times=problem.level) if problem.level else problem.mesh
        self.space = space = MeshSpace(mesh, problem.order, problem.thickness_m or 1.0)
        self.validity = Validity(problem, space, self.start_C)
        self.held = held = Fixed(problem, space, "temperature_C")
        self._check_solid()
        parts, medium = parts_of(problem, space), Medium(space, problem.regions)
        if not problem.transient:
            self._check_anchored(parts)
        resistivity = medium.resistivity(self.start_C)
        self.circuit = Circuit(problem, space, parts, resistivity) if problem.electrical else None

        self._coolings: dict[str, Cooling] = {}
        self._fluxes: dict[str, Array] = {}
        for name, boundary in problem.boundaries.items():
            if boundary.ambient_C is not None:
                self._coolings[name] = _cooling(space.boundary(name), boundary, self.start_C)
            if boundary.flux_W_per_m2:
                self._fluxes[name] = space.boundary(name).load(boundary.flux_W_per_m2)
        density = np.zeros(len(space.cells.weights))
        for name, heat in problem.heat_W_per_m3.items():
            density[space.region(name)] += heat
        self._source = float(space.cells.weights @ density)
        self.body = HeatedBody(
            space,
            medium,
            self.start_C,
            coolings=list(self._coolings.values()),
            heatings={STEADY: sum(self._fluxes.values(), space.cells.load(density))},
            currents=[self.circuit.current] if self.circuit else [],
            held=[Held(held.nodes, lambda _: held.values[held.nodes])],
        )
        self.system = System({"body": self.body})

    def flows(self, rise: Array, storing: Array | float, tolerance: float) -> Flows:
        """`storing` is each node's gain of heat. A fixed temperature makes up what is missing."""
        balance = self.body.balance(rise, _SIGNALS, tolerance)
        entering = dict.fromkeys(self.problem.boundaries, 0.0)
        entering |= self.held.totals(storing - balance.net)
        for name, load in self._fluxes.items():
            entering[name] += load.sum()
        for name, cooling in self._coolings.items():
            flux = cooling.flux(self.start_C, cooling.surface.at(rise), _SIGNALS)
            entering[name] -= float(cooling.surface.weights @ flux)
        return Flows(balance.joule, self._source, np.array(list(entering.values())))

    def resistivity(self, rise: Array) -> Array:
        return self.body.medium.resistivity(self.start_C + self.space.cells.at(rise))

    def field(self, frames: Sequence[tuple[float, Array]]) -> Field:
        """Each frame is a time and a rise."""
        current = self.circuit.current if self.circuit else None
        driven = [(time, rise, 1.0) for time, rise in frames]
        field = body_field(self.body, straight_cells(self.space), current, driven)
        if self.circuit is None:
            return field
        potentials = [self.circuit.absolute(each) for each in field.potential_V]
        return replace(field, potential_V=np.array(potentials))

    def _check_solid(self) -> None:
        problem, size = self.problem, self.space.size
        given = {"time.initial_C": np.zeros(size)} if problem.transient else {}
        for name, boundary in problem.boundaries.items():
            if boundary.temperature_C is not None:
                rise = given[f"boundaries.{name}.temperature_C"] = np.full(size, -np.inf)
                rise[self.space.nodes_on(name)] = boundary.temperature_C - self.start_C
        for key, rise in given.items():
            if region := self.validity.exceeded(rise):
                self.validity.require_melt(region)
                raise InputError(
                    f"{problem.origin}: {key}: region '{region}' is molten at this temperature. "
                    f"Give one below {self.validity.melting_C[region]:g} °C."
                )

    def _check_anchored(self, parts: list[Island]) -> None:
        anchored = np.zeros(self.space.size, dtype=bool)
        for name, boundary in self.problem.boundaries.items():
            if boundary.temperature_C is not None or boundary.h_W_per_m2K or boundary.emissivity:
                anchored[self.space.nodes_on(name)] = True
        for part in parts:
            if not anchored[part.nodes].any():
                raise InputError(
                    f"{self.problem.origin}: boundaries: {part} is floating: with no fixed "
                    "temperature, convection or radiation, it has no steady state. Give a boundary "
                    "of it temperature_C, h_W_per_m2K or emissivity, or add [time]."
                )


def _start(problem: Problem) -> float:
    """The initial temperature, or the first guess at a steady one."""
    if problem.initial_C is not None:
        return problem.initial_C
    boundaries = problem.boundaries.values()
    held = [b.temperature_C for b in boundaries if b.temperature_C is not None]
    # Radiation has no slope near absolute zero, so a cold sky makes a poor guess.
    around = [max(b.ambient_C, _ROOM_C) for b in boundaries if b.ambient_C is not None]
    return min(held or around or [_ROOM_C])


def _cooling(surface: Quadrature, boundary: Boundary, start_C: float) -> Cooling:
    h, emissivity, air_C = boundary.h_W_per_m2K or 0.0, boundary.emissivity, boundary.ambient_C or 0
    if not emissivity:
        return Cooling(surface, h, air_C - start_C)
    return Cooling(
        surface, lambda T, _: h + radiation_coefficient(T, air_C, emissivity), air_C - start_C
    )
