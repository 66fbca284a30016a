"""Where a problem's bodies touch although their nodes differ, and whether they truly do."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fem.arrays import Indices, Mask
from fem.errors import InputError
from fem.problem.gaps import GapCheck, Near, Search
from fem.problem.stated import Stated, Touching
from meshes.facets import sizes_of
from meshes.joining import bodies_of
from meshes.leeway import leeway
from meshes.overlaps import Overlap, covered_shares, overlap
from meshes.screening import across_a_layer, back_to_back

_ALL_OF_IT = 0.99
"""Of a facet's size. Polygons for one curve cover each other only nearly."""
_NEARLY = 10.0
"""In tolerances: a gap that was probably meant to be closed."""


def seams_of(problem: Stated, mesh: Any) -> tuple[Touching, ...]:
    """On the problem's `mesh`, or a refinement of it. Each lies between two regions."""
    touches = problem._touches
    if touches.slit.all() and not any(_searches_of_interfaces(problem, problem.mesh)):
        return ()
    finder, seams = _Finder(problem, mesh), list[Touching]()
    for search in _searches_of_interfaces(problem, mesh):
        seams += finder.seams(search, str(search.interface))
    owners, regions = _owners(problem, problem.mesh), list(problem.regions)
    pairs = np.sort(owners[problem.mesh.f2t[0, touches.facets[:, ~touches.slit]]], axis=0)
    for pair in np.unique(pairs, axis=1).T:
        one, other = (finder.outer[finder.owners[mesh.f2t[0, finder.outer]] == n] for n in pair)
        name = " and ".join(regions[n] for n in pair)
        seams += finder.seams(Search(None, one, other, np.arange(0)), name)
    return tuple(seams)


def ends_inside_a_facet(seams: Sequence[Touching]) -> bool:
    """Whether some facet touches over only a part of itself."""
    if not seams:
        return False
    shares = covered_shares(seams[0].pieces.mesh, [seam.pieces for seam in seams])
    return bool(np.any((shares > 1e-6) & (shares < _ALL_OF_IT)))


def _searches_of_interfaces(problem: Stated, mesh: Any) -> Iterator[Search]:
    outer = mesh.boundary_facets() if problem.interfaces else np.arange(0)
    for name, interface in problem.interfaces.items():
        if interface.between is None:
            one = named = np.intersect1d(mesh.boundaries[name], outer)
            other = outer
        else:
            one, other = (_outer_facets_of(mesh, outer, each) for each in interface.between)
            groups = (mesh.boundaries[n] for n in interface.between if n not in mesh.subdomains)
            named = np.intersect1d(np.concatenate([np.arange(0), *groups]), outer)
        if len(one) and len(other):
            yield Search(name, one, other, named, interface.tolerance_m)


def _outer_facets_of(mesh: Any, outer: Indices, name: str) -> Indices:
    if name in mesh.subdomains:
        return np.asarray(outer[np.isin(mesh.f2t[0, outer], mesh.subdomains[name])])
    return np.intersect1d(mesh.boundaries[name], outer)


def _owners(problem: Stated, mesh: Any) -> Indices:
    """The number of each cell's region. Of regions that share a cell, an insulator has it."""
    owners, regions = np.zeros(mesh.nelements, dtype=int), list(problem.regions)
    for name in (*regions, *problem.insulators):
        owners[mesh.subdomains[name]] = regions.index(name)
    return owners


class _Finder:
    """Each search leaves alone the pairs of facets that an earlier one looked at."""

    def __init__(self, problem: Stated, mesh: Any) -> None:
        self._mesh, self._regions = mesh, np.array(list(problem.regions), dtype=object)
        self.outer, self.owners = mesh.boundary_facets(), _owners(problem, mesh)
        bodies = bodies_of(mesh)
        self._ranks = self.owners * (bodies.max() + 1) + bodies
        self._earlier: list[tuple[Search, Overlap]] = []

    def seams(self, search: Search, name: str) -> list[Touching]:
        facing = self._near(search)
        near = self._unscreened(facing)
        pieces, touch = near.pieces, near.closed
        if not search.interface and facing.closed.any() and not touch.any():
            return []  # a thin layer lies between these two everywhere
        taken = self._taken(search, pieces, touch)
        if not search.interface:  # a crack stays open
            touch &= np.not_equal(*self._ranks[pieces.cells])
        check = GapCheck(self._mesh, search, self._ranks, self._regions[self.owners])
        check.check(near, touch | taken)
        touch &= ~taken
        self._earlier.append((search, pieces.part(touch)))
        is_a_near_miss = ~near.closed & ~taken & (abs(near.gaps) <= _NEARLY * near.allowed)
        owners, found = self.owners[pieces.cells], []
        for pair in np.unique(owners[:, touch], axis=1).T:
            between = (owners == pair[:, None]).all(axis=0)
            own = near.part(touch & between)
            missed = float(pieces.sizes[is_a_near_miss & between].sum() / own.pieces.sizes.sum())
            gap, tolerance = float(abs(own.gaps).max()), float(own.allowed.max())
            regions, named = tuple(self._regions[pair]), bool(search.interface)
            found.append(Touching(name, named, regions, own.pieces, gap, tolerance, missed))
        return found

    def _taken(self, search: Search, pieces: Overlap, touch: Mask) -> Mask:
        """What an interface left open must not become a perfect joint."""
        taken = np.zeros(len(pieces), dtype=bool)
        for other, joined in self._earlier:
            is_joined = np.isin(self._keys(pieces), self._keys(joined))
            if search.interface and (is_joined & touch).any():
                raise InputError(f"{search.key}: shares facets with {other.key}. Keep one.")
            taken |= is_joined
            if not search.interface:
                one, beyond = np.isin(pieces.facets, other.one), np.isin(pieces.facets, other.other)
                taken |= (one & beyond[::-1]).any(axis=0)
        return taken

    def _near(self, search: Search) -> Near:
        mesh, sides = self._mesh, (search.one, search.other, self._ranks)
        pieces = overlap(mesh, *sides, search.tolerance_m or 0.0)
        if search.tolerance_m is not None or not len(pieces):
            return Near(pieces, pieces.gaps(), np.full(len(pieces), search.tolerance_m or 0.0))
        near = Near(pieces, pieces.gaps(), leeway(mesh, pieces.facets))
        if self._is_flush(near):
            return near
        # Small facets may lie further apart than their own size.
        pieces = overlap(mesh, *sides, float(near.allowed.max()))
        return Near(pieces, pieces.gaps(), leeway(mesh, pieces.facets))

    def _is_flush(self, near: Near) -> bool:
        sizes = sizes_of(self._mesh, np.unique(near.pieces.facets))
        return bool(np.all(abs(near.gaps) <= 1e-9 * sizes.min() ** (1 / (self._mesh.dim() - 1))))

    def _unscreened(self, near: Near) -> Near:
        """Without the pieces that have a thin body between their two facets."""
        if not len(near.pieces) or self._is_flush(near):
            return near
        near = near.part(~back_to_back(near.pieces, near.gaps, self._ranks))
        if len(np.unique(self._ranks)) < 3 or not near.closed.any():
            return near
        reach = float(near.allowed[near.closed].max())
        facets = np.unique(near.pieces.facets[:, near.closed])
        around = overlap(self._mesh, facets, self.outer, self._ranks, reach)
        gaps, two_bodies = around.gaps(), np.not_equal(*self._ranks[around.cells])
        touch = (abs(gaps) <= reach) & two_bodies & ~back_to_back(around, gaps, self._ranks)
        return near.part(~across_a_layer(near.pieces, around.part(touch), self._ranks))

    def _keys(self, pieces: Overlap) -> Indices:
        return np.asarray(pieces.facets[0].astype(np.int64) * self._mesh.nfacets + pieces.facets[1])
