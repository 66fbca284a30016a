"""The coefficients of the thesis's Grashof, Reynolds and Biot numbers."""

from collections.abc import Iterator
from math import pi, sqrt

from fem.heat_transfer.correlations.air import air_at
from verification.validation.rows import PRINTED, Claim, Topic, printed
from verification.validation.thesis import library_conductivity, thesis_case

TITLE = "Biot, Grashof and Reynolds coefficients"

_AIR_K = 293.0
_AIR_DENSITY_KG_PER_M3 = 1.204
_SOURCE = "Bausseron 2014, eq. "


def compare() -> Topic:
    case = thesis_case(30)
    rows = (
        *_flow("wire", 2 * case.wire.radius, ("5.60e4", "2.88"), ("7.68e2", "2.89")),
        *_flow("strip", case.strip.length, ("1.23e10", "2.95"), ("4.63e4", "2.96")),
        _wire_biot(107, "8e-6"),
        _wire_biot(150, "9.6e-6"),
        *_strip_biot(case.strip.length, case.strip.height, case.strip.width),
    )
    method = (
        "Gr is a coefficient times (T/293 K − 1), Re one times the wind's speed, and Bi one times "
        "h. The air is at 20 °C. Biot's length is the volume over the surface."
    )
    assumed = (
        "Eqs. 2.88 and 2.89 are for a round wire of 107 mm².",
        "The strip measures 700 × 30 × 50 mm.",
    )
    return Topic(TITLE, method, PRINTED, rows, assumed)


def _flow(
    body: str, length: float, grashof: tuple[str, str], reynolds: tuple[str, str]
) -> Iterator[Claim]:
    """Each published coefficient comes with the number of its equation."""
    air = air_at(20.0)
    Gr, Re = float(air.grashof(_AIR_K, length)), float(air.reynolds(1.0, length))
    cause = (
        "The thesis's eq. 1.13 has the air's density where its square belongs. With that "
        f"misprint, a factor of {_AIR_DENSITY_KG_PER_M3}, ours would be "
        f"{Gr / _AIR_DENSITY_KG_PER_M3:.3g}."
    )
    yield printed(f"Grashof, {body}", grashof[0], Gr, "", _SOURCE + grashof[1], cause)
    yield printed(f"Reynolds, {body}", reynolds[0], Re, "s/m", _SOURCE + reynolds[1])


def _wire_biot(section_mm2: float, digits: str) -> Claim:
    length, k = sqrt(section_mm2 * 1e-6 / pi) / 2, library_conductivity("Cu")
    cause = (
        f"The printed figure implies k = {length / float(digits):.0f} W/mK, where the library's "
        f"copper has {k:g}. Bi stays far below 0.1 with either."
    )
    name = f"Biot, wire of {section_mm2:g} mm²"
    return printed(name, digits, length / k, "m²K/W", _SOURCE + "2.94", cause)


def _strip_biot(a: float, b: float, c: float) -> Iterator[Claim]:
    length = a * b * c / (2 * (a * b + b * c + c * a))
    yield printed("Biot's length, strip", "9.13e-3", length, "m", _SOURCE + "2.103")
    # The conductivities are those that the thesis states for this equation.
    for grade, k, digits in (("plain", 4.5, "2.02e-3"), ("impregnated", 10, "9.13e-4")):
        name = f"Biot, {grade} strip (k = {k:g})"
        yield printed(name, digits, length / k, "m²K/W", _SOURCE + "2.104")
