"""A current that passes from one wire through the strip into another."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from fem import Case, Result, load_case, simulate
from fem.solver.current import SolvedCurrent
from fem.standstill.geometry import Geometry
from fem.standstill.strip import plane_strips
from verification.checks.study import Family, Study
from verification.examples import REFERENCE

_AMPERES, _SECONDS = 60.0, 100.0
_BRIDGE = {
    "contact.offset_mm": -10,
    "second_wire": {"offset_mm": 25, "bridging": True, "electrical_resistance_ohm": 0.012},
    "contact.coupling": "finite",
    "current": {"amperes": _AMPERES, "duration_s": _SECONDS},
    "ambient.h_W_per_m2K": 0,
}


def series_resistance(case: Case) -> float:
    """From wire to wire through the strip: Σ 2ρ aₙ² tanh(kH)/(k L W), with k = nπ/L."""
    strip, k = case.strip, np.arange(1, 1_000_000) * np.pi / case.strip.length
    first, second = (np.cos(k * (x + strip.length / 2)) for x in case.layout.wire_offsets)
    a = (first - second) * np.sinc(k * case.contact.width / (2 * np.pi))
    terms = 2 * a**2 * np.tanh(k * strip.height) / (k * strip.length * strip.width)
    return float(strip.material.resistivity(case.start_C) * terms.sum())


def _down_through(case: Case) -> float:
    """The net current that the strip sends down to its base, for 1 A."""
    strip = plane_strips(case, Geometry.of(case)).bodies["strip"]
    space, resistivity = strip.space, strip.medium.resistivity(case.start_C)
    (current,) = strip.currents
    assert isinstance(current, SolvedCurrent)
    potential = current.potential(resistivity, 1e-10)
    reaction = space.conduct(1 / resistivity, potential)[space.nodes[1] == -case.strip.height]
    return float(-reaction.sum())


def _studies() -> Iterator[Study]:
    case = load_case(REFERENCE, _BRIDGE)

    @cache
    def result() -> Result:
        return simulate(case, fields=False)

    def made() -> float:
        """I²Rt, with R the contacts', the strip's by its series, and the wires' by the solve."""
        contacts = sum(contact.electrical_resistance.first for contact in case.contacts)
        in_the_wires = result().history["wire_joule_W"][-1]
        return float((_AMPERES**2 * (contacts + series_resistance(case)) + in_the_wires) * _SECONDS)

    yield Study(
        "Bridging, net current through the base",
        lambda: _AMPERES * _down_through(case),
        expected=0.0,
        tolerance=1e-6,
        unit="A",
        source="Kirchhoff: what one wire brings, the other takes",
    )
    yield Study(
        "Bridging, resistance from wire to wire",
        lambda: result().strip.resistance_ohm or 0.0,
        expected=lambda: series_resistance(case),
        tolerance=1e-3,
        relative=True,
        unit="Ω",
        source="Fourier series of the strip's potential",
    )
    yield Study(
        "Bridging, heat stored without cooling",
        lambda: result().energy.stored_J,
        expected=made,
        tolerance=1e-4,
        relative=True,
        unit="J",
        source="I²Rt, with the strip's R from its Fourier series",
    )


FAMILY = Family(
    "bridging",
    "Bridging at a section break",
    "60 A come down one wire, cross the reference strip and go up a second wire 35 mm away, for "
    "100 s, with no cooling. The two contacts have different resistances.",
    _studies,
)
