"""Regions and boundaries that a problem makes for itself, where its mesh has no such group."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fem.errors import InputError, suggestion
from meshes.cells import tagged

REST = "*"
_EVERYTHING = "all"
_NEAR = 1e-6  # of the largest coordinate: some files keep only seven digits


class Placed(NamedTuple):
    """A boundary's place, the facets that were found there in words, and any warning."""

    where: Mapping[str, float | Sequence[float]]
    remark: str
    doubt: str


def with_the_rest(mesh: Any, regions: Sequence[str]) -> Any:
    """With the group `*`, if it is among the `regions`: the cells that no other one takes."""
    groups = dict(mesh.subdomains or {})
    if list(regions) == [_EVERYTHING] and not groups:
        return tagged(mesh, {_EVERYTHING: np.arange(mesh.nelements)}, dict(mesh.boundaries or {}))
    if REST not in regions:
        return mesh
    free = np.ones(mesh.nelements, dtype=bool)
    for name in regions:
        if name != REST and name in groups:
            free[groups[name]] = False
    if not free.any():
        raise InputError(f'regions."{REST}": the other regions take every cell. Remove it.')
    if np.array_equal(groups.get(REST, []), np.flatnonzero(free)):
        return mesh
    return tagged(mesh, groups | {REST: np.flatnonzero(free)}, dict(mesh.boundaries or {}))


def with_boundary_at(
    mesh: Any, name: str, where: Mapping[str, float | Sequence[float]]
) -> tuple[Any, Placed]:
    """The mesh with a group of the outer facets whose corners are all at that place."""
    key, groups = f"boundaries.{name}.where", dict(mesh.boundaries or {})
    outer = mesh.boundary_facets()
    corners, near = mesh.p[:, mesh.facets[:, outer]], _NEAR * abs(mesh.p).max()
    within, reaching = np.ones((2, len(outer)), dtype=bool)
    for letter, given in where.items():
        if (axis := "xyz".index(letter)) >= mesh.dim():
            raise InputError(f"{key}: the mesh is {mesh.dim()}D, and has no {letter}.")
        least, most = corners[axis].min(axis=0), corners[axis].max(axis=0)
        low, high = np.min(given), np.max(given)
        inside = (least >= low - near) & (most <= high + near)
        within &= inside
        reaching &= inside | ((low < high) & (most > low + near) & (least < high - near))
    if not within.any():
        raise InputError(
            f"{key}: no outer facet lies wholly there. The mesh spans {span(mesh.p)} m. Check the "
            "place and mesh_unit, or give a range."
        )
    remark = f"'{name}' is {within.sum():,} outer facets, over {span(corners[..., within])} m"
    crossing = np.count_nonzero(reaching & ~within)
    doubt = f"{key}: {remark}. Left out, as they lie only partly there: {crossing:,} more."
    mesh = tagged(mesh, dict(mesh.subdomains or {}), groups | {name: outer[within]})
    return mesh, Placed(where, f"The boundary {remark}.", doubt if crossing else "")


def with_facets_between(mesh: Any, name: str, sides: Sequence[str]) -> Any:
    """The mesh with a group of the inner facets that two regions, or two groups, have in common."""
    key, regions, groups = (
        f"interfaces.{name}.between",
        mesh.subdomains or {},
        mesh.boundaries or {},
    )
    if name in sides:
        raise InputError(
            f"{key}: '{name}' is one of its own sides. Give the interface another name."
        )
    if sides[0] == sides[1]:
        raise InputError(f"{key}: names '{sides[0]}' twice. Name the two things that touch.")
    # For each of the sides, whether each facet has it on its first side, and on its second.
    lies = np.zeros((2, 2, mesh.nfacets), dtype=bool)
    for own, side in zip(lies, sides, strict=True):
        if side in regions:
            own[:] = np.isin(mesh.f2t, regions[side])
            own &= ~own[::-1]
        elif side in groups:
            own[:, groups[side]] = True
        else:
            mend = suggestion(side, [*regions, *(each for each in groups if each != name)])
            raise InputError(f"{key}: the mesh has no group '{side}'. {mend}")
    shared = np.flatnonzero((lies[0] & lies[1, ::-1]).any(axis=0) & (mesh.f2t[1] >= 0))
    if name in groups and np.array_equal(groups[name], shared):
        return mesh
    return tagged(mesh, dict(regions), {**groups, name: shared})


def span(points: Any) -> str:
    return " by ".join(f"{each.min():g} to {each.max():g}" for each in points)
