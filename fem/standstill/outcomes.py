"""What became of each conductor in a run, and the verdict that follows."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, get_args

from fem.display.shown import Shown
from fem.standstill.case.case import Case
from fem.standstill.tension import breaks_cold

Body = Literal["wire", "strip", "bar"]
ENDS = {"wire": "melts", "strip": "burns out", "bar": "melts"}
"""How each conductor gives way."""

Verdict = Literal["safe", "critical", "study"]


@dataclass(frozen=True)
class BodyResult(Shown):
    """One conductor, such as the wire, the strip or a bar.

    Attributes:
        peak_C: The highest temperature anywhere and at any time. None if the body failed.
        peak_time_s: When that was.
        limit_C: The case's limit, if the body has one.
        time_to_limit_s: When the limit was first reached. None if never.
        resistance_ohm: The body's own, under the contact, at the starting temperature.
        peak_uncertainty_K: The peak's error bar, once `verification.with_error_bars` has found it.
    """

    peak_C: float | None
    peak_time_s: float | None
    limit_C: float | None
    time_to_limit_s: float | None
    resistance_ohm: float | None
    peak_uncertainty_K: float | None = None


class HasBodies:
    """For a dataclass that holds a `BodyResult` under each conductor's name."""

    __slots__ = ()

    @property
    def bodies(self) -> dict[str, BodyResult]:
        """By conductor."""
        members = {name: getattr(self, name, None) for name in get_args(Body)}
        return {name: body for name, body in members.items() if body is not None}


@dataclass(frozen=True)
class ContactResult(Shown):
    """One `wire` on one `strip`, each counted from 1.

    Attributes:
        current_fraction: Its share of the current; negative where that goes up into the wire.
        wire_highest_C, strip_highest_C: The peak at the middle of each side. None after a failure.
        force_N: The force on it; its least, if it varies.
    """

    wire: int
    strip: int
    current_fraction: float
    wire_highest_C: float | None
    strip_highest_C: float | None
    force_N: float | None = None


@dataclass(frozen=True)
class Failure:
    """A body reached its melting point, which ends the run.

    It is a `runaway` when the heat made was growing faster with temperature than the heat lost.
    """

    body: Body
    kind: Literal["melting", "runaway"]
    time_s: float


def verdict_of(
    case: Case,
    bodies: Mapping[str, BodyResult],
    failure: Failure | None,
    stopped_at: float | None,
) -> Verdict:
    """The verdict's rule. A run that was stopped below the limit has not shown that it is safe."""
    at_a_limit = any(body.time_to_limit_s is not None for body in bodies.values())
    if failure or at_a_limit or breaks_cold(case):
        return "critical"
    return "safe" if stopped_at is None else "study"


@dataclass(frozen=True)
class Energy:
    """Heat over the whole run. Each term is an integral of its own."""

    contact_J: float
    joule_J: float
    sun_J: float
    stored_J: float
    lost_J: float

    @property
    def made_J(self) -> float:
        return self.contact_J + self.joule_J + self.sun_J

    @property
    def imbalance(self) -> float:
        """|made − stored − lost| / made; against the heat stored if the air alone drives."""
        scale = self.made_J or max(abs(self.stored_J), abs(self.lost_J))
        return abs(self.made_J - self.stored_J - self.lost_J) / scale if scale else 0.0
