"""Which cells cause the error in one quantity: the dual-weighted residual method.

The dual temperature θ and the dual potential ζ say how the quantity changes with a unit of heat
or of current put in at each place. With e(·) the part of a field that elements of one order less
cannot hold, a cell's share of those elements' error is about

    ‖e(T)‖ ‖e(θ)‖ + ‖e(U)‖ ‖e(ζ)‖ + |θ| ‖e(U)‖²,

in the energy norms ∫ k|∇·|² and ∫ σ|∇·|² over the cell. The last term is the Joule heat's.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import cast

import numpy as np

from fem.arrays import Array
from fem.solver.body import HeatedBody, Signals
from fem.solver.current import SolvedCurrent
from fem.solver.linear.iterative import conjugate_gradients
from fem.solver.spaces.jointed import contacts_of
from fem.solver.spaces.space import MeshSpace, element_on
from fem.solver.system import System, Tangent
from meshes.cells import shape_functions

_SWEEPS = 2
_DUAL_TOLERANCE = 1e-6
_RIVAL_PEAKS = 0.8
"""A coarse mesh may read a hot spot this much too low, so such spots count as the peak too."""


@dataclass(frozen=True)
class Goal:
    """A quantity, to first order. Each part is by body, and nodal."""

    temperatures: Mapping[str, Array] = field(default_factory=dict)
    potentials: Mapping[str, Array] = field(default_factory=dict)
    """Its weights on the two fields."""
    heats: Mapping[str, Array] = field(default_factory=dict)
    currents: Mapping[str, Array] = field(default_factory=dict)
    """Its weights on what enters at the fixed nodes."""
    power: tuple[str, ...] = ()
    """The bodies whose Joule heat it sums."""
    contact: str | None = None
    """The name of the one whose heat it is."""


def errors_by_cell(
    system: System, state: Array, signals: Signals, goal: Goal, time: float | None = None
) -> dict[str, Array]:
    """For each meshed body, in the quantity's unit. The elements are quadratic or cubic.

    At a `time` from the start, the dual problem is one backward step of that length.
    """
    solve = Tangent(system, state, signals, adjoint=True).solver(1 / time if time else 0.0, signals)
    zero, rises = np.zeros(system.size), {name: state[own] for name, own in system.parts.items()}
    meshed = {name: b for name, b in system.bodies.items() if isinstance(b.space, MeshSpace)}
    flows = {
        name: _Flow(body, current, rises[name], signals[body.joule_signal], name, goal)
        for name, body in meshed.items()
        for current in body.currents
        if isinstance(current, SolvedCurrent)
    }
    held, load = zero, sum((system.spread(*each) for each in goal.temperatures.items()), zero)
    for name, weights in goal.heats.items():
        stiffness = system.bodies[name].linearised(rises[name], signals)[0]
        held = held - system.spread(name, weights)
        load = load + system.spread(name, stiffness @ weights)

    dual = held + solve(load)
    for _ in range(_SWEEPS):
        back = (system.spread(n, f.feedback(dual[system.parts[n]])) for n, f in flows.items())
        dual = held + solve(sum(back, load))

    errors: dict[str, Array] = {}
    for name, body in meshed.items():
        own, space = dual[system.parts[name]], cast(MeshSpace, body.space)
        k = body.medium.conductivity(body.start_C + body.space.cells.at(rises[name]))
        errors[name] = _unresolved(space, k, rises[name]) * _unresolved(space, k, own)
        errors[name] += flows[name].errors(own) if name in flows else 0.0
    return errors


class _Flow:
    """The current's part in the dual problem."""

    def __init__(
        self,
        body: HeatedBody,
        current: SolvedCurrent,
        rise: Array,
        drive: float,
        name: str,
        goal: Goal,
    ) -> None:
        self._space, self._solve = cast(MeshSpace, current.space), current.solve
        temperature, none = body.start_C + body.space.cells.at(rise), np.zeros(body.space.size)
        resistivity = body.medium.resistivity(temperature)
        self._sigma = 1 / resistivity
        self._slope = 1 / body.medium.resistivity(temperature + 1) - self._sigma
        self._potential = current.potential(resistivity, 1e-8)
        self._field = self._space.gradient(self._potential)
        self._held, self._load = -goal.currents.get(name, none), goal.potentials.get(name, none)
        self._drive, self._counted, self._goal = drive, float(name in goal.power), goal

    def feedback(self, dual: Array) -> Array:
        """The quantity's weights on the temperature, by way of the resistivity."""
        space = self._space
        change = self._worth(dual) * self._field - space.gradient(self._dual_potential(dual))
        return space.cells.load(self._slope * np.sum(space.along_grain(self._field) * change, 0))

    def errors(self, dual: Array) -> Array:
        own = _unresolved(self._space, self._sigma, self._potential)
        weight = _unresolved(self._space, self._sigma, self._dual_potential(dual))
        worth = abs(self._worth(dual)).reshape(len(own), -1).mean(axis=1)
        return np.asarray(own * weight + worth * own**2)

    def _worth(self, dual: Array) -> Array:
        """Of a watt of Joule heat, at each point."""
        return self._drive * (self._space.cells.at(dual) + self._counted)

    def _dual_potential(self, dual: Array) -> Array:
        space = self._space
        flow = self._sigma * space.along_grain(self._field)
        load = self._load + space.divergence(2 * space.cells.weights * self._worth(dual) * flow)
        for contact in contacts_of(space):
            share, jump = contact.first_share, contact.jump
            worth = share * contact.first.at(dual) + (1 - share) * contact.second.at(dual)
            worth += self._counted + (contact.name == self._goal.contact)
            crossing = contact.crossing(self._sigma, self._potential)
            load += jump.load(2 * worth * crossing * np.isfinite(contact.conductance))
        return conjugate_gradients(
            partial(space.conduct, self._sigma), self._solve, load, self._held, _DUAL_TOLERANCE
        )


def _unresolved(space: MeshSpace, conductivity: Array, nodal: Array) -> Array:
    """In each cell, the energy norm of what elements of one order less cannot hold."""
    own, lower = space.basis.elem, element_on(space.mesh.refdom, space.order - 1)
    down, up = shape_functions(own, lower.doflocs.T)[0], shape_functions(lower, own.doflocs.T)[0]
    nodes, remainder = space.basis.element_dofs, np.zeros(space.size)
    remainder[nodes] = nodal[nodes] - up.T @ (down.T @ nodal[nodes])
    slope = space.gradient(remainder)
    energy = space.cells.weights * conductivity * np.sum(slope * space.along_grain(slope), axis=0)
    return np.asarray(np.sqrt(energy.reshape(space.mesh.nelements, -1).sum(axis=1)))


def peak_weights(space: MeshSpace, rise: Array) -> Array:
    """1 at the hottest node, and as much again shared among the hot spots that rival it."""
    nodes, around = space.basis.element_dofs, rise.copy()
    np.maximum.at(around, nodes.ravel(), np.tile(rise[nodes].max(axis=0), len(nodes)))
    rivals = (rise == around) & (rise >= rise.min() + _RIVAL_PEAKS * np.ptp(rise))
    rivals[rise.argmax()] = False
    weights: Array = rivals / max(rivals.sum(), 1)
    weights[rise.argmax()] = 1
    return weights
