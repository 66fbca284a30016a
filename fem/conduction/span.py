"""What both time paths yield: the solution over a stretch of time, in a small basis."""

from typing import Protocol

from fem.arrays import Array


class Span(Protocol):
    @property
    def start(self) -> float: ...

    @property
    def end(self) -> float: ...

    @property
    def basis(self) -> Array:
        """The state at some times is `basis @ weights(times)`."""

    def weights(self, times: Array) -> Array: ...

    def flows(self, times: Array, weights: Array) -> Array:
        """Joule heat and loss to the air, in W: (2, bodies, times)."""

    def lagged(self, name: str, times: Array, weights: Array) -> Array:
        """One of the timeline's lagging signals."""

    def integrals(self) -> tuple[Array, Array]:
        """∫ dt of the flows, (2, bodies), and of the timeline's named signals."""

    def until(self, time: float) -> "Span":
        """The same span, ended early."""
