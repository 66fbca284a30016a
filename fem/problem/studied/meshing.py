"""A problem's meshes, for a study of refinement."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import skfem

from fem.arrays import Array, Indices
from fem.errors import InputError, silenced
from fem.model import Cache, Hottest, Meshes, Meshing, Resolution, Solved
from fem.problem.adaptivity import cell_errors
from fem.problem.problem import Problem
from fem.problem.seams import ends_inside_a_facet
from fem.problem.size import MOST_UNKNOWNS, count_unknowns
from fem.problem.solution import Solution
from fem.problem.solving import solve
from meshes.arcs import halved_onto_arcs
from meshes.cells import element_of, is_simplex, locate
from meshes.local_refinement import halved, triangulated
from meshes.outline import faces_for_curves, has_curved_cells
from meshes.refinement import refine_mesh

_LAYERS_A_LEVEL = 3
_OUTLINE_SAFETY_FACTOR = 3.0
"""The true outline need not be a conic, but it is about as far from the parabolas as one."""

FIXED_SHAPE = (
    "The uncertainties leave out the geometry: the mesh's straight cells seem to stand for a "
    "curve, and refinement keeps their polygon. That error can be far larger. Mesh it with curved "
    "(second-order) cells, or give refine a series of finer meshes (--mesh)."
)
CURVED_SHAPE = (
    "The uncertainties leave out the geometry: refinement keeps the parabolas of the mesh's curved "
    "cells, which only approach the true outline. To include that error, give refine a series "
    "of finer meshes from your mesher (--mesh)."
)


class ProblemMeshing(Meshing):
    def __init__(self, problem: Problem) -> None:
        self._problem, mesh = problem, problem.mesh
        self.settings = Resolution(
            problem.level, problem.order, problem.tolerance, problem.substeps
        )
        finest = max(
            level
            for level in range(problem.level + 3)
            if count_unknowns(mesh, level, problem.order) <= MOST_UNKNOWNS[mesh.dim()]
        )
        self.levels, self.has_steps = (
            tuple(range(max(finest - 2, 0), finest + 1)),
            problem.transient,
        )
        self.is_ragged = ends_inside_a_facet(problem._seams)
        curved = has_curved_cells(mesh)
        self._tries_arcs = curved and mesh.dim() == 2 and finest > 0
        if faces_for_curves(mesh):
            self.left_out = (FIXED_SHAPE,)
        elif curved and not self._tries_arcs:
            self.left_out = (CURVED_SHAPE,)

    def meshes(self, level: int) -> Meshes:
        return {"mesh": refine_mesh(self._problem.mesh, times=level)}

    def solve(self, settings: Resolution, cache: Cache) -> Solution:
        return solve(replace(self._problem, **settings.solver))

    def series(self, meshes: Sequence[Any]) -> Meshing:
        return _Series(self._problem, meshes)

    def outline_errors(self) -> Mapping[str, float]:
        """From the change when the curved cells' parabolas become arcs of circles or ellipses."""
        if not self._tries_arcs:
            return {}
        mesh = self._problem.mesh
        with silenced():
            kept, arcs = (
                self.solve_on({"mesh": each}, self.settings).quantities()
                for each in (refine_mesh(mesh), halved_onto_arcs(mesh))
            )
        return {name: _OUTLINE_SAFETY_FACTOR * abs(arcs[name] - kept[name]) for name in kept}

    def hottest(self, solved: Solved) -> Hottest | None:
        return solved._hottest if isinstance(solved, Solution) else None

    def levels_for_a_bar(self, solved: Solved) -> Sequence[int]:
        finest = min(max(self.settings.level + 1, 2), self.levels[-1])
        return range(finest, max(finest - 3, -1), -1)

    def adapting(self, quantity: str) -> Meshing:
        problem, mesh = self._problem, self._problem.mesh
        if mesh.dim() == 3 and not is_simplex(mesh):
            raise InputError(
                f"{problem.origin}: mesh: hexahedra cannot be refined cell by cell. Mesh it with "
                "tetrahedra, or refine without --adapt."
            )
        # A probe just off the mesh would be well off a finer one.
        probes = {name: _onto(mesh, point) for name, point in problem.probes.items()}
        own = {name: at for name, at in probes.items() if quantity.startswith(f"probes.{name}.")}
        known = own or not quantity.startswith("probes")
        return ProblemMeshing(replace(problem, probes=own if known else probes))

    def start(self) -> Meshes:
        mesh = self.meshes(self._problem.level)["mesh"]
        return {"mesh": mesh if is_simplex(mesh) else triangulated(mesh)}

    def graded(self, level: int) -> Meshes:
        """Towards the rim of each boundary or interface that has a condition."""
        mesh = self.uniform(level)["mesh"]
        names = [*self._problem.boundaries, *self._problem.interfaces]
        for _ in range(_LAYERS_A_LEVEL * (level + 1) if mesh.dim() == 2 else level + 1):
            rims = [np.arange(0), *(_rim(mesh, name) for name in names)]
            touching = np.isin(mesh.t, np.concatenate(rims)).any(axis=0)
            mesh = halved(mesh, np.flatnonzero(touching))
        return {"mesh": mesh}

    def uniform(self, level: int) -> Meshes:
        return {"mesh": refine_mesh(self.start()["mesh"], times=level)}

    def solve_on(self, meshes: Meshes, settings: Resolution) -> Solution:
        return solve(self._on(meshes, settings))

    def cell_errors(self, meshes: Meshes, order: int, quantity: str) -> Mapping[str, Array]:
        return {
            "mesh": cell_errors(self._on(meshes, self.settings._replace(order=order)), quantity)
        }

    def _on(self, meshes: Meshes, settings: Resolution) -> Problem:
        return replace(self._problem, mesh=meshes["mesh"], **settings._replace(level=0).solver)


class _Series(ProblemMeshing):
    """The problem's own mesh joins a series of fewer than three."""

    def __init__(self, problem: Problem, meshes: Sequence[Any]) -> None:
        super().__init__(problem)
        variants = [replace(problem, mesh=mesh, level=0) for mesh in meshes]
        if len(variants) < 3 and all(each.nelements != problem.mesh.nelements for each in meshes):
            variants.append(replace(problem, level=0))
        self._variants = sorted(variants, key=lambda variant: variant.mesh.nelements)
        self._cells = cells = [int(variant.mesh.nelements) for variant in self._variants]
        if len(set(cells)) < max(len(cells), 2):
            raise InputError(
                "mesh: give meshes of different fineness, three if you can. "
                f"These have {', '.join(map(str, cells))} cells."
            )
        if any(variant.mesh.dim() != problem.mesh.dim() for variant in variants):
            raise InputError(f"mesh: the problem is {problem.mesh.dim()}D, so every mesh must be.")
        self.settings, self.levels = self.settings._replace(level=0), tuple(range(len(cells)))
        # The series shows the outline's error, unless its meshes all draw the same outline.
        self._tries_arcs, self.left_out = False, ()
        before, last = (variant.mesh for variant in self._variants[-2:])
        if 0 < faces_for_curves(last) <= faces_for_curves(before):
            self.left_out = (FIXED_SHAPE,)
        elif has_curved_cells(last) and _have_one_shape(before, last, problem.regions):
            self.left_out = (CURVED_SHAPE,)

    def meshes(self, level: int) -> Meshes:
        return {"mesh": self._variants[level].mesh}

    def solve(self, settings: Resolution, cache: Cache) -> Solution:
        return solve(replace(self._variants[settings.level], **settings._replace(level=0).solver))

    def size(self, level: int) -> float:
        return float((self._cells[0] / self._cells[level]) ** (1 / self._problem.mesh.dim()))


def _have_one_shape(first: Any, second: Any, regions: Iterable[str]) -> bool:
    """Whether each region has the same size in both, to round-off."""

    def sizes(mesh: Any) -> list[float]:
        cells = skfem.Basis(mesh, element_of(mesh, 1), intorder=4).dx.sum(axis=1)
        return [cells[mesh.subdomains[name]].sum() for name in regions]

    return np.allclose(sizes(first), sizes(second), rtol=1e-9, atol=0)


def _rim(mesh: Any, name: str) -> Indices:
    """The vertices where a group of facets ends."""
    facets = mesh.facets[:, mesh.boundaries[name]]
    sides = np.hstack([np.delete(facets, corner, axis=0) for corner in range(len(facets))])
    unique, counts = np.unique(np.sort(sides, axis=0), axis=1, return_counts=True)
    return np.unique(unique[:, counts == 1])


def _onto(mesh: Any, point: Any) -> list[float]:
    cell, local = locate(mesh, point)
    place = mesh.mapping().F(np.reshape(local, (-1, 1)), tind=np.array([cell]))
    return list(place.ravel().tolist())
