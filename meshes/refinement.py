"""Refinement that keeps a mesh's shape, regions and boundaries."""

from collections.abc import Sequence

import numpy as np

from meshes.arrays import Array, Indices, Mesh
from meshes.cells import (
    MOST_CELLS,
    build_mesh,
    element_of,
    is_simplex,
    node_numbers,
    shape_functions,
    tagged,
)
from meshes.errors import MeshError
from meshes.splitting import Children, split_all, split_marked


def refine_mesh(
    mesh: Mesh, *, times: int = 1, cells: Sequence[int] | Indices | None = None
) -> Mesh:
    """Halve every edge of `mesh` `times` over. New nodes follow the cells' own, curved, shape.

    With `cells`, only those lines, triangles or tetrahedra are refined, and as many neighbours
    as leave no hanging node. More than a million cells are refused.
    """
    if isinstance(times, bool) or not isinstance(times, int | np.integer) or times < 0:
        raise MeshError(f"The number of refinements must be a whole number from 0, not {times!r}.")
    marked = None if cells is None else _checked(mesh, np.asarray(cells))
    count = int(mesh.nelements) if marked is None else len(marked)
    if not times or not count:
        return mesh
    _check_size(count * 2 ** (mesh.dim() * min(int(times), 64)), times)
    for _ in range(times):
        children = split_all(mesh) if marked is None else split_marked(mesh, marked)
        _check_size(len(children.parents), times)
        mesh = _mesh_of(children, mesh)
        if marked is not None:
            marked = np.flatnonzero(np.isin(children.parents, marked))
    return mesh


def _check_size(cells: int, times: int) -> None:
    if cells > MOST_CELLS:
        raise MeshError(f"Refining {times} times gives over {MOST_CELLS:,} cells. Refine less.")


def _checked(mesh: Mesh, cells: Indices) -> Indices:
    if not is_simplex(mesh):
        raise MeshError("Only lines, triangles and tetrahedra can be refined cell by cell.")
    if cells.size and (
        cells.dtype.kind not in "iu" or cells.min() < 0 or cells.max() >= mesh.nelements
    ):
        raise MeshError(f"Marked cells must be whole numbers from 0 to {mesh.nelements - 1}.")
    return np.unique(cells)


def _mesh_of(children: Children, coarse: Mesh) -> Mesh:
    parent_nodes = coarse.p[:, node_numbers(coarse)[:, children.parents]]
    origin = parent_nodes[:, 0]
    offsets = parent_nodes - origin[:, None]
    blends, _ = shape_functions(element_of(coarse, 1), coarse.elem.doflocs.T)
    nodes = np.empty_like(parent_nodes)
    for node, blend in enumerate(blends.T):
        values = _values(coarse, np.einsum("rkc,k->rc", children.corners, blend))
        nodes[:, node] = origin + np.einsum("xnc,nc->xc", offsets, values)
    fine = build_mesh(type(coarse), children.vertices, nodes)
    origins = _parent_facets(children, coarse, fine)
    return tagged(
        fine,
        _inherited(coarse.subdomains, children.parents),
        _inherited(coarse.boundaries, origins),
    )


def _values(mesh: Mesh, local: Array) -> Array:
    """The shape functions at many reference points, of which few differ."""
    keys = np.ravel_multi_index(tuple(np.rint(local * 2**20).astype(int)), [2**20 + 1] * len(local))
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return shape_functions(mesh.elem(), local[:, first])[0][:, which]


def _parent_facets(children: Children, coarse: Mesh, fine: Mesh) -> Indices:
    """The coarse facet that each fine one is part of, or −1."""
    reference = coarse.refdom
    # scikit-fem may have put each cell's vertices in another order.
    order = np.argmax(fine.t[:, None] == children.vertices, axis=1)
    corners = np.take_along_axis(children.corners, order[None], axis=1)
    origins = np.full(fine.nfacets, -1)
    for side, own in enumerate(reference.facets):
        middle = corners[:, own].mean(axis=1)
        for parent_side, (corner, *_) in enumerate(reference.facets):
            height = reference.normals[parent_side] @ (middle - reference.p[:, [corner]])
            on = abs(height) < 1e-12
            origins[fine.t2f[side, on]] = coarse.t2f[parent_side, children.parents[on]]
    return origins


def _inherited(groups: dict[str, Indices] | None, origins: Indices) -> dict[str, Indices]:
    return {name: np.flatnonzero(np.isin(origins, own)) for name, own in (groups or {}).items()}
