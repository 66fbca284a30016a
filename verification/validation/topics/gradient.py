"""How much hotter the contact is than the top of the wire, where a bench measures."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from verification.refinement.subjects import solve_quietly
from verification.validation.rows import SIMULATED, Topic, simulated
from verification.validation.thesis import ASSUMED, thesis_case

TITLE = "Contact minus top of the wire"

_PUBLISHED = ((30, 3.3, "Figure 4.18"), (60, 2.8, "Figure 4.20"))
_UNTIL_600_S = {"current.steps": [{"until_s": 120, "amperes": 90}, {"until_s": 600, "amperes": 75}]}
# Under the semi-infinite coupling the wire does not feel the strip's size. A stub of strip, kept
# from melting, spares this grid a million nodes.
_THESIS_GRID = {
    "solver.method": "fd",
    "solver.grid": "thesis",
    "strip.length_mm": 10,
    "strip.height_mm": 4,
    "strip.material.melting_point_C": 5000,
}
_CAUSE = (
    "The thesis's coarse grid flattens the peak under a narrow contact, as our rebuilding of that "
    "grid shows. What remains may come from the grid's details, or from the wire's share of the "
    "heat, which rests on the assumed properties of the strip."
)


def compare() -> Topic:
    rows = tuple(
        simulated(
            *(f"At {force_N} N{remark}", published_K, _contact_minus_top(force_N, values)),
            *("K", f"Bausseron 2014, {figure}", _CAUSE),
        )
        for remark, values in (("", {}), (", on the thesis's grid", _THESIS_GRID))
        for force_N, published_K, figure in _PUBLISHED
    )
    method = (
        "The 2.5d model at 600 s, with the contacts of the thesis's Table 4.3: by finite elements, "
        "and by finite differences on the thesis's grid."
    )
    return Topic(TITLE, method, SIMULATED, rows, ASSUMED)


def _contact_minus_top(force_N: int, values: Mapping[str, Any]) -> float:
    history = solve_quietly(thesis_case(force_N), {**_UNTIL_600_S, **values}).history
    return float(
        np.interp(600, history["time_s"], history["wire_contact_C"] - history["wire_top_C"])
    )
