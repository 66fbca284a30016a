"""What each conductor brings to the system."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from fem.arrays import Array
from fem.solver.body import Cooling, HeatedBody
from fem.solver.fields import Field
from fem.solver.spaces.quadrature import Quadrature
from fem.solver.spaces.space import MeshSpace, Space
from fem.solver.system import Link
from fem.standstill.case.case import Case
from fem.standstill.case.parts import Touch
from fem.standstill.drive import AIR_RISE

_ROOM_C = 20.0

Functional: TypeAlias = tuple[str, Array]
"""A body's name, and the vector whose product with its nodal values gives one number."""

Frame: TypeAlias = tuple[float, Mapping[str, Array], float]
"""A time, the rise of each body, and the current."""


class Side(NamedTuple):
    """One body's side of one contact."""

    patch: Functional
    """The mean over the contact, which is also the pattern of an even watt through it."""
    probes: Mapping[str, Functional]
    """By their names in a result's history."""
    resistance: Callable[[float], float | None]
    """The body's own, at an even temperature."""
    fields: Callable[[Mapping[str, HeatedBody], Sequence[Frame]], dict[str, Field]]
    along: Callable[[float], Functional] | None = None
    """A wire's mean over its section, at a signed distance from this contact."""


@dataclass(frozen=True, eq=False)
class Part:
    """One conductor, meshed. A link may end on a body of another conductor.

    Its bodies serve many cases: a model gives them their h and their starting temperature.
    """

    bodies: Mapping[str, HeatedBody]
    links: Sequence[Link]
    sides: Mapping[Touch, Side]
    """Empty if it does not touch the pantograph's contacts."""
    clamps: Sequence[tuple[Functional, Functional, float]] = ()
    """Places that a clamp joins, and the length of it that each stands for."""
    probes: Callable[[Touch], Mapping[str, Functional]] = lambda _: {}
    fields: Callable[[Touch, Mapping[str, HeatedBody], Sequence[Frame]], dict[str, Field]] = (
        lambda *_: {}
    )
    """Those two are for a conductor that has no sides, near the contact that is shown."""


def reference_C(case: Case) -> float:
    """Where the currents' paths are first solved: the same for any air, so that cases share it."""
    materials = [each.solid.material for each in case.conductors]
    materials += case.strip.materials.values()
    return _ROOM_C if all(each.resistivity(_ROOM_C) > 0 for each in materials) else case.start_C


def open_air(*surfaces: Quadrature) -> list[Cooling]:
    return [Cooling(surface, 1.0, AIR_RISE) for surface in surfaces]


def node_nearest(space: Space, *point: float) -> Array:
    probe = np.zeros(space.size)
    probe[np.linalg.norm(space.nodes.T - point, axis=1).argmin()] = 1
    return probe


def point_on(axis: MeshSpace, x: float) -> Array:
    """The value at any place of a line, by its cell's polynomial."""
    cells = axis.basis.element_dofs
    places = axis.nodes[0, cells]
    cell = np.maximum(places.min(axis=0) - x, x - places.max(axis=0)).argmin()
    nodes, probe = places[:, cell], np.zeros(axis.size)
    for index, node in zip(cells[:, cell], nodes, strict=True):
        others = nodes[nodes != node]
        probe[index] = np.prod((x - others) / (node - others))
    return probe


def frames_of(body: str, frames: Sequence[Frame]) -> list[tuple[float, Array, float]]:
    return [(time, rises[body], current) for time, rises, current in frames]
