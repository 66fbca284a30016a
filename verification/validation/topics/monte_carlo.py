"""The additive model of JCGM 101, section 9.2, by the Monte Carlo that ATP reports use."""

import math
from collections.abc import Mapping

from fem.atp import Quantity, monte_carlo, signed_gum
from fem.atp.formulas.surfaces import Number
from verification.validation.rows import Printed, Topic, to_the_digit

TITLE = "Monte Carlo of JCGM 101"

_SOURCE = "JCGM 101, 9.2"
_METHOD = (
    "Half the 95 % interval of a sum of four rectangular inputs, from two million seeded trials. "
    "Their standard deviations are all 1, or the last is 10."
)


def compare() -> Topic:
    equal, unequal = (
        {f"x{i}": Quantity(0, 0, math.sqrt(3) * u) for i, u in enumerate((1, 1, 1, last))}
        for last in (1, 10)
    )
    figures = (
        Printed("Equal inputs", "3.88", _half_width(equal), "", _SOURCE),
        Printed("One wide input", "17.0", _half_width(unequal), "", _SOURCE),
        Printed(
            "One wide input, by the GUM", "19.9", 1.96 * signed_gum(_sum, unequal), "", _SOURCE
        ),
    )
    return to_the_digit(TITLE, _METHOD, figures)


def _sum(x: Mapping[str, Number]) -> Number:
    return sum(x.values())


def _half_width(inputs: Mapping[str, Quantity]) -> float:
    trial = monte_carlo(_sum, inputs, trials=2_000_000)
    return (trial.high - trial.low) / 2
