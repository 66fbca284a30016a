"""Class IR's second demand: side walls of 45 mm, on a body wider than 2.50 m."""

from fem.atp.conditions import telling_digits
from fem.atp.keys import InsulatedBodySection, Measured, quantity
from fem.atp.rules import Ruling

THINNEST_MM, WIDEST_M = 45.0, 2.5
_NAME, _PARAGRAPH = "Class IR: side walls of 45 mm, if wider than 2.50 m", "Annex 1, 1"


def side_walls(body: InsulatedBodySection) -> Ruling:
    """From what was measured or declared. Method C's or D's thickness follows from K alone."""
    inner, outer = (_value(face.width_m if face else None) for face in (body.inside, body.outside))
    declared = body.insulation.side_walls_m if body.insulation else None
    walls = [_value(body.side_wall_m), _value(declared)]
    widths = [outer, _value(body.outside_width_m)]
    if inner:
        widths += [inner + 2 * wall for wall in walls if wall]
        walls += [(width - inner) / 2 for width in widths if width]
    # Where the keys disagree, the widest body and the thinnest wall count.
    width = max((round(each, 9) for each in widths if each), default=None)
    wall_mm = min((round(1e3 * each, 6) for each in walls if each is not None), default=None)
    if width and width <= WIDEST_M:
        return Ruling(_NAME, _PARAGRAPH, "does not apply", f"the body is {width:g} m wide")
    if wall_mm is not None:
        digits = telling_digits(wall_mm, 4, lambda shown: shown < THINNEST_MM, "g")
        found = f"the side walls are {wall_mm:.{digits}g} mm thick"
        if wall_mm >= THINNEST_MM:
            return Ruling(_NAME, _PARAGRAPH, "met", found)
        if width:
            return Ruling(_NAME, _PARAGRAPH, "missed", found)
        return Ruling(_NAME, _PARAGRAPH, "not checked", "no body.outside_width_m")
    if inner and inner <= round(WIDEST_M - 2e-3 * THINNEST_MM, 9):
        reason = "any thinner wall would leave the body within 2.50 m"
        return Ruling(_NAME, _PARAGRAPH, "met", reason)
    return Ruling(_NAME, _PARAGRAPH, "not checked", "no body.side_wall_m")


def _value(given: Measured | None) -> float | None:
    return None if given is None else quantity(given).value
