"""The refusal of sides that should touch, and that lie too far apart or overlap."""

from typing import Any, NamedTuple

import numpy as np

from fem.arrays import Array, Indices, Mask
from fem.errors import InputError
from fem.problem.stated import point_text
from meshes.facets import middles_of
from meshes.leeway import leeway
from meshes.overlaps import Overlap, covered_shares
from meshes.rays import first_across
from meshes.screening import widths_of

_WHOLE, _TWICE = 0.9, 1.5
"""Of a facet's size. Polygons for one curve cover each other only nearly."""


class Search(NamedTuple):
    """Two sets of outer facets, and those of them that the user says must touch."""

    interface: str | None
    one: Indices
    other: Indices
    named: Indices
    tolerance_m: float | None = None

    @property
    def key(self) -> str:
        return f"interfaces.{self.interface}" if self.interface else "mesh"


class Near(NamedTuple):
    """Pieces that may touch, each with its gap and the largest that it may have."""

    pieces: Overlap
    gaps: Array
    allowed: Array

    @property
    def closed(self) -> Mask:
        return np.asarray(abs(self.gaps) <= self.allowed)

    def part(self, chosen: Mask) -> "Near":
        return Near(self.pieces.part(chosen), self.gaps[chosen], self.allowed[chosen])


class GapCheck:
    """For one search. `bodies` and `regions` give each cell's."""

    def __init__(self, mesh: Any, search: Search, bodies: Indices, regions: Any) -> None:
        self._mesh, self._search, self._bodies, self._regions = mesh, search, bodies, regions

    def check(self, near: Near, touch: Mask) -> None:
        mesh, search, (pieces, gaps, allowed) = self._mesh, self._search, near
        covered = covered_shares(mesh, [pieces.part(touch)])
        self._check_touched_once(covered)
        shares_nodes = search.interface and (mesh.f2t[1, mesh.boundaries[search.interface]] >= 0)
        nothing_touches = not (touch.any() or np.any(shares_nodes))
        is_free = (covered[pieces.facets] < _WHOLE).all(axis=0)
        should_touch = (is_free & self._is_named(pieces, touch)) | nothing_touches
        wrong = (should_touch & (gaps > allowed)) | (is_free & self._overlaps(near, touch))
        if wrong.any():
            # Much wider gaps are between other faces. With no contact at all, the least is told.
            alike = np.flatnonzero(wrong & (abs(gaps) <= 100 * abs(gaps[wrong]).min()))
            at = alike[(np.argmax if touch.any() else np.argmin)(abs(gaps[alike]))]
            raise self._refusal(pieces.cells[:, at], pieces.places[:, at], gaps[at], allowed[at])
        self._check_far_gaps(covered, nothing_touches)

    def _is_named(self, pieces: Overlap, touch: Mask) -> Mask:
        """A group may hold the facets of both sides, or of one."""
        named = np.isin(pieces.facets, self._search.named)
        both = named.all(axis=0)
        return np.asarray(both if (both & touch).any() else named.any(axis=0))

    def _overlaps(self, near: Near, touch: Mask) -> Mask:
        """Where two polygons for one curve cross, their ends have slivers in common. Those pass."""
        two_bodies = np.not_equal(*self._bodies[near.pieces.cells])
        is_a_sliver = widths_of(near.pieces) <= near.allowed[touch].max(initial=0)
        return np.asarray((near.gaps < -near.allowed) & two_bodies & ~is_a_sliver)

    def _check_touched_once(self, covered: Array) -> None:
        if covered.max() > _TWICE:
            place = point_text(middles_of(self._mesh, np.array([covered.argmax()])).places[:, 0])
            raise InputError(
                f"{self._search.key}: a facet at ({place}) m touches two others at once. Remove "
                "any body that is there twice, or give the interface a smaller tolerance_m."
            )

    def _check_far_gaps(self, covered: Array, nothing_touches: bool) -> None:
        """Gaps that are wider than the facets themselves."""
        mesh, search = self._mesh, self._search
        sides = (search.one, search.other) if nothing_touches else (search.named, search.named)
        one, other = (each[covered[each] < 1e-9] for each in sides)
        if across := first_across(mesh, one, other, self._bodies):
            facets, place, gap = across
            allowed = search.tolerance_m or float(leeway(mesh, facets[:, None])[0])
            raise self._refusal(mesh.f2t[0, facets], place, gap, allowed)
        if nothing_touches and search.interface:
            raise InputError(
                f"{search.key}: its facets are on the outside, with nothing beyond. Give a group "
                "that lies between regions, or name two that touch in between."
            )

    def _refusal(self, cells: Indices, place: Array, gap: float, allowed: float) -> InputError:
        search, (first, second) = self._search, self._regions[cells]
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
