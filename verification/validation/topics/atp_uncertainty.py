"""The worked uncertainty of the 2017 proposal to UNECE WP.11, and where its 4.7 % comes from."""

import math

from fem.atp import Quantity, assess, budget_2017
from fem.errors import silenced
from verification.examples import packaged_examples
from verification.validation.rows import Printed, Topic, to_the_digit

TITLE = "ATP uncertainty of 2017"

_SOURCE = "WP.11 2017"
_METHOD = (
    "The packaged example 'wagon', assessed as railtherm atp does. The rows marked 'with the slip' "
    "repeat the text's arithmetic slip only to explain its figures: no test report uses them."
)
_SLIP = (
    "The text's formula squares a temperature's type B under the root, but its numbers follow from "
    "adding it unsquared: 0.058 in place of 0.0033. That inflates both temperatures' uncertainty, "
    "and U with them. Repeating the slip gives the printed figures."
)
_ROWS = (
    "The inside table that we have holds 54 rows against 49 of power. We keep its first 49, which "
    "may be why the coefficients differ."
)


def compare() -> Topic:
    with silenced():
        result = assess(packaged_examples()["wagon"].main_file, shape_check=False)
    found, K, x = result.uncertainty, result.K_W_per_m2K, result.heat.inputs
    assert found is not None
    r = {lag.leader: lag.correlation for lag in found.lags}
    slipped = {
        name: Quantity(x[name].value, math.sqrt(x[name].type_a ** 2 + x[name].type_b))
        for name in ("inside_C", "outside_C")
    }
    budget = budget_2017(
        lambda x: x["power_W"] / (x["S"] * (x["inside_C"] - x["outside_C"])),
        {**x, **slipped, "S": Quantity(result.surface_m2, found.surface_u_m2)},
        {(name, "inside_C"): each for name, each in r.items()},
    )
    figures = (
        ("S", "186.953", result.surface_m2, "m²", ""),
        ("u(S)", "0.118", found.surface_u_m2, "m²", ""),
        ("W", "1762", result.power_W, "W", ""),
        ("u(W)", "10.8", x["power_W"].u, "W", ""),
        ("K", "0.35", K, "W/m²K", ""),
        ("r(Te, Ti)", "0.860", r["outside_C"], "", _ROWS),
        ("r(W, Ti)", "0.726", r["power_W"], "", _ROWS),
        ("u(Ti)", "0.29", x["inside_C"].u, "K", _SLIP),
        ("u(Te)", "0.27", x["outside_C"].u, "K", _SLIP),
        ("U/K", "4.7", found.percent, "%", _SLIP),
        ("u(Ti), with the slip", "0.29", slipped["inside_C"].u, "K", ""),
        ("u(Te), with the slip", "0.27", slipped["outside_C"].u, "K", ""),
        ("U/K, with the slip", "4.7", 100 * found.coverage_factor * budget.u / K, "%", ""),
    )
    rows = (
        Printed(name, text, ours, unit, _SOURCE, why) for name, text, ours, unit, why in figures
    )
    return to_the_digit(TITLE, _METHOD, rows)
