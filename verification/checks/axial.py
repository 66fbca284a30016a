"""The heat that the current makes in the wire itself: along its arms, and over the strip."""

from collections.abc import Iterator
from functools import partial
from math import expm1, log, pi, sin, sqrt, tanh

import numpy as np

from verification.checks import runs as bare
from verification.checks.runs import DIAMETER, RESISTIVITY, SECTION, WIDTH, ReferenceRun, joule
from verification.checks.study import Family, Study

_AMPERES, _LEFT, _RIGHT = 1000.0, 0.8, 0.2
_IN_BOTH_ARMS = joule(_LEFT * _AMPERES) + joule(_RIGHT * _AMPERES)
_SHORT_ARM = 0.05
_H, _STEADY_S, _EARLY_S = 50.0, 3600.0, 120.0
_LOSS = _H * pi * DIAMETER
_HALF_ANGLE = bare.CONTACT_AREA / WIDTH / DIAMETER
_LEVELS = {"1d": 1, "2.5d": 2, "3d": 0}
_HARMONICS, _WAVES = 2000, 1000

_study = partial(Study, tolerance=1e-3, relative=True, unit="K")


def _studies() -> Iterator[Study]:
    for model in _LEVELS:
        yield from _arms(model)
        yield from _zone(model)


def _run(model: str, duration: float, others: dict[str, object]) -> ReferenceRun:
    current = {"amperes": _AMPERES, "duration_s": duration, "left_fraction": _LEFT}
    return bare.bare_run(current, {"h_W_per_m2K": _H}, {"solver.model": model, **others})


def _arms(model: str) -> Iterator[Study]:
    run = _run(model, _EARLY_S, {})
    rise_per_watt = -expm1(-_LOSS * _EARLY_S / bare.WIRE_CAPACITY) / _LOSS
    for side, column, share in (("left", bare.FAR_LEFT, _LEFT), ("right", bare.FAR_RIGHT, _RIGHT)):
        yield _study(
            f"Joule heat, {model}, rise of the {side} arm",
            partial(run.rise, column, _EARLY_S),
            expected=joule(share * _AMPERES) * rise_per_watt,
            source="The exponential rise of an evenly heated wire",
        )


def _zone(model: str) -> Iterator[Study]:
    """With short arms, whose heat would otherwise hide the zone's."""
    short = {"wire.arm_length_m": _SHORT_ARM, "output.wire_positions_mm": None}
    run = _run(model, _STEADY_S, {**short, "solver.level": _LEVELS[model]})
    yield _study(
        f"Joule heat, {model}, made in the zone",
        lambda: run.at("wire_joule_W", _STEADY_S) - _SHORT_ARM * _IN_BOTH_ARMS,
        expected=partial(_zone_heat, model),
        tolerance=5e-3 if model == "3d" else 1e-3,
        unit="W",
        source="I²R along the zone, and the potential in a disc or a cylinder across it",
    )
    if model != "3d":
        yield _study(
            f"Joule heat, {model}, rise of the zone",
            partial(run.rise, "wire_mean_C", _STEADY_S),
            expected=partial(_steady_zone, model),
            source="Two heated fins on a zone at one temperature",
        )


def _zone_heat(model: str) -> float:
    """In `1d` the whole current runs the zone. Otherwise it leaves evenly, all along it."""
    if model == "1d":
        return WIDTH * joule(_AMPERES)
    along = WIDTH * joule(_AMPERES) * (_LEFT**3 + _RIGHT**3) / 3
    across = _across_a_disc() if model == "2.5d" else _across_a_cylinder()
    return along + RESISTIVITY * _AMPERES**2 * across


def _across_a_disc() -> float:
    """R/ρ from an even source to an arc at one potential, by the arc's logarithmic capacity."""
    return (1 / 8 - log(sin(_HALF_ANGLE / 2))) / (pi * WIDTH)


def _across_a_cylinder() -> float:
    """R/ρ to a patch that takes the current evenly, as a sum of waves cos kz · cos nφ.

    Each brings Iₙ(x) / x Iₙ′(x) = 1 / (n + x Iₙ₊₁/Iₙ), where x is k times the radius. The flow
    along the wire, 2/x², is counted apart.
    """
    k = (np.arange(_WAVES) + 0.5) / WIDTH
    x = k * DIAMETER / 2
    ratio, response = np.zeros_like(x), np.zeros_like(x)
    for n in range(_HARMONICS, 0, -1):
        response += 2 * np.sinc(n * _HALF_ANGLE / pi) ** 2 / (n + x * ratio)
        ratio = 1 / (2 * n / x + ratio)
    response += 1 / (x * ratio) - 2 / x**2
    return float(np.sinc(k * WIDTH / (2 * pi)) ** 2 @ response / (2 * pi**2 * WIDTH))


def _steady_zone(model: str) -> float:
    m = sqrt(_LOSS / (bare.CONDUCTIVITY * SECTION))
    reach = tanh(m * _SHORT_ARM) / m
    made = _zone_heat(model) + reach * _IN_BOTH_ARMS
    return made / (_LOSS * (2 * reach + WIDTH) - _H * bare.CONTACT_AREA)


FAMILY = Family(
    "axial",
    "The current along the wire",
    "The contact makes no heat, and 1000 A arrive unevenly from the two sides. Each model must "
    "warm each arm by its own share, and make the right heat in the zone over the strip.",
    _studies,
)
