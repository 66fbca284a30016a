"""Whole standstill runs against the exact fin, disc and partition."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fem import Case
from fem.standstill.fin import SteadyFin
from verification.checks import laplace
from verification.checks.runs import TIMES_S, ReferenceRun
from verification.checks.study import Family, Study

_H = 10.0
_AMPERES, _SETTLED_S = 60.0, 20_000.0  # twenty of the wire's time constants
_WIRE_SHARE = 0.7


def _studies() -> Iterator[Study]:
    lumped = ReferenceRun({"solver.model": "1d", "ambient.h_W_per_m2K": _H})
    sectioned = ReferenceRun()

    def fin_rise(time: float) -> float:
        return laplace.zone_rise(lumped.case, _H, time)

    def power(time: float) -> float:
        return laplace.wire_power(lumped.case, time)

    def series_drop(time: float) -> float:
        return disc_drop(sectioned.case, power(time))

    def drop(time: float) -> float:
        return sectioned.at("wire_contact_C", time) - sectioned.at("wire_top_C", time)

    yield _steady_fin()
    rise, heat = partial(lumped.rise, "wire_contact_C"), partial(lumped.at, "wire_power_W")
    for name, found, exact, tolerance, unit, source in (
        ("Fin, rise", rise, fin_rise, 1e-3, "K", "The fin's Laplace transform, inverted"),
        ("Partition, wire's heat", heat, power, 1e-4, "W", "Two half-spaces' transform, inverted"),
        ("Disc, contact minus top", drop, series_drop, 5e-3, "K", "Fourier series on the disc"),
    ):
        for time in TIMES_S:
            yield Study(
                f"{name} at {time} s",
                partial(found, time),
                expected=partial(exact, time),
                tolerance=tolerance,
                relative=True,
                unit=unit,
                source=source,
            )


def disc_drop(case: Case, power: float) -> float:
    """Across a disc that takes `power` evenly on an arc, and loses it evenly from its area."""
    length, n = case.strip.width, np.arange(1, 200_000, 2)
    half_angle = case.contact.area / length / (2 * case.wire.radius)
    series = np.sum(2 * np.sin(n * half_angle) / (n**2 * half_angle))
    return float(power * series / (np.pi * case.wire.material.conductivity(case.start_C) * length))


def _steady_fin() -> Study:
    """With so large an R_t no heat crosses the contact, and the wire keeps its own share."""
    run = ReferenceRun(
        {
            "solver.model": "1d",
            "ambient.h_W_per_m2K": _H,
            "contact.coupling": "finite",
            "contact.thermal_resistance_K_per_W": 1e9,
            "contact.wire_fraction": _WIRE_SHARE,
            "current.steps": [{"until_s": _SETTLED_S, "amperes": _AMPERES}],
            "current.left_fraction": 0.8,
            "output.interval_s": 100,
        }
    )

    def closed_form() -> float:
        case, material = run.case, run.case.wire.material
        return SteadyFin(
            section_m2=case.wire.area,
            arm_length_m=case.wire.arm_length,
            zone_length_m=case.strip.width,
            contact_area_m2=case.contact.area,
            conductivity_W_per_mK=float(material.conductivity(case.start_C)),
            resistivity_ohm_m=float(material.resistivity(case.start_C)),
            current_A=_AMPERES,
            contact_power_W=_WIRE_SHARE * case.contact.electrical_resistance.first * _AMPERES**2,
            h_W_per_m2K=_H,
            left_fraction=case.current.left_fraction,
        ).zone_rise_K

    return Study(
        "Fin, steady rise",
        partial(run.rise, "wire_contact_C", _SETTLED_S),
        expected=closed_form,
        tolerance=1e-4,
        relative=True,
        unit="K",
        source="The steady fin's closed form (Bausseron 2014, eqs. 2.108–2.113)",
    )


FAMILY = Family(
    "exact",
    "Exact solutions",
    "The reference case is run at the default mesh and tolerance, and compared with solutions "
    "computed here. The 1d wire is a fin: steady after a long run at 60 A with unequal arms, and "
    "in time through the three steps of current, where its Laplace transform is inverted on "
    "Talbot's contour. The wire's share of the contact's heat is that of two half-spaces. The "
    "2.5d section is a disc heated on an arc; its series leaves out the section's own Joule heat "
    "and takes the cooling as even.",
    _studies,
)
