"""Contacts and regions that conduct so well or so badly that round-off would swamp them."""

import numpy as np

from fem.arrays import Indices
from fem.errors import InputError
from fem.problem.data import Given
from fem.problem.graded import CONDUCTIVITY, RESISTIVITY, graded_of, grading
from fem.problem.stated import (
    THERMAL,
    Stated,
    cells_across_seams,
    cells_in,
    given_values,
    inner_facets,
    regions_of,
)
from meshes.joining import bodies_of

_MOST_CONTRAST = 1e10
"""In resistivity. Past it, round-off in a good conductor outweighs what leaks into it."""
_PERFECT = 1e7
"""A contact that conducts this much better than a body of its own size is perfect to as many
digits as round-off would leave."""


def resisting(problem: Stated, key: str) -> dict[str, Given]:
    """The conductance of each interface that resists on facets that two cells share."""
    mesh, found = problem.mesh, dict[str, Given]()
    for name, interface in problem.interfaces.items():
        conductance, facets = getattr(interface, key), inner_facets(mesh, name)
        if conductance is None or not len(facets):
            continue
        if not isinstance(conductance, float) or conductance < perfect(problem, name, key):
            found[name] = conductance
    return found


def perfect(problem: Stated, name: str, key: str) -> float:
    """The conductance from which an interface on shared facets is as good as perfect."""
    mesh = problem.mesh
    size = np.ptp(mesh.p[:, mesh.facets[:, inner_facets(mesh, name)].ravel()], axis=1).max()
    return float(_PERFECT * _best(problem, key) / size)


def _best(problem: Stated, key: str) -> float:
    """The highest conductivity."""
    if key == THERMAL:
        return abs(max(typical(problem, name, CONDUCTIVITY) for name in problem.regions))
    return abs(max(1 / typical(problem, name, RESISTIVITY) for name in problem.regions))


def typical(problem: Stated, region: str, key: str) -> float:
    """A property at 20 °C. A graded one is taken where it conducts best, at a given temperature."""
    material, mesh = problem.regions[region], problem.mesh
    value = float(material.properties[key](20.0))
    if key not in graded_of(material):
        return value
    given = [problem.initial_C, *(each for k, each in given_values(problem) if k.endswith("_C"))]
    start_C = next((each for each in given if isinstance(each, float)), 20.0)
    centres = mesh.p[:, mesh.t[:, mesh.subdomains[region]]].mean(axis=1)
    datum = grading(material, key, centres, region, problem.origin)
    factors = datum(0.0, np.full(centres.shape[1], start_C))
    return value * float(factors.max() if key == CONDUCTIVITY else factors.min())


def nearly_insulators(problem: Stated) -> list[str]:
    """Poor conductors that alone set the level of a good one, which no solve could then find.

    They are left out only if every current has a path without them.
    """
    mesh = problem.mesh
    resistivities = {
        name: abs(typical(problem, name, RESISTIVITY))
        for name in problem.regions
        if name not in problem.insulators
    }
    least = min(resistivities.values(), default=0.0)
    poor = [name for name, each in resistivities.items() if each > _MOST_CONTRAST * least > 0]
    if not poor:
        return []
    good = ~cells_in(mesh, [*poor, *problem.insulators])
    body = bodies_of(mesh, good, cells_across_seams(problem._seams))
    fed: dict[str, Indices] = {}
    for name, boundary in problem.boundaries.items():
        if boundary.electrical:
            cells = mesh.f2t[:, mesh.boundaries[name]]
            fed[name] = np.unique(body[cells[(cells >= 0) & good[cells]]])
    held = [on for name, on in fed.items() if problem.boundaries[name].potential_V is not None]
    floating = good & ~np.isin(body, np.concatenate([np.arange(0), *held]))
    if not floating.any():
        return []
    terminals = np.bincount(np.concatenate(list(fed.values())))
    if all(len(on) for on in fed.values()) and 1 not in terminals:
        return poor
    raise InputError(
        f"{problem.origin}: regions.{poor[0]}: its resistivity is over {_MOST_CONTRAST:g} times "
        f"that of {regions_of(mesh, np.flatnonzero(floating), problem.regions)}, whose potential "
        "it alone sets, and round-off would swamp that. Set insulator = true, or leave the good "
        "conductor out and make its surface an equipotential terminal."
    )
