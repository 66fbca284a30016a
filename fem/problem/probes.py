"""A nodal field between its nodes: at probes, and at its highest."""

from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np
from scipy import sparse

from fem.arrays import Array, Indices, Sparse
from fem.errors import InputError
from fem.problem.problem import Problem
from fem.problem.stated import ELECTRICAL, THERMAL, regions_of
from fem.solver.spaces.space import MeshSpace
from meshes.cells import distance_to, locate

_LATTICE = 9
_ZOOMS = 8
# As shares of a cell. A named side may be a rounding error away.
_ON_A_FACET, _NEAR_A_FACET = 1e-10, 1e-4
_ON_A_SEAM = 1e-6
"""Of its tolerance."""


def probe_rows(problem: Problem, space: MeshSpace) -> Sparse:
    """The matrix from nodal values to those at the probes."""
    rows = (
        point_row(problem, space, point, problem.probe_sides.get(name), f"probes.{name}")
        for name, point in problem.probes.items()
    )
    return sparse.csr_array(sparse.vstack([sparse.csr_array((0, space.size)), *rows]))


def point_row(
    problem: Problem, space: MeshSpace, point: Sequence[float], side: str | None, key: str
) -> Sparse:
    """The same for one point. On a contact, `side` is the region to read."""
    # A point just off the given mesh is moved onto it, so that every level reads one place.
    mesh, place = space.mesh, f"{problem.origin}: {key}"
    region = _side_of_a_seam(problem, point, side, key)
    among, slack_m = (problem.mesh.subdomains[region], inf) if region else (None, 0.0)
    cell, local = locate(problem.mesh, point, among, slack_m)
    on_mesh = problem.mesh.mapping().F(np.reshape(local, (-1, 1)), tind=np.array([cell]))
    slack = _ON_A_FACET if side is None else _NEAR_A_FACET
    found = locate(mesh, on_mesh.ravel(), mesh.subdomains[region] if region else None)
    corners, holders = _holders(mesh, *found, slack)
    around = regions_of(mesh, np.array(list(holders)), mesh.subdomains)
    if side is not None:
        holders = {c: at for c, at in holders.items() if c in mesh.subdomains.get(side, ())}
        if not holders:
            raise InputError(f"{place}: side: the point is not in '{side}', but in {around}.")
    rows = {cell: _row(space, cell, local) for cell, local in holders.items()}
    first, *others = rows.values()
    if any(abs(other - first).max() > 1e-3 for other in others):
        for name in problem.interfaces:
            on = np.isin(mesh.facets[:, mesh.boundaries[name]], corners).sum(axis=0)
            if on.max(initial=0) >= len(corners):
                raise _two_sided(place, name, around)
    # On an insulator's skin the temperature is shared, and the conductor has the potential.
    insulating = (mesh.subdomains[name] for name in problem.insulators)
    skin = np.concatenate([np.arange(0), *insulating])
    return next((row for cell, row in rows.items() if cell not in skin), first)


def _side_of_a_seam(
    problem: Problem, point: Sequence[float], side: str | None, key: str
) -> str | None:
    """The region to read, if the point is where sides with unlike nodes touch."""
    for seam in problem._seams:
        reach_m = 2 * seam.gap_m + _ON_A_SEAM * seam.tolerance_m
        if all(
            distance_to(problem.mesh, point, np.unique(c)) <= reach_m for c in seam.pieces.cells
        ):
            interface = problem.interfaces.get(seam.name)
            resists = any(
                getattr(interface, each, None) is not None for each in (THERMAL, ELECTRICAL)
            )
            if side is None and resists:
                around = ", ".join(f"'{name}'" for name in seam.regions)
                raise _two_sided(f"{problem.origin}: {key}", seam.name, around)
            cells = problem.mesh.subdomains.get(side, [])
            if side is not None and np.isin(seam.pieces.cells, cells).any():
                return side
            if side is None:  # the conductor has the potential
                return min(seam.regions, key=lambda name: name in problem.insulators)
    return None


def _two_sided(place: str, contact: str, around: str) -> InputError:
    form = 'side="REGION"' if place.endswith(": at") else '{ at = [...], side = "REGION" }'
    return InputError(
        f"{place}: the point is on the contact '{contact}', whose two sides differ. It touches "
        f"{around}: name one side as {form}, or move the point off it."
    )


def _holders(mesh: Any, cell: int, local: Array, slack: float) -> tuple[Indices, dict[int, Array]]:
    """The corners that a point lies between, and its coordinates in each cell that has them."""
    reference, cells = mesh.refdom.p, mesh.t[: mesh.refdom.nnodes]
    if mesh.refdom.nnodes == mesh.dim() + 1:
        weights = np.r_[1 - local.sum(), local]
    else:
        weights = np.where(reference.T, local, 1 - local).prod(axis=1)
    corners, weights = cells[weights > slack, cell], weights[weights > slack]
    holders = {cell: local}
    for other in np.flatnonzero(np.isin(cells, corners).sum(axis=0) == len(corners)).tolist():
        own = (cells[:, other] == corners[:, None]).argmax(axis=1)
        holders.setdefault(other, reference[:, own] @ weights / weights.sum())
    return corners, holders


def _row(space: MeshSpace, cell: int, local: Array) -> Sparse:
    values, nodes = _shapes(space, np.reshape(local, (-1, 1)))[:, 0], space.basis.element_dofs
    return sparse.csr_array((values, (0 * nodes[:, cell], nodes[:, cell])), shape=(1, space.size))


def highest(space: MeshSpace, nodal: Array) -> tuple[float, Array]:
    """The greatest value and its place, searched for in the cells around the greatest node."""
    dimension, nodes, top = space.mesh.dim(), space.basis.element_dofs, int(nodal.argmax())
    best, place = float(nodal[top]), space.nodes[:, top]
    simplex = space.mesh.refdom.nnodes == dimension + 1
    lattice = np.indices([_LATTICE] * dimension).reshape(dimension, -1) / (_LATTICE - 1) - 0.5
    for cell in np.flatnonzero((nodes == top).any(axis=0)):
        centre = np.full((dimension, 1), 0.5)
        for zoom in range(_ZOOMS):
            local = np.clip(centre + lattice / 2**zoom, 0, 1)
            local = local[:, local.sum(axis=0) <= 1] if simplex else local
            shapes = _shapes(space, local)
            values = nodal[nodes[:, cell]] @ shapes
            i = int(values.argmax())
            centre = local[:, [i]]
        if values[i] > best + 1e-12 * abs(best):
            best, place = float(values[i]), space.nodes[:, nodes[:, cell]] @ shapes[:, i]
    return best, place


def _shapes(space: MeshSpace, local: Array) -> Array:
    return np.array([space.basis.elem.lbasis(local, i)[0] for i in range(space.basis.Nbfun)])
