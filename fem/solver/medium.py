"""The materials of a body, evaluated at its quadrature points."""

from collections.abc import Callable, Mapping
from operator import attrgetter

import numpy as np

from fem.arrays import Array, Indices
from fem.materials.lookup import Material
from fem.solver.space import Space


class Medium:
    """One material throughout, or one for each named region."""

    def __init__(self, space: Space, materials: Material | Mapping[str, Material]) -> None:
        self._count = len(space.cells.weights)
        self._parts: list[tuple[Indices, Material]]
        if isinstance(materials, Material):
            self._parts = [(np.arange(self._count), materials)]
        else:
            self._parts = [(space.region(name), material) for name, material in materials.items()]
        self.varies_in_conductivity = self._varies("conductivity")
        self.varies_in_capacity = self._varies("density") or self._varies("specific_heat")
        self.varies_in_resistivity = self._varies("resistivity")
        self.constant = not (
            self.varies_in_conductivity or self.varies_in_capacity or self.varies_in_resistivity
        )

    def conductivity(self, temperature: Array | float) -> Array:
        return self._evaluate(attrgetter("conductivity"), temperature)

    def capacity(self, temperature: Array | float) -> Array:
        return self._evaluate(attrgetter("capacity"), temperature)

    def enthalpy(self, temperature: Array | float) -> Array:
        return self._evaluate(attrgetter("enthalpy"), temperature)

    def resistivity(self, temperature: Array | float) -> Array:
        return self._evaluate(attrgetter("resistivity"), temperature)

    def _varies(self, name: str) -> bool:
        return not all(getattr(material, name).constant for _, material in self._parts)

    def _evaluate(
        self, law_of: Callable[[Material], Callable[[Array], Array]], temperature: Array | float
    ) -> Array:
        if len(self._parts) == 1:
            return np.asarray(law_of(self._parts[0][1])(np.asarray(temperature, dtype=float)))
        everywhere, values = np.broadcast_to(temperature, self._count), np.empty(self._count)
        for points, material in self._parts:
            values[points] = law_of(material)(everywhere[points])
        return values
