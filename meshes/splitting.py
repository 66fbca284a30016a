"""Numbering a mesh's nodes so that a field may jump across chosen facets."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from meshes.arrays import Indices, Mesh


def components(first: Indices, second: Indices, count: int) -> Indices:
    """A label for each of `count` things, shared by those that the pairs link."""
    links = np.ones(first.size), (first.ravel(), second.ravel())
    labels: Indices = connected_components(sparse.coo_array(links, (count, count)), False)[1]
    return labels


def facet_nodes(mesh: Mesh, element: Any, facets: Indices, cells: Indices) -> Indices:
    """Which of the element's nodes lie on each facet, as its cell sees it: (node, facet)."""
    reference = mesh.refdom
    on_side = [
        np.flatnonzero(abs((element.doflocs - reference.p[:, corners[0]]) @ normal) < 1e-9)
        for corners, normal in zip(reference.facets, reference.normals, strict=True)
    ]
    local: Indices = np.array(on_side)[np.argmax(mesh.t2f[:, cells] == facets, axis=0)].T
    return local


def split_numbers(mesh: Mesh, element: Any, numbers: Indices, cuts: Indices) -> Indices:
    """`numbers` (node, cell), with a further number for each further side of the `cuts`.

    Nodes are split, and not the mesh's vertices, so that a cut of a single facet opens too. A node
    on the rim of a cut that ends inside a body stays whole.
    """
    if not len(cuts):
        return numbers
    slots, flat = np.arange(numbers.size).reshape(numbers.shape), numbers.ravel()

    def slots_on(facets: Indices, side: int) -> Indices:
        cells = mesh.f2t[side, facets]
        found = slots[facet_nodes(mesh, element, facets, cells), cells]
        return np.take_along_axis(found, flat[found].argsort(axis=0), axis=0)

    whole = np.setdiff1d(np.flatnonzero(mesh.f2t[1] >= 0), cuts)
    labels = components(slots_on(whole, 0), slots_on(whole, 1), numbers.size)
    on_cuts = np.flatnonzero(np.isin(flat, flat[slots_on(cuts, 0)]))
    _, first, side_of = np.unique(labels[on_cuts], return_index=True, return_inverse=True)
    renumbered = flat[on_cuts[first]]
    further = np.ones(len(first), dtype=bool)
    further[np.unique(renumbered, return_index=True)[1]] = False
    renumbered[further] = flat.max() + 1 + np.arange(further.sum())
    split = flat.copy()
    split[on_cuts] = renumbered[side_of]
    return split.reshape(numbers.shape)
