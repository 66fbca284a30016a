"""The thesis's Table 3.10, turned back into readings and reduced again by the bench's field."""

from dataclasses import dataclass
from itertools import product
from typing import Any

from fem.contact.bench_field import HeatedStrip, fin_resistance, reduce_by_field
from fem.display.shown import Shown
from fem.display.tables import flat

# The thesis prints neither, so both are assumed. The middle values give the central result.
HEATER_DEPTHS_M = (0.008, 0.014, 0.020)
H_W_PER_M2K = (7.0, 10.0, 14.0)

_STRIP_M = 0.7, 0.03, 0.05  # its height and width are assumed: those of the reference case
_SECTION_M2 = 107e-6  # assumed
_STRIP_CONDUCTIVITY, _DEPTH_1, _DEPTH_2 = 9.9, 0.004, 0.002  # section 3.4.1
_NEW_AREAS_MM2 = {30: 4.8, 60: 8.2, 90: 11.6}

# By wire and wear: its conductivity, its own resistance (Table 3.9), and by force the area
# (Table 3.11) and the contact's resistance (Table 3.10).
_PUBLISHED = {
    ("Cu", "new"): (390, 0.0731, _NEW_AREAS_MM2, {30: 464, 60: 245, 90: 157}),
    ("Cu", "worn"): (390, 0.0703, {30: 3.0, 60: 10.3}, {30: 371, 60: 70}),
    ("CuMg", "new"): (310, 0.0821, _NEW_AREAS_MM2, {30: 543, 60: 294, 90: 200}),
    ("CuSn", "new"): (340, 0.0857, _NEW_AREAS_MM2, {30: 599, 60: 360, 90: 262}),
}


@dataclass(frozen=True)
class FieldResistance(Shown):
    """Table 3.10 for one `wire`, `wire_wear`, `force_N` and `area_mm2`, on a new strip.

    `ratio` is the (T1 − T3)/(T1 − T2) that gives `published_K_per_W` by the column method.
    `field_K_per_W` is inferred from it, and lies from `low_K_per_W` to `high_K_per_W` over the
    assumed heater depths and h. Zero means that even perfect contact gives no smaller a ratio.
    """

    wire: str
    wire_wear: str
    force_N: float
    area_mm2: float
    published_K_per_W: float
    ratio: float
    field_K_per_W: float
    low_K_per_W: float
    high_K_per_W: float

    def _facts(self) -> dict[str, Any]:
        return self._members("field_K_per_W", "low_K_per_W", "high_K_per_W") | flat(self)


def field_resistances(level: int = 1) -> tuple[FieldResistance, ...]:
    """Table 3.10 of Bausseron 2014, redone by the field. Each `level` halves the mesh's cells."""
    rows = []
    for (wire, wear), (k_wire, R_wire, areas, resistances) in _PUBLISHED.items():
        for force, published in resistances.items():
            area = 1e-6 * areas[force]
            column = _STRIP_CONDUCTIVITY * area
            ratio = (column * (published + R_wire) + _DEPTH_1) / (_DEPTH_1 - _DEPTH_2)  # eq. 3.9
            found = {
                (depth, h): _reduce(ratio, area, k_wire, R_wire, depth, h, level)
                for depth, h in product(HEATER_DEPTHS_M, H_W_PER_M2K)
            }
            central = found[HEATER_DEPTHS_M[1], H_W_PER_M2K[1]]
            span = min(found.values()), max(found.values())
            rows.append(
                FieldResistance(wire, wear, force, areas[force], published, ratio, central, *span)
            )
    return tuple(rows)


def _reduce(
    ratio: float, area: float, k_wire: float, R_wire: float, depth: float, h: float, level: int
) -> float:
    strip = HeatedStrip(*_STRIP_M, _STRIP_CONDUCTIVITY, h, area, depth, _DEPTH_1, _DEPTH_2)
    fin = fin_resistance(_SECTION_M2, k_wire, h, strip.width)
    return max(reduce_by_field(strip, (ratio, ratio - 1, 0.0), R_wire, fin, level).contact, 0.0)
