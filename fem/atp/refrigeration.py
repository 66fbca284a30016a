"""The refrigerating capacity that a body needs, by paragraph 3.2.6."""

from dataclasses import dataclass

from fem.atp.keys import Refrigeration

MARGIN = 1.75
_USUAL_INSIDE_C = (0.0, -10.0, -20.0)


@dataclass(frozen=True)
class Duty:
    """A unit must exceed `required_W`. `required_high_W` is the same at K + U."""

    inside_C: float
    outside_C: float
    required_W: float
    required_high_W: float | None
    capacity_W: float | None
    sufficient: bool | None


def duties(
    given: Refrigeration | None, K: float, expanded: float | None, surface_m2: float
) -> tuple[Duty, ...]:
    """The file's own duty, or else the usual three."""
    found = []
    for each in [given] if given else [Refrigeration(inside_C=T) for T in _USUAL_INSIDE_C]:
        per_K = MARGIN * surface_m2 * (each.outside_C - each.inside_C)
        high = None if expanded is None else (K + expanded) * per_K
        enough = None if each.capacity_W is None else each.capacity_W > K * per_K
        found.append(Duty(each.inside_C, each.outside_C, K * per_K, high, each.capacity_W, enough))
    return tuple(found)
