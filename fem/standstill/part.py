"""What the wire and the strip each bring to the system."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from fem.arrays import Array
from fem.conduction.body import Body
from fem.conduction.nodal import Field
from fem.conduction.space import Space
from fem.conduction.system import Link

Functional: TypeAlias = tuple[str, Array]
"""A body's name, and the vector whose product with its nodal values gives one number."""

Frame: TypeAlias = tuple[float, Mapping[str, Array], float]
"""A time, the rise of each body, and the current."""


@dataclass(frozen=True)
class Part:
    bodies: Mapping[str, Body]
    links: Sequence[Link]
    patch: Functional
    """The mean over the contact, which is also the pattern of an even watt through it."""
    probes: Mapping[str, Functional]
    """By their names in a result's history."""
    resistance: float | None
    fields: Callable[[Sequence[Frame]], dict[str, Field]]


def node_nearest(space: Space, *point: float) -> Array:
    probe = np.zeros(space.size)
    probe[np.linalg.norm(space.nodes.T - point, axis=1).argmin()] = 1
    return probe


def frames_of(body: str, frames: Sequence[Frame]) -> list[tuple[float, Array, float]]:
    return [(time, rises[body], current) for time, rises, current in frames]
