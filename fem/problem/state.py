"""A problem's last state as finite element functions: to read at points, and to integrate."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import isclose
from numbers import Real
from typing import Any

import numpy as np
import skfem
from skfem.generic_utils import OrientedBoundary

from fem.arrays import Array, Sparse
from fem.errors import InputError, suggestion
from fem.problem.probes import point_row
from fem.problem.problem import Problem
from fem.problem.stated import Touching, inner_facets, regions_of
from fem.solver.spaces.space import MeshSpace
from meshes import MeshError
from meshes.overlaps import covered_shares

_WHOLE_FACET = 0.97
"""Polygons for one curve cover each other only nearly."""


@dataclass(frozen=True, eq=False)
class State:
    problem: Problem
    space: MeshSpace
    temperature_C: Array
    potential_V: Array
    unconnected: Array
    """The nodes whose potential has no meaning."""
    seams: Sequence[Touching] = ()

    def at(self, point: Sequence[float], side: str | None) -> tuple[float, float | None]:
        if not all(isinstance(x, Real) for x in np.atleast_1d(np.array(point, dtype=object))):
            raise InputError("at: takes one point at a time, such as (0.1, 0.02), in metres.")
        try:
            return self.read(point_row(self.problem, self.space, point, side, "at"))[0]
        except MeshError as error:
            raise InputError(f"{self.problem.origin}: {error}") from None

    def read(self, rows: Sparse) -> list[tuple[float, float | None]]:
        unconnected = abs(rows) @ self.unconnected
        potentials = np.where(unconnected, np.array(None), rows @ self.potential_V)
        return list(zip((rows @ self.temperature_C).tolist(), potentials.tolist(), strict=True))

    def integral(
        self, integrand: Callable[[Any], Any], over: str | None, side: str | None
    ) -> float:
        form = integrand.form if isinstance(integrand, skfem.Functional) else integrand

        def weighted(w: Any) -> Any:
            x = np.asarray(w.x)
            values = np.asarray(form(_Members(w)))
            if values.shape not in ((), x.shape[1:]) or not np.isfinite(values).all():
                raise InputError("integrate: the integrand must give one finite number a point.")
            return values * self.space.extent_at(x.reshape(len(x), -1)).reshape(x.shape[1:])

        fields = {"temperature_C": self.temperature_C}
        fields |= {"potential_V": self.potential_V} if self.problem.electrical else {}
        bases = self._bases(over, side)
        sums = [float(skfem.Functional(weighted).assemble(each, **fields)) for each in bases]
        if not isclose(sums[0], sums[-1], rel_tol=1e-9):
            mesh = self.space.mesh
            beside = regions_of(mesh, mesh.f2t[:, mesh.boundaries[str(over)]], mesh.subdomains)
            raise InputError(
                f"integrate: over: '{over}' is a contact, and this differs between its sides. It "
                f'touches {beside}: name one side as side="REGION".'
            )
        return sums[0]

    def _bases(self, over: str | None, side: str | None) -> list[Any]:
        """One; or both sides' on a contact whose side is not named."""
        basis, mesh, name = self.space.basis, self.space.mesh, str(over)
        regions, boundaries = mesh.subdomains, mesh.boundaries or {}
        if side is not None and name not in boundaries:
            raise InputError("integrate: side: only facets have sides. Name their group in over.")
        if over is None:
            return [basis]
        if name in regions and side is None:
            own = {"elements": regions[name], "quadrature": (basis.X, basis.W), "dofs": basis.dofs}
            return [skfem.Basis(mesh, basis.elem, **own)]
        if name not in boundaries:
            mend = suggestion(name, [*regions, *boundaries])
            raise InputError(f"integrate: over: the mesh has no group '{name}'. {mend}")
        facets = boundaries[name]
        if lips := [s.pieces.facets.ravel() for s in self.seams if s.name == name]:
            outer = np.unique(np.concatenate(lips))
            ours = outer[np.isin(mesh.f2t[0, outer], regions.get(side, []))]
            if not 0 < len(ours) < len(outer):
                raise InputError(
                    f"integrate: over: '{name}' is a contact whose sides' nodes differ. It touches "
                    f'{regions_of(mesh, mesh.f2t[0, outer], regions)}: name one as side="REGION".'
                )
            if covered_shares(mesh, [s.pieces for s in self.seams])[ours].min() < _WHOLE_FACET:
                raise InputError(
                    f"integrate: over: '{name}' covers only a part of some facets of '{side}'. "
                    "Read its other side, or put nodes on the contact's edge."
                )
            facets = np.union1d(inner_facets(mesh, name), ours)
        if side is not None:
            inside = np.isin(mesh.f2t[:, facets], regions.get(side, []))
            if (inside[0] == inside[1]).any():
                raise InputError(
                    f"integrate: side: '{side}' is not the region on one side of every facet of "
                    f"'{name}', which touches {regions_of(mesh, mesh.f2t[:, facets], regions)}."
                )
            faces = [OrientedBoundary(facets, inside[1].astype(int))]
        elif name in self.problem.interfaces:
            faces = [OrientedBoundary(facets, np.full(len(facets), k)) for k in (0, 1)]
        else:
            faces = [facets]
        rule = {"intorder": 2 * self.space.order + 2, "dofs": basis.dofs}
        return [skfem.FacetBasis(mesh, basis.elem, facets=each, **rule) for each in faces]


class _Members(dict[str, Any]):
    """An integrand's `w`, which explains what it lacks."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]

    def __missing__(self, name: str) -> Any:
        cause = {
            "potential_V": ", as no boundary sets a potential or feeds a current",
            "n": " away from a boundary",
        }.get(name, "")
        raise InputError(f"integrate: w has no '{name}'{cause}. It has {', '.join(self)}.")
