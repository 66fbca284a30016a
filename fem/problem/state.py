"""A problem's last state as finite element functions: to read at points, and to integrate."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import skfem

from fem.arrays import Array, Sparse
from fem.errors import InputError, suggestion
from fem.problem.probes import probe_rows
from fem.problem.problem import Problem
from fem.solver.space import MeshSpace
from meshes import MeshError


@dataclass(frozen=True, eq=False)
class State:
    problem: Problem
    space: MeshSpace
    temperature_C: Array
    potential_V: Array
    unconnected: Array
    """The nodes whose potential has no meaning."""

    def at(self, points: Sequence[Sequence[float]]) -> list[tuple[float, float | None]]:
        try:
            return self.read(probe_rows(self.problem, self.space, points))
        except MeshError as error:
            raise InputError(f"{self.problem.origin}: {error}") from None

    def read(self, rows: Sparse) -> list[tuple[float, float | None]]:
        unconnected = abs(rows) @ self.unconnected
        potentials = np.where(unconnected, np.array(None), rows @ self.potential_V)
        return list(zip((rows @ self.temperature_C).tolist(), potentials.tolist(), strict=True))

    def integral(self, integrand: Callable[[Any], Any], over: str | None) -> float:
        form = integrand.form if isinstance(integrand, skfem.Functional) else integrand

        def weighted(w: Any) -> Any:
            x = np.asarray(w.x)
            values = np.asarray(form(w))
            if values.shape not in ((), x.shape[1:]) or not np.isfinite(values).all():
                raise InputError("integrate: the integrand must give one finite number a point.")
            return values * self.space.extent_at(x.reshape(len(x), -1)).reshape(x.shape[1:])

        fields = {"temperature_C": self.temperature_C, "potential_V": self.potential_V}
        return float(skfem.Functional(weighted).assemble(self._basis(over), **fields))

    def _basis(self, over: str | None) -> Any:
        basis, mesh = self.space.basis, self.space.mesh
        regions, boundaries = mesh.subdomains, mesh.boundaries or {}
        if over is None:
            return basis
        if (name := str(over)) in regions:
            cells, rule = regions[name], (basis.X, basis.W)
            return skfem.Basis(mesh, basis.elem, elements=cells, quadrature=rule, dofs=basis.dofs)
        if name in boundaries:
            facets, degree = boundaries[name], 2 * self.space.order + 2
            return skfem.FacetBasis(
                mesh, basis.elem, facets=facets, intorder=degree, dofs=basis.dofs
            )
        mend = suggestion(name, [*regions, *boundaries])
        raise InputError(f"integrate: over: the mesh has no group '{name}'. {mend}")
