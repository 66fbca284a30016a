"""A problem or a case, as something to solve on meshes that adaptivity chooses."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fem import Case, InputError, Problem, solve
from fem.arrays import Array, Indices
from fem.errors import suggestion
from fem.problem.adaptivity import cell_errors
from fem.standstill.adaptivity import OnMeshes
from fem.standstill.geometry import Geometry
from meshes import refine_mesh, strip_mesh
from meshes.cells import is_simplex, locate
from meshes.local_refinement import refine_rows, refine_triangles, triangulated
from verification.refinement.error_bars import time_errors, unrefined_errors
from verification.refinement.levels import noise_in
from verification.refinement.outline import FIXED_SHAPE, faces_for_curves
from verification.refinement.richardson import SAFETY_FACTOR
from verification.refinement.subjects import quantities_of

Meshes: TypeAlias = Mapping[str, Any]

_LAYERS_A_LEVEL = 3
_FINEST_OUTLINE = 3
_CASE_TOLERANCE = 1e-6
_FOR_MARKING = 1e-3


class Answer(NamedTuple):
    value: float
    unknowns: int
    floor: float
    """The error that no mesh lessens."""
    warnings: tuple[str, ...] = ()


class Adaptable(ABC):
    name: str
    order: int
    start: Meshes
    left_out: tuple[str, ...] = ()

    def __init__(self, quantity: str) -> None:
        self.quantity = quantity

    @abstractmethod
    def solve(self, meshes: Meshes, order: int) -> Answer: ...

    @abstractmethod
    def cell_errors(self, meshes: Meshes, order: int) -> Mapping[str, Array]:
        """Of the elements one below `order`, by mesh."""

    @abstractmethod
    def other_errors(self, meshes: Meshes, order: int, value: float) -> float:
        """Those of the time path and of the outline, which need further solves."""

    @abstractmethod
    def graded(self, level: int) -> Meshes:
        """Finer towards where the field is expected to be singular, without a solve."""

    def uniform(self, level: int) -> Meshes:
        return {name: refine_mesh(mesh, times=level) for name, mesh in self.start.items()}

    def refined(self, meshes: Meshes, marked: Mapping[str, Indices]) -> Meshes:
        return {name: _halved(mesh, marked[name]) for name, mesh in meshes.items()}

    def _chosen(self, quantities: Mapping[str, float]) -> float:
        if self.quantity not in quantities:
            raise InputError(
                f"adapt: '{self.quantity}' is not among this solve's quantities. "
                f"{suggestion(self.quantity, quantities)}"
            )
        return quantities[self.quantity]


def _halved(mesh: Any, cells: Indices) -> Any:
    if mesh.dim() != 2:
        return refine_mesh(mesh, cells=cells)
    return refine_triangles(mesh, cells) if is_simplex(mesh) else refine_rows(mesh, cells)


def adaptable(subject: Any, quantity: str, accuracy: float) -> Adaptable:
    if isinstance(subject, Case):
        return _Case(subject, quantity, accuracy)
    if isinstance(subject, Problem):
        return _Problem(subject, quantity)
    raise InputError(f"Only a case or a problem can be refined, not {type(subject).__name__}.")


class _Problem(Adaptable):
    def __init__(self, problem: Problem, quantity: str) -> None:
        super().__init__(quantity)
        mesh = problem.mesh
        if mesh.dim() == 3 and not is_simplex(mesh):
            raise InputError(
                f"{problem.origin}: mesh: hexahedra cannot be refined cell by cell. Mesh it with "
                "tetrahedra, or refine without --adapt."
            )
        self.name, self.order = problem.title or problem.origin, problem.order
        self.left_out = (FIXED_SHAPE,) if faces_for_curves(mesh) else ()
        # A probe just off the mesh would be well off a finer one.
        probes = {name: _onto(mesh, point) for name, point in problem.probes.items()}
        own = {name: at for name, at in probes.items() if quantity.startswith(f"probes.{name}.")}
        known = own or not quantity.startswith("probes")
        self._problem = replace(problem, probes=own if known else probes, level=0)
        mesh = refine_mesh(mesh, times=problem.level)
        self.start = {"mesh": mesh if is_simplex(mesh) else triangulated(mesh)}

    def solve(self, meshes: Meshes, order: int) -> Answer:
        solution = solve(self._on(meshes, order))
        found = solution.quantities()
        value = self._chosen(found)
        return Answer(value, solution.unknowns, noise_in(self.quantity, found), solution.warnings)

    def cell_errors(self, meshes: Meshes, order: int) -> Mapping[str, Array]:
        return {"mesh": cell_errors(self._on(meshes, order), self.quantity)}

    def other_errors(self, meshes: Meshes, order: int, value: float) -> float:
        if not self._problem.transient:
            return 0.0
        tighter = replace(
            self._on(meshes, order), tolerance=max(self._problem.tolerance / 10, 1e-9)
        )
        return time_errors({self.quantity: value}, solve(tighter).quantities())[self.quantity]

    def graded(self, level: int) -> Meshes:
        """Towards the rim of each boundary or interface that has a condition."""
        mesh = self.uniform(level)["mesh"]
        names = [*self._problem.boundaries, *self._problem.interfaces]
        for _ in range(_LAYERS_A_LEVEL * (level + 1) if mesh.dim() == 2 else level + 1):
            rims = [np.arange(0), *(_rim(mesh, name) for name in names)]
            touching = np.isin(mesh.t, np.concatenate(rims)).any(axis=0)
            mesh = _halved(mesh, np.flatnonzero(touching))
        return {"mesh": mesh}

    def _on(self, meshes: Meshes, order: int) -> Problem:
        return replace(self._problem, mesh=meshes["mesh"], order=order)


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


class _Case(Adaptable):
    def __init__(self, case: Case, quantity: str, accuracy: float) -> None:
        super().__init__(quantity)
        solver = case.solver
        if solver.model == "3d" or solver.method != "fem":
            raise InputError(
                f"{case.origin}: solver: adaptivity takes the finite elements in 1d or 2.5d. "
                "Change solver.model or solver.method, or refine without --adapt."
            )
        if quantity == "failure.time_s":
            raise InputError(
                "adapt: a melt's time cannot guide it. Set a limit, and take its time."
            )
        self.name, self.order = case.title or case.origin, solver.order
        tolerance = min(solver.tolerance, _CASE_TOLERANCE)
        self._case = case.with_values({"envelope": None, "solver.tolerance": tolerance})
        self._geometry = Geometry.of(case)
        self.start, self._outline_error = self.graded(0), 0.0
        if "wire_section" in self.start:
            self._follow_the_outline(accuracy)

    def solve(self, meshes: Meshes, order: int, tighten: float = 1.0) -> Answer:
        tolerance = max(self._case.solver.tolerance / tighten, 1e-9)
        case = self._case.with_values({"solver.order": order, "solver.tolerance": tolerance})
        result = OnMeshes(case, meshes).simulate(case, thinned=True)
        found = quantities_of(result)
        value = self._chosen(found)
        floor = noise_in(self.quantity, found) + unrefined_errors(result, found).get(
            self.quantity, 0
        )
        return Answer(value, result.unknowns, floor + self._outline_error, result.warnings)

    def cell_errors(self, meshes: Meshes, order: int) -> Mapping[str, Array]:
        case = self._case.with_values({"solver.order": order, "solver.tolerance": _FOR_MARKING})
        return OnMeshes(case, meshes).cell_errors(self.quantity)

    def other_errors(self, meshes: Meshes, order: int, value: float) -> float:
        tighter = self.solve(meshes, order, tighten=10).value
        return time_errors({"": value}, {"": tighter})[""]

    def graded(self, level: int) -> Meshes:
        return replace(self._geometry, level=level).meshes

    def uniform(self, level: int) -> Meshes:
        """With a strip that has no lines but those that its contacts and inserts need."""
        shape = self._geometry
        strip = strip_mesh(
            *shape.strip_sizes[:2],
            shape.contact_width,
            offset_m=shape.wire_offsets,
            level=0,
            half=shape.strip_is_half,
            inserts_m=shape.inserts,
            growth=1e6,
        )
        return {**self.graded(level), "strip": refine_mesh(strip, times=level)}

    def _follow_the_outline(self, accuracy: float) -> None:
        """Halving keeps a curved cell's parabola, so start where that is near enough the wire.

        A level's parabolas are tried against the next level's, on cells of the same size.
        """
        for level in range(_FINEST_OUTLINE + 1):
            section, truer = (self.graded(each)["wire_section"] for each in (level, level + 1))
            kept, followed = (
                self.solve({**self.start, "wire_section": mesh}, 3).value
                for mesh in (refine_mesh(section), truer)
            )
            if (error := 2 * SAFETY_FACTOR * abs(kept - followed)) <= accuracy / 4:
                break
        self.start, self._outline_error = {**self.start, "wire_section": section}, error
