"""The figures that the thesis derives from its bench."""

from collections.abc import Iterator

import numpy as np

from fem.contact.regression import fit_law
from fem.standstill.library.lookup import look_up_contact
from verification.validation.rows import PRINTED, Claim, Topic, printed
from verification.validation.thesis import library_conductivity

REGRESSION = "Thermal resistance against force"

_TABLE_3_11 = {
    "Cu": ("442", "289", "135"),
    "CuMg": ("517", "345", "174"),
    "CuSn": ("575", "407", "238"),
}


def regression() -> Topic:
    """The library's measured thermal resistances, regressed on the force as the thesis does."""
    rows = tuple(row for wire in _TABLE_3_11 for row in _regressed(wire))
    method = "A least-squares line through the contact library's means, which are Table 3.10."
    return Topic(REGRESSION, method, PRINTED, rows)


def _regressed(wire: str) -> Iterator[Claim]:
    entry = look_up_contact(wire, "new", "carbon-impregnated", "new", [])
    assert entry is not None
    forces, resistances = np.transpose(entry.laws["thermal_resistance_K_per_W"].points)
    line = fit_law(forces, resistances)
    for force, digits, ours in zip(forces, _TABLE_3_11[wire], line(forces), strict=True):
        yield printed(f"{wire} at {force:g} N", digits, ours, "K/W", "Bausseron 2014, Table 3.11")
    assert line.r_squared is not None
    yield printed(f"{wire}, R²", "0.94", line.r_squared, "", "Bausseron 2014, section 3.4.2")


STRIP_RESISTANCE = "Thermal resistance of the strip"

_DEPTH_M = 4e-3


def strip_resistance() -> Topic:
    """The thermal resistance of the strip, between the contact and the bench's thermocouple."""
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
    return Topic(STRIP_RESISTANCE, method, PRINTED, rows)


BENCH_SCORES = "The thesis's bench scores"

_BENCH_SCORES_SOURCE = "Bausseron 2014, Table 4.5"
_WHY = (
    "The measured curves were published only as figures, which are lost, so these scores cannot "
    "be recomputed. Given a case and your own repeats, this command scores them likewise."
)


def bench_scores() -> Topic:
    """The thesis's scores against its own bench, which can only be quoted."""
    rows = tuple(
        Claim(f"{name} at {force_N} N", published, None, "%", _BENCH_SCORES_SOURCE, None, _WHY)
        for force_N, scores in ((30, (10.5, 80.0)), (60, (9.5, 78.0)))
        for name, published in zip(("Mean relative error", "Inside the band"), scores, strict=True)
    )
    method = "The thesis's 2.5D model against three repeats, with a band of 5 % round them."
    return Topic(BENCH_SCORES, method, "None applies.", rows)
