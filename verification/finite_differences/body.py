"""The heat balance of one body's nodes. The unknown is the rise above the starting temperature."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from fem.arrays import Array, Sparse
from fem.materials.lookup import Material
from fem.standstill.air import Coefficient
from fem.standstill.drive import AIR_RISE, CURRENT_SQUARED
from verification.finite_differences.network import Network
from verification.finite_differences.potential import GridCircuit

Signals: TypeAlias = Mapping[str, float]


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
        constant = self.material.conductivity.constant
        conductances = self._first_conductances if constant else self._conductances(rise)
        conducted = self.network.outflow(conductances, rise)
        return self.joule(rise, signals) - self.loss(rise, signals) - conducted

    def matrix(self, rise: Array, signals: Signals, step: float) -> Sparse:
        """The derivative of stored/step − net, with the properties held as they are."""
        diagonal = self._capacities(rise) / step + self._films(rise, signals)
        return self.network.matrix(self._conductances(rise), diagonal)

    def _films(self, rise: Array, signals: Signals) -> Array:
        h = self.h(self.celsius(rise), signals) if callable(self.h) else self.h
        return h * self.network.exposed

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
    def _first_conductances(self) -> Array:
        return self._conductances(np.zeros(self.network.size))

    @cached_property
    def _first_joule(self) -> Array:
        return self._joule(np.zeros(self.network.size))
