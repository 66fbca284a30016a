"""What both time paths yield: the solution over a stretch of time, in a small basis."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from fem.arrays import Array


class Block(NamedTuple):
    """A body's rises are `basis @ mix @ weights`. Its own basis is the narrower by far."""

    nodes: slice
    basis: Array
    mix: Array


class Span(Protocol):
    @property
    def start(self) -> float: ...

    @property
    def end(self) -> float: ...

    @property
    def blocks(self) -> Sequence[Block]:
        """One for each body, in the system's order."""

    def weights(self, times: Array) -> Array: ...

    def flows(self, times: Array, weights: Array) -> Array:
        """Joule heat and loss to the air, in W: (2, bodies, times)."""

    def lagged(self, name: str, times: Array, weights: Array) -> Array:
        """One of the timeline's lagging signals."""

    def integrals(self) -> tuple[Array, Array]:
        """∫ dt of the flows, (2, bodies), and of the timeline's named signals."""

    def until(self, time: float) -> "Span":
        """The same span, ended early."""


def state_of(span: Span, weights: Array) -> Array:
    return np.concatenate([basis @ (mix @ weights) for _, basis, mix in span.blocks])


def read_off(span: Span, functionals: Array) -> Array:
    """The matrix that takes the span's weights to these functionals of its state."""
    return np.asarray(sum(functionals[:, nodes] @ basis @ mix for nodes, basis, mix in span.blocks))
