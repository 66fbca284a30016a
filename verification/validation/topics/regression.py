"""The library's measured thermal resistances, regressed on the force as the thesis does."""

from collections.abc import Iterator

import numpy as np

from fem.contact.regression import fit_law
from fem.standstill.library.lookup import look_up_contact
from verification.validation.rows import PRINTED, Claim, Topic, printed

TITLE = "Thermal resistance against force"

_TABLE_3_11 = {
    "Cu": ("442", "289", "135"),
    "CuMg": ("517", "345", "174"),
    "CuSn": ("575", "407", "238"),
}


def compare() -> Topic:
    rows = tuple(row for wire in _TABLE_3_11 for row in _rows(wire))
    method = "A least-squares line through the contact library's means, which are Table 3.10."
    return Topic(TITLE, method, PRINTED, rows)


def _rows(wire: str) -> Iterator[Claim]:
    entry = look_up_contact(wire, "new", "carbon-impregnated", "new", [])
    assert entry is not None
    forces, resistances = np.transpose(entry.laws["thermal_resistance_K_per_W"].points)
    line = fit_law(forces, resistances)
    for force, digits, ours in zip(forces, _TABLE_3_11[wire], line(forces), strict=True):
        yield printed(f"{wire} at {force:g} N", digits, ours, "K/W", "Bausseron 2014, Table 3.11")
    assert line.r_squared is not None
    yield printed(f"{wire}, R²", "0.94", line.r_squared, "", "Bausseron 2014, section 3.4.2")
