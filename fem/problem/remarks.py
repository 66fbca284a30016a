"""Warnings of a problem that may not be what was meant."""

from collections.abc import Iterator

import numpy as np

from fem.arrays import Indices
from fem.problem.data import has_a_preset_T
from fem.problem.stated import Stated, cells_across_seams, given_values, point_text, regions_of
from fem.problem.ungrouped import span
from meshes.joining import bodies_of
from meshes.overlaps import covered_shares

_PARTS_NAMED = 4
_LEAST_FACETS = 0.99
_MOST_MISSED = 0.05


def slits(problem: Stated) -> Iterator[str]:
    touches = problem._touches
    closed = np.concatenate(
        [np.arange(0), *(seam.pieces.facets.ravel() for seam in problem._seams)]
    )
    is_open = touches.slit & ~np.isin(touches.facets, closed).all(axis=0)
    if (places := touches.places[:, is_open]).size:
        yield (
            f"mesh: it has a slit of no width at ({point_text(places[:, 0])}) m, inside one "
            "region. No heat or current crosses it. Merge its nodes if it is not meant."
        )


def separate_parts(problem: Stated) -> Iterator[str]:
    body = bodies_of(problem.mesh, seams=cells_across_seams(problem._seams))
    if (count := int(body.max()) + 1) > 1:
        parts = (np.flatnonzero(body == label) for label in range(min(count, _PARTS_NAMED)))
        named = "; ".join(_part(problem, cells) for cells in parts)
        yield (
            f"mesh: it falls into {count:,} separate parts ({named}{'; …' * (count > _PARTS_NAMED)}"
            "), which share no facet, so no heat or current passes between them. If they should "
            "touch, close the gap, or name them in an interface."
        )


def small_contacts(problem: Stated) -> Iterator[str]:
    """A contact within one facet has its heat spread over that facet's whole cell."""
    if not problem._seams:
        return
    covered = covered_shares(problem.mesh, [seam.pieces for seam in problem._seams])
    for seam in problem._seams:
        for region, facets in zip(seam.regions, seam.pieces.facets, strict=True):
            halvings = 2 ** ((problem.mesh.dim() - 1) * problem.level)
            if covered[np.unique(facets)].sum() * halvings < _LEAST_FACETS:
                place = point_text(seam.pieces.places.mean(axis=1))
                yield (
                    f"mesh: the contact at ({place}) m is smaller than a facet of '{region}', so "
                    "the heat spreads from it too easily, and the peak may be too low. Use smaller "
                    "cells there."
                )


def near_misses(problem: Stated) -> Iterator[str]:
    for seam in problem._seams:
        if seam.is_an_interface and seam.missed_share > _MOST_MISSED:
            share = seam.missed_share / (1 + seam.missed_share)
            yield (
                f"interfaces.{seam.name}: {share:.0%} of the area where its sides nearly meet is "
                f"left open, by gaps of a little over the tolerance of {seam.tolerance_m:.3g} m. "
                "Raise tolerance_m if they should touch there."
            )


def preset_temperatures(problem: Stated) -> Iterator[str]:
    for key, given in given_values(problem):
        if has_a_preset_T(given) and not key.endswith(("_C", "_V", "_A")):
            yield (
                f"{key}: the function's argument T has a default, so it keeps that and is not "
                "given the temperature. Remove the default if it should be, and else rename it."
            )


def _part(problem: Stated, cells: Indices) -> str:
    corners = problem.mesh.p[:, problem.mesh.t[:, cells]]
    return f"{regions_of(problem.mesh, cells, problem.regions)} over {span(corners)} m"
