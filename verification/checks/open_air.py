"""Convection, radiation and sun on the wire and the strip, against their own heat balances."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from math import pi
from typing import Any

from verification.checks import balances, runs as bare
from verification.checks.balances import radiated, rise_after
from verification.checks.runs import AIR_C, DIAMETER, HEIGHT, LENGTH, WIDTH, ReferenceRun
from verification.checks.study import Family, Study

_AMPERES, _TIME_S, _STRIP_W = 500.0, 1800.0, 100.0
_H, _SUN = 5.0, 1000.0
_WIRE_EMISSIVITY, _WIRE_ABSORPTIVITY, _STRIP_EMISSIVITY, _STRIP_ABSORPTIVITY = 0.7, 0.8, 0.85, 0.6
_SURFACES = {
    "wire.emissivity": _WIRE_EMISSIVITY,
    "wire.absorptivity": _WIRE_ABSORPTIVITY,
    "strip.emissivity": _STRIP_EMISSIVITY,
    "strip.absorptivity": _STRIP_ABSORPTIVITY,
}
_WINDS = ((0, 90), (0.1, 90), (0.6, 90), (0.6, 45), (2, 20), (5, 0))
_SAME_LAW = 1e-3
_OTHER_AIR = 0.01
"""Two fits of the air's properties differ by up to this share, and h with them."""
_MOST_UNDER_CIGRE_K = 2.5

Flux = Callable[[float], float]
"""What a surface loses, in W/m², at a rise."""


def _studies() -> Iterator[Study]:
    for path in bare.PATHS:
        laws = [*_convection(path), *_radiation("1d", path), *_radiation("2.5d", path)]
        yield from (replace(study, name=f"{study.name}, {path}") for study in laws)
    for model in ("1d", "2.5d", "3d"):
        yield from _sun(model)


def _convection(path: str) -> Iterator[Study]:
    def cylinder(wind: float, angle: float, rise: float) -> float:
        return balances.cylinder_h(AIR_C, rise, wind, angle, DIAMETER) * rise

    def still_bar(rise: float) -> float:
        return rise and balances.bar_h_in_still_air(AIR_C, rise, LENGTH, HEIGHT, WIDTH) * rise

    def blown_bar(rise: float) -> float:
        return balances.bar_h_in_wind(AIR_C, rise, 5, HEIGHT) * rise

    runs = {
        (v, angle): _run({"wind_m_per_s": v, "wind_angle_deg": angle}, path=path)
        for v, angle in _WINDS
    }
    laws = "the larger of Churchill and Chu's h and CIGRE TB 601's in a wind"
    for (wind, angle), run in runs.items():
        name = f"Convection, wire, {wind:g} m/s at {angle}°" if wind else "Convection, wire, calm"
        yield _wire(name, run, partial(cylinder, wind, angle), 0, _OTHER_AIR, laws)
    yield Study(
        "Convection, wire, most under CIGRE's rise",
        lambda: max(0, *(_under_cigre(run, *wind) for wind, run in runs.items())),
        expected=0,
        tolerance=_MOST_UNDER_CIGRE_K,
        unit="K",
        source="A heat balance integrated apart, with CIGRE TB 601's law for a smooth conductor",
    )
    thesis = "Bausseron 2014, eqs. 2.99 to 2.102"
    yield _strip("Convection, strip, calm", runs[0, 90], still_bar, 0, _OTHER_AIR, thesis)
    yield _strip("Convection, strip, 5 m/s", runs[5, 0], blown_bar, 0, _OTHER_AIR, thesis)


def _under_cigre(run: ReferenceRun, wind: float, angle: float) -> float:
    def gain(_: float, rise: float) -> float:
        h = balances.cigre_h(AIR_C, rise, wind, angle, DIAMETER)
        return bare.joule(_AMPERES) - pi * DIAMETER * h * rise

    return rise_after(_TIME_S, bare.WIRE_CAPACITY, gain) - run.rise(bare.FAR_LEFT, _TIME_S)


def _radiation(model: str, path: str) -> Iterator[Study]:
    def flux(emissivity: float) -> Flux:
        return lambda rise: _H * rise + radiated(AIR_C, rise, emissivity)

    run = _run({"h_W_per_m2K": _H, "radiation": True}, model, path)
    law = "Stefan and Boltzmann's law"
    yield _wire(f"Radiation, wire, {model}", run, flux(_WIRE_EMISSIVITY), 0, _SAME_LAW, law)
    yield _strip(f"Radiation, strip, {model}", run, flux(_STRIP_EMISSIVITY), 0, _SAME_LAW, law)


def _sun(model: str) -> Iterator[Study]:
    run = _run({"h_W_per_m2K": _H, "sun_W_per_m2": _SUN}, model)
    law = "the sun on the wire's diameter and on the strip's top"
    yield _wire(f"Sun, wire, {model}", run, lambda rise: _H * rise, _SUN, _SAME_LAW, law)
    yield _strip(f"Sun, strip, {model}", run, lambda rise: _H * rise, _SUN, _SAME_LAW, law)


def _run(ambient: Mapping[str, Any], model: str = "1d", path: str = "auto") -> ReferenceRun:
    contact = {"contact.electrical_resistance_ohm": _STRIP_W / _AMPERES**2}
    current = {"amperes": _AMPERES, "duration_s": _TIME_S}
    solver = {"solver.model": model, "solver.integration": path}
    return bare.bare_run(current, ambient, {**_SURFACES, **contact, **solver})


def _wire(
    name: str, run: ReferenceRun, lost: Flux, sun: float, tolerance: float, law: str
) -> Study:
    def gain(_: float, rise: float) -> float:
        absorbed = _WIRE_ABSORPTIVITY * sun * DIAMETER
        return bare.joule(_AMPERES) + absorbed - pi * DIAMETER * lost(rise)

    found = partial(run.rise, bare.FAR_LEFT, _TIME_S)
    return _study(
        name, found, partial(rise_after, _TIME_S, bare.WIRE_CAPACITY, gain), tolerance, law
    )


def _strip(
    name: str, run: ReferenceRun, lost: Flux, sun: float, tolerance: float, law: str
) -> Study:
    def gain(_: float, rise: float) -> float:
        absorbed = _STRIP_ABSORPTIVITY * sun * LENGTH * WIDTH
        return _STRIP_W + absorbed - bare.STRIP_SURFACE * lost(rise)

    found = partial(run.rise, "strip_mean_C", _TIME_S)
    return _study(
        name, found, partial(rise_after, _TIME_S, bare.STRIP_CAPACITY, gain), tolerance, law
    )


def _study(
    name: str, found: Callable[[], float], expected: Callable[[], float], tolerance: float, law: str
) -> Study:
    source = f"A heat balance integrated apart, with {law}"
    return Study(
        name, found, expected=expected, tolerance=tolerance, relative=True, unit="K", source=source
    )


FAMILY = Family(
    "open-air",
    "The open air",
    "A long wire carries 500 A for half an hour, and a strip that conducts very well takes 100 W. "
    "Each is then at one temperature, whose rise follows from a single heat balance. That balance "
    "has its own laws, and its own fit of the air's properties.",
    _studies,
)
