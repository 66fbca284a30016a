"""The thermal resistance of the strip, between the contact and the bench's thermocouple."""

from verification.validation.rows import PRINTED, Topic, printed
from verification.validation.thesis import library_conductivity

TITLE = "Thermal resistance of the strip"

_DEPTH_M = 4e-3


def compare() -> Topic:
    impregnated, plain = map(library_conductivity, ("carbon-impregnated", "carbon"))
    cause = (
        f"The printed figure implies k = {_DEPTH_M / 9.3e-4:.2g} W/mK, where the library has the "
        f"{plain:g} W/mK of the thesis's section 2.3.2.2."
    )
    unit, source = "K·m²/W", "Bausseron 2014, eq. 3.13"
    rows = (
        printed("R·Sc, impregnated carbon", "4.04e-4", _DEPTH_M / impregnated, unit, source),
        printed("R·Sc, plain carbon", "9.3e-4", _DEPTH_M / plain, unit, source, cause),
    )
    method = "R = Δy/(k Sc) over the contact's area Sc, with Δy = 4 mm and the library's k."
    return Topic(TITLE, method, PRINTED, rows)
