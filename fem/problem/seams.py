"""Where a problem's bodies touch although their nodes differ, and whether they truly do."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from fem.arrays import Array, Indices, Mask
from fem.errors import InputError
from fem.problem.stated import Stated, Touching, point_text
from meshes.facets import middles_of, sizes_of
from meshes.joining import bodies_of
from meshes.leeway import leeway
from meshes.overlaps import Overlap, covered_shares, overlap
from meshes.rays import first_across

_WHOLE, _ALL_OF_IT, _TWICE = 0.9, 0.99, 1.5
"""Of a facet's size. Polygons for one curve cover each other only nearly."""


class _Search(NamedTuple):
    """Two sets of outer facets, and those of them that the user says must touch."""

    interface: str | None
    one: Indices
    other: Indices
    named: Indices
    tolerance_m: float | None = None

    @property
    def key(self) -> str:
        return f"interfaces.{self.interface}" if self.interface else "mesh"


def seams_of(problem: Stated, mesh: Any) -> tuple[Touching, ...]:
    """On the problem's `mesh`, or a refinement of it. Each lies between two regions."""
    touches = problem._touches
    if touches.slit.all() and not any(_searches_of_interfaces(problem, problem.mesh)):
        return ()
    finder, seams = _Finder(problem, mesh), list[Touching]()
    for search in _searches_of_interfaces(problem, mesh):
        seams += finder.seams(search, str(search.interface), seams)
    owners, regions = _owners(problem, problem.mesh), list(problem.regions)
    pairs = np.sort(owners[problem.mesh.f2t[0, touches.facets[:, ~touches.slit]]], axis=0)
    for pair in np.unique(pairs, axis=1).T:
        one, other = (finder.outer[finder.owners[mesh.f2t[0, finder.outer]] == n] for n in pair)
        name = " and ".join(regions[n] for n in pair)
        seams += finder.seams(_Search(None, one, other, np.arange(0)), name, seams)
    return tuple(seams)


def ends_inside_a_facet(seams: Sequence[Touching]) -> bool:
    """Whether some facet touches over only a part of itself."""
    if not seams:
        return False
    shares = covered_shares(seams[0].pieces.mesh, [seam.pieces for seam in seams])
    return bool(np.any((shares > 1e-6) & (shares < _ALL_OF_IT)))


def _searches_of_interfaces(problem: Stated, mesh: Any) -> Iterator[_Search]:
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
            yield _Search(name, one, other, named, interface.tolerance_m)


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
    def __init__(self, problem: Stated, mesh: Any) -> None:
        self._problem, self._mesh, self._regions = problem, mesh, list(problem.regions)
        self.outer, self.owners = mesh.boundary_facets(), _owners(problem, mesh)
        self._bodies = bodies_of(mesh)
        self._ranks = self.owners * (self._bodies.max() + 1) + self._bodies

    def seams(self, search: _Search, name: str, earlier: list[Touching]) -> list[Touching]:
        pieces, allowed = self._near(search)
        gaps = pieces.gaps()
        touch = abs(gaps) <= allowed
        taken = np.zeros(len(pieces), dtype=bool)
        for seam in earlier:
            taken |= np.isin(self._keys(pieces), self._keys(seam.pieces))
            if search.interface and (taken & touch).any():
                raise InputError(
                    f"{search.key}: shares facets with interfaces.{seam.name}. Keep one."
                )
        if not search.interface:  # a crack stays open
            touch &= np.not_equal(*self._ranks[pieces.cells])
        self._check_gaps(search, pieces, gaps, allowed, touch | taken)
        touch &= ~taken
        owners, found = self.owners[pieces.cells], []
        for pair in np.unique(owners[:, touch], axis=1).T:
            own = touch & (owners == pair[:, None]).all(axis=0)
            regions = self._regions[pair[0]], self._regions[pair[1]]
            gap, tolerance = float(abs(gaps[own]).max()), float(allowed[own].max())
            found.append(
                Touching(name, bool(search.interface), regions, pieces.part(own), gap, tolerance)
            )
        return found

    def _near(self, search: _Search) -> tuple[Overlap, Array]:
        """The pieces that may touch, and the largest gap that each may have."""
        mesh, sides = self._mesh, (search.one, search.other, self._ranks)
        if search.tolerance_m is not None:
            pieces = overlap(mesh, *sides, search.tolerance_m)
            return pieces, np.full(len(pieces), search.tolerance_m)
        pieces = overlap(mesh, *sides, 0.0)
        if not len(pieces):
            return pieces, np.zeros(0)
        allowed = leeway(mesh, pieces.facets)
        smallest = sizes_of(mesh, np.unique(pieces.facets)).min() ** (1 / (mesh.dim() - 1))
        is_flush = np.all(abs(pieces.gaps()) <= 1e-9 * smallest)
        if not is_flush:  # small facets may lie further apart than their own size
            pieces = overlap(mesh, *sides, float(allowed.max()))
            allowed = leeway(mesh, pieces.facets)
        return pieces, allowed

    def _keys(self, pieces: Overlap) -> Indices:
        return np.asarray(pieces.facets[0].astype(np.int64) * self._mesh.nfacets + pieces.facets[1])

    def _check_gaps(
        self, search: _Search, pieces: Overlap, gaps: Array, allowed: Array, touch: Mask
    ) -> None:
        mesh = self._mesh
        covered = covered_shares(mesh, [pieces.part(touch)])
        if covered.max() > _TWICE:
            place = point_text(middles_of(mesh, np.array([covered.argmax()])).places[:, 0])
            raise InputError(
                f"{search.key}: a facet at ({place}) m touches two others at once. Remove any body "
                "that is there twice, or give the interface a smaller tolerance_m."
            )
        # A thin layer's neighbours face each other across it, and its own faces lie back to back.
        is_free = (covered[pieces.facets] < _WHOLE).all(axis=0)
        is_one_body = np.equal(*self._ranks[pieces.cells])
        named = np.isin(pieces.facets, search.named)
        both_named = named.all(axis=0)
        must_touch = both_named if (both_named & touch).any() else named.any(axis=0)
        shared = mesh.f2t[1, mesh.boundaries[search.interface]] >= 0 if search.interface else False
        nothing_touches = not (touch.any() or np.any(shared))
        open_gap = (gaps > allowed) & ((must_touch & is_free) | nothing_touches)
        wrong = open_gap | ((gaps < -allowed) & is_free & ~is_one_body)
        if wrong.any():
            near = np.flatnonzero(wrong & (abs(gaps) <= 100 * abs(gaps[wrong]).min()))
            at = near[abs(gaps[near]).argmax()] if touch.any() else near[abs(gaps[near]).argmin()]
            cells, places = pieces.cells, pieces.places
            raise self._refusal(search, cells[:, at], places[:, at], gaps[at], allowed[at])
        self._check_far_gaps(search, covered, nothing_touches)

    def _check_far_gaps(self, search: _Search, covered: Array, nothing_touches: bool) -> None:
        """Gaps that are wider than the facets themselves."""
        mesh = self._mesh
        sides = (search.one, search.other) if nothing_touches else (search.named, search.named)
        one, other = (each[covered[each] < 1e-9] for each in sides)
        if across := first_across(mesh, one, other, self._ranks):
            facets, place, gap = across
            allowed = search.tolerance_m or float(leeway(mesh, facets[:, None])[0])
            raise self._refusal(search, mesh.f2t[0, facets], place, gap, allowed)
        if nothing_touches and search.interface:
            raise InputError(
                f"{search.key}: its facets are on the outside, with nothing beyond. Give a group "
                "that lies between regions, or name two that touch in between."
            )

    def _refusal(
        self, search: _Search, cells: Indices, place: Array, gap: float, allowed: float
    ) -> InputError:
        first, second = (self._regions[owner] for owner in self.owners[cells])
        fault = "have a gap of" if gap > 0 else "overlap by"
        mend = f"raise {search.key}.tolerance_m"
        if not search.interface:
            mend = (
                f'add an interface with between = ["{first}", "{second}"] and a wider tolerance_m'
            )
        elif gap > 0:
            mend = f"leave those facets out of it, or {mend}"
        return InputError(
            f"{search.key}: '{first}' and '{second}' {fault} {abs(gap):.3g} m at "
            f"({point_text(place)}) m, where the tolerance is {allowed:.3g} m. Move the bodies "
            f"into contact, or {mend}."
        )
