"""The reference case in every model, and its 3D values beside those of another solver."""

from functools import cache

import numpy as np

from fem import Result
from fem.errors import silenced
from verification.comparisons.models import compare as compare_models
from verification.validation.rows import Claim, Listing, Topic
from verification.validation.thesis import ASSUMED, thesis_case

TITLE = "The models compared, and 3D against NGSolve (computed, not measured)"

_TIMES_S = (120, 600, 1200)
_NGSOLVE = {
    "wire_contact_C": ("Wire contact's rise", "K", (67.46, 82.59, 66.84)),
    "wire_top_C": ("Wire top's rise", "K", (49.41, 70.05, 58.82)),
    "strip_contact_C": ("Strip contact's rise", "K", (796.6, 587.3, 392.4)),
    "wire_power_W": ("Heat into the wire", "W", (33.76, 23.44, 15.01)),
}
_METHOD = (
    "The reference case with a patch 5 mm long, in 3d with the finite coupling. The figures beside "
    "ours are neither measured nor from the literature: they were computed for the same equations "
    "by NGSolve, whose orders 3 and 4 agree to 0.02 %. They check our solver, and not the model."
)
_HEADER = ("Model", "Wire peak, °C", "To 90 °C, s", "Strip peak, °C", "Wire's share, %", "Unknowns")


@cache
def compare() -> Topic:
    with silenced():
        study = compare_models(thesis_case(30).with_values({"contact.patch_length_mm": 5}))
    solid = study.results["3d, 5 mm patch, finite"]
    rows = tuple(
        _row(solid, key, time, value)
        for key, (_, _, values) in _NGSOLVE.items()
        for time, value in zip(_TIMES_S, values, strict=True)
    )
    models = tuple(
        (
            row.name,
            run.wire.peak_C,
            run.wire.time_to_limit_s,
            run.strip.peak_C,
            row.wire_share and round(100 * row.wire_share),
            str(run.unknowns),
        )
        for row in study.rows
        if (run := row.result)
    )
    caption = "The case in each model. The share is of the contact's heat, at the wire's peak."
    for body, names in study.cautious.items():
        caption += f" Hottest for the {body}: {'; '.join(names)}."
    assumed = (*ASSUMED, "The patch is 5 mm along the wire by 1 mm across.")
    criterion = "Ours is within 0.5 % of NGSolve's."
    return Topic(TITLE, _METHOD, criterion, rows, assumed, (Listing(caption, _HEADER, models),))


def _row(result: Result, key: str, time_s: float, theirs: float) -> Claim:
    label, unit, _ = _NGSOLVE[key]
    ours = float(np.interp(time_s, result.history["time_s"], result.history[key]))
    ours -= result.case.start_C if unit == "K" else 0
    agrees = abs(ours / theirs - 1) <= 0.005
    return Claim(f"{label} at {time_s} s", theirs, ours, unit, "NGSolve, computed", agrees)
