"""Whether a problem's names, probes and size fit its mesh."""

from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
import skfem
from skfem.refdom import RefHex, RefQuad, RefTet, RefTri

from fem.arrays import Indices
from fem.errors import InputError, suggestion
from meshes import MeshError
from meshes.location import locate

if TYPE_CHECKING:
    from fem.problem.problem import Problem

MOST_UNKNOWNS = {2: 500_000, 3: 250_000}

# From the counts of vertices, edges, faces and solids to those after one refinement.
_SPLITS: dict[Any, list[tuple[int, ...]]] = {
    RefTri: [(1, 1, 0), (0, 2, 3), (0, 0, 4)],
    RefQuad: [(1, 1, 1), (0, 2, 4), (0, 0, 4)],
    RefTet: [(1, 1, 0, 0), (0, 2, 3, 1), (0, 0, 4, 8), (0, 0, 0, 8)],
    RefHex: [(1, 1, 1, 1), (0, 2, 4, 6), (0, 0, 4, 12), (0, 0, 0, 8)],
}
# A facet takes one key of each set, so a flux may go with convection.
_EXCLUSIVE = (
    ("an electrical", ("potential_V", "current_A")),
    ("a thermal", ("temperature_C", "flux_W_per_m2")),
    ("a thermal", ("temperature_C", "ambient_C")),
)


def check_mesh(mesh: Any, origin: str) -> None:
    if not isinstance(mesh, skfem.Mesh) or mesh.refdom not in _SPLITS:
        raise InputError(
            f"{origin}: mesh: a {type(mesh).__name__} cannot be solved on. Give a mesh of "
            "triangles, quadrilaterals, tetrahedra or hexahedra, such as meshes.read_mesh returns."
        )


def check_fit(problem: "Problem") -> None:
    regions, boundaries = problem.mesh.subdomains or {}, problem.mesh.boundaries or {}
    try:
        _check_size(problem)
        _check_names("regions", problem.regions, regions, boundaries)
        _check_names("boundaries", problem.boundaries, boundaries, regions)
        _check_materials(problem)
        _check_overlaps(problem)
        _check_probes(problem)
    except InputError as error:
        raise InputError(f"{problem.origin}: {error}") from None


def count_unknowns(mesh: Any, level: int, order: int) -> int:
    """Without refining. Quadratic elements have a node at each vertex of the next level."""
    edges = [mesh.nedges] if mesh.dim() == 3 else []
    counts = np.array([mesh.nvertices, *edges, mesh.nfacets, mesh.nelements], dtype=float)
    return int((np.linalg.matrix_power(_SPLITS[mesh.refdom], level + order - 1) @ counts)[0])


def regions_of(mesh: Any, cells: Indices, among: Iterable[str]) -> str:
    """The names, in quotes, of those regions that hold any of the cells."""
    return ", ".join(f"'{name}'" for name in among if np.isin(mesh.subdomains[name], cells).any())


def _check_size(problem: "Problem") -> None:
    dimension = problem.mesh.dim()
    if dimension == 3 and problem.thickness_m is not None:
        raise InputError("thickness_m: the mesh is 3D, so it has its own thickness. Remove this.")
    unknowns = count_unknowns(problem.mesh, problem.level, problem.order)
    if unknowns > MOST_UNKNOWNS[dimension]:
        raise InputError(
            f"solver.level: level {problem.level} with order {problem.order} has {unknowns:,} "
            f"unknowns, and the limit in {dimension}D is {MOST_UNKNOWNS[dimension]:,}. "
            "Lower solver.level, set solver.order = 1, or coarsen the mesh. Then check the "
            "error with `railtherm refine`."
        )


def _check_names(
    key: str, names: Iterable[str], groups: Mapping[str, Any], others: Mapping[str, Any]
) -> None:
    for name in names:
        if name in groups and not len(groups[name]):
            raise InputError(
                f"{key}.{name}: this group of the mesh is empty. Remove it, or remesh."
            )
        if name not in groups:
            cause = f"this group is not one of the mesh's {key}"
            cause = cause if name in others else "the mesh has no such group of cells or facets"
            none = f"The mesh names no {key}: make them physical groups."
            raise InputError(
                f"{key}.{name}: {cause}. {suggestion(name, groups) if groups else none}"
            )


def _check_materials(problem: "Problem") -> None:
    mesh, materials = problem.mesh, problem.regions
    owner, names = np.full(mesh.nelements, -1), list(materials)
    for index, name in enumerate(names):
        for other in np.unique(owner[mesh.subdomains[name]]):
            if other >= 0 and materials[names[other]] != materials[name]:
                raise InputError(
                    f"regions.{name}: shares cells with regions.{names[other]}, which has "
                    "another material. Give each cell one material."
                )
        owner[mesh.subdomains[name]] = index
    bare = np.flatnonzero(owner < 0)
    if len(bare):
        unlisted = regions_of(mesh, bare, mesh.subdomains)
        mend = f"They are in {unlisted}: list that" if unlisted else "Put them in a physical group"
        raise InputError(
            f"regions: {len(bare):,} of the {mesh.nelements:,} cells have no material. "
            f"{mend}, with a material."
        )


def _check_overlaps(problem: "Problem") -> None:
    facets = problem.mesh.boundaries
    for kind, keys in _EXCLUSIVE:
        names = [
            name
            for name, boundary in problem.boundaries.items()
            if any(getattr(boundary, key) is not None for key in keys)
        ]
        for first, second in combinations(names, 2):
            if np.isin(facets[first], facets[second]).any():
                raise InputError(
                    f"boundaries.{second}: shares facets with boundaries.{first}, and each sets "
                    f"{kind} condition there. Keep one, or split the groups."
                )


def _check_probes(problem: "Problem") -> None:
    mesh = problem.mesh
    for name, point in problem.probes.items():
        if len(point) != mesh.dim():
            raise InputError(
                f"probes.{name}: the mesh is {mesh.dim()}D. Give {mesh.dim()} numbers."
            )
        try:
            locate(mesh, point)
        except MeshError:
            place = ", ".join(f"{x:g}" for x in point)
            box = " by ".join(f"{x.min():g} to {x.max():g}" for x in mesh.p)
            raise InputError(
                f"probes.{name}: ({place}) m is outside the mesh, which spans {box} m. "
                "Move the probe, or check mesh_unit."
            ) from None
