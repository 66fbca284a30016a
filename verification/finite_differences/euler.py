"""Backward Euler on the heat balances of bodies that are tied together. The unknowns are rises."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from math import isclose, nan
from typing import TypeAlias

import numpy as np
from scipy import sparse

from fem.arrays import Array, Indices, Sparse
from fem.materials.lookup import Material
from fem.standstill.air import Coefficient
from fem.standstill.drive import AIR_RISE, CURRENT_SQUARED
from verification.finite_differences.network import GridCircuit, Network, factorised

Signals: TypeAlias = Mapping[str, float]
Heats: TypeAlias = tuple[float, float]


@dataclass(frozen=True)
class GridBody:
    network: Network
    material: Material
    h: Coefficient
    start_C: float = 0.0
    ceiling_C: float = np.inf
    """Properties are held above this, where only an iteration's trial values go."""
    circuit: GridCircuit | None = None
    axial: Array | float = 0.0
    """(J/I)² of the current along the wire, which needs no potential."""

    @cached_property
    def linear(self) -> bool:
        return self.material.constant and not callable(self.h)

    def celsius(self, rise: Array) -> Array:
        return np.asarray(np.minimum(self.start_C + rise, self.ceiling_C))

    def stored(self, rise: Array) -> Array:
        material = self.material
        if material.density.constant and material.specific_heat.constant:
            return self._first_capacities * rise
        held = self.celsius(rise)
        beyond = material.capacity(held) * (self.start_C + rise - held)
        gained = material.enthalpy(held) - material.enthalpy(self.start_C)
        return self.network.volumes * (gained + beyond)

    def joule(self, rise: Array, signals: Signals) -> Array:
        constant = self.material.resistivity.constant
        return signals[CURRENT_SQUARED] * (self._first_joule if constant else self._joule(rise))

    def loss(self, rise: Array, signals: Signals) -> Array:
        return self._films(rise, signals) * (rise - signals[AIR_RISE])

    def net(self, rise: Array, signals: Signals) -> Array:
        """The heat that each node gains, in W."""
        return self.balance(rise, signals)[0]

    def balance(self, rise: Array, signals: Signals) -> tuple[Array, Heats]:
        """`net`, and the whole body's Joule heat and loss."""
        if self.material.conductivity.constant:
            conducted = self._first_conduction @ rise
        else:
            conducted = self.network.outflow(self._conductances(rise), rise)
        joule, loss = self.joule(rise, signals), self.loss(rise, signals)
        return joule - loss - conducted, (float(joule.sum()), float(loss.sum()))

    def matrix(self, rise: Array, signals: Signals, step: float) -> Sparse:
        """The derivative of stored/step − net, with the properties held as they are."""
        diagonal = self._capacities(rise) / step + self._films(rise, signals)
        return self.network.matrix(self._conductances(rise), diagonal)

    def _films(self, rise: Array, signals: Signals) -> Array:
        if not callable(self.h):
            return self.h * self.network.exposed
        films, (nodes, areas) = np.zeros(len(rise)), self._surface
        films[nodes] = areas * self.h(self.celsius(rise[nodes]), signals)
        return films

    def _capacities(self, rise: Array) -> Array:
        return self.network.volumes * self.material.capacity(self.celsius(rise))

    def _conductances(self, rise: Array) -> Array:
        return self.network.conductances(self.material.conductivity(self.celsius(rise)))

    def _joule(self, rise: Array) -> Array:
        resistivity = self.material.resistivity(self.celsius(rise))
        along = resistivity * self.axial * self.network.volumes
        return along + self.circuit.joule(resistivity) if self.circuit else along

    @cached_property
    def _first_capacities(self) -> Array:
        return self._capacities(np.zeros(self.network.size))

    @cached_property
    def _first_conduction(self) -> Sparse:
        return self.network.matrix(self._conductances(np.zeros(self.network.size))).tocsr()

    @cached_property
    def _surface(self) -> tuple[Indices, Array]:
        nodes = np.flatnonzero(self.network.exposed)
        return nodes, self.network.exposed[nodes]

    @cached_property
    def _first_joule(self) -> Array:
        return self._joule(np.zeros(self.network.size))


Weights: TypeAlias = Mapping[str, Array]
"""By body: a weight for each of its unknowns."""

_MOST_ITERATIONS = 30
_ITERATIONS_BETWEEN_FACTORS = 3


@dataclass(frozen=True)
class Tie:
    """A flow q, with `senses`·T = Rq, that leaves the nodes in the shares `drains`."""

    senses: Weights
    drains: Weights
    resistance: str | None = None
    """The name of the signal R. Without one, R is 0."""


class BackwardEuler:
    """One LU serves for as long as the step stays the same and the iteration converges fast."""

    def __init__(
        self, bodies: Mapping[str, GridBody], ties: Sequence[Tie] = (), tolerance: float = 1e-6
    ) -> None:
        self.bodies, self._ties, self._tolerance = bodies, ties, tolerance
        ends = [0, *accumulate(body.network.size for body in bodies.values())]
        self.nodes = {name: slice(*each) for name, each in zip(bodies, pairwise(ends), strict=True)}
        self.size = ends[-1]
        self._senses = np.reshape([self.spread(tie.senses) for tie in ties], (-1, self.size))
        self._drains = np.reshape([self.spread(tie.drains) for tie in ties], (-1, self.size))
        self._linear = all(body.linear for body in bodies.values())
        self._factorised_step = nan
        self.heats: dict[str, Heats] = {}
        """By body, those that the last step balanced. Empty if it needed no iteration."""

    def spread(self, weights: Weights) -> Array:
        spread = np.zeros(self.size)
        for name, own in weights.items():
            spread[self.nodes[name]] = own
        return spread

    def advance(
        self, before: Array, step: float, signals: Signals, load: Array, guess: Array | None = None
    ) -> tuple[Array, Array] | None:
        """The rises and the ties' flows after a step, or None if the iteration does not settle.

        `signals` and `load`, the heat given to each node, are those at the step's end.
        """
        parts = [(body, self.nodes[name]) for name, body in self.bodies.items()]
        stored = np.concatenate([body.stored(before[own]) for body, own in parts])
        resistances = np.diag([signals[t.resistance] if t.resistance else 0.0 for t in self._ties])
        rise = before if guess is None else guess
        for iteration in range(_MOST_ITERATIONS):
            slow = iteration > 0 and iteration % _ITERATIONS_BETWEEN_FACTORS == 0
            if slow or not isclose(step, self._factorised_step):
                self._factorise([b.matrix(rise[own], signals, step) for b, own in parts], step)
            nets, heats = zip(*(b.balance(rise[own], signals) for b, own in parts), strict=True)
            storing = np.concatenate([b.stored(rise[own]) for b, own in parts]) - stored
            untied = rise + self._solve(np.concatenate(nets) - storing / step + load)
            flows = np.linalg.solve(self._compliance + resistances, self._senses @ untied)
            last, rise = rise, untied - self._responses @ flows
            if self._linear or abs(rise - last).max() <= self._tolerance * abs(rise).max():
                self.heats = {} if self._linear else dict(zip(self.bodies, heats, strict=True))
                return rise, flows
        return None

    def _factorise(self, matrices: Sequence[Array], step: float) -> None:
        # A tie can reach every node of a body. Eliminating it by hand keeps the matrix sparse.
        self._solve = factorised(sparse.block_diag(matrices))
        self._responses = self._solve(self._drains.T)
        self._compliance = self._senses @ self._responses
        self._factorised_step = step
