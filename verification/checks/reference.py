"""The reference strip and the 3D model against other solutions."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from fem import Case
from fem.arrays import Array
from fem.solver.current import SolvedCurrent
from fem.standstill.model import Store, parts_of
from verification.checks.runs import SOLID, TIMES_S, ReferenceRun
from verification.checks.study import Family, Study

_RECORDED = "Recorded from separate scikit-fem and NGSolve models, whose rises agree to 0.002 K"
STRIP_RISES_K = (90.811, 58.513, 36.973)


def _studies() -> Iterator[Study]:
    run = ReferenceRun()
    recorded = partial(Study, tolerance=1e-3, relative=True, source=_RECORDED)
    for time, rise in zip(TIMES_S, STRIP_RISES_K, strict=True):
        found = partial(run.rise, "strip_contact_C", time)
        yield recorded(f"Strip, rise at {time} s", found, expected=rise, unit="K")
    yield recorded(
        "Strip, resistance",
        lambda: 1e3 * (run.result.strip.resistance_ohm or np.nan),
        expected=lambda: 1e3 * strip_resistance(run.case),
        unit="mΩ",
        source="Fourier series on the rectangle",
    )


def strip_resistance(case: Case) -> float:
    """The mean potential of a central contact that feeds 1 A evenly, with the base at zero."""
    strip = case.strip
    k = 2 * np.pi * np.arange(1, 1_000_000) / strip.length
    half_contact = case.contact.area / strip.width / 2
    spreading = 2 * np.sum(np.sinc(k * half_contact / np.pi) ** 2 * np.tanh(k * strip.height) / k)
    resistivity = strip.material.resistivity(case.start_C)
    return float(resistivity * (strip.height + spreading) / (strip.length * strip.width))


FAMILY = Family(
    "reference",
    "The reference case",
    "The rise at the strip's contact is compared with recorded values, and the strip's resistance "
    "with a series.",
    _studies,
)


_SOLID_RECORDED = "Recorded from a separate NGSolve model, whose orders 3 and 4 agree to 0.02 %"
NGSOLVE_VALUES = {
    "wire_contact_C": ("wire's contact", (67.46, 82.59, 66.84)),
    "wire_top_C": ("wire's top", (49.41, 70.05, 58.82)),
    "strip_contact_C": ("strip's contact", (796.6, 587.3, 392.4)),
    "wire_power_W": ("heat into the wire", (33.76, 23.44, 15.01)),
}


def _solid_studies() -> Iterator[Study]:
    run = ReferenceRun(SOLID)
    for key, (label, values) in NGSOLVE_VALUES.items():
        read, unit = (run.rise, "K") if key.endswith("_C") else (run.at, "W")
        for time, value in zip(TIMES_S, values, strict=True):
            yield Study(
                f"3D, {label} at {time} s",
                partial(read, key, time),
                expected=value,
                tolerance=5e-3,
                relative=True,
                unit=unit,
                source=_SOLID_RECORDED,
            )
    yield Study(
        "3D, energy imbalance",
        lambda: run.result.energy_imbalance,
        expected=0,
        tolerance=1e-4,
        source="The conservation of energy",
    )

    strip = cache(_strip_current)

    def gap() -> float:
        plane, solid = strip("2.5d")[0], strip("3d")[0]
        return float(100 * abs(solid.reshape(len(plane), -1) - plane[:, None]).max() / plane.max())

    yield Study(
        "Full-width patch, potential",
        gap,
        expected=0,
        tolerance=1e-4,
        unit="%",
        source="The plane strip's potential, at every node of the solid",
    )
    yield Study(
        "Full-width patch, resistance",
        lambda: 1e3 * strip("3d")[1],
        expected=lambda: 1e3 * strip_resistance(run.case),
        tolerance=1e-3,
        relative=True,
        unit="mΩ",
        source="Fourier series on the rectangle",
    )


def _strip_current(model: str) -> tuple[Array, float]:
    """The potential for 1 A, in the order of x, y and z, and the resistance."""
    case = ReferenceRun({"solver.model": model}).case
    body = parts_of(case, Store())["strip"].bodies["strip"]
    (current,) = body.currents
    assert isinstance(current, SolvedCurrent)
    resistivity = np.asarray(body.medium.resistivity(case.start_C))
    by_place = np.lexsort(body.space.nodes.round(12)[::-1])
    return current.potential(resistivity, 1e-9)[by_place], current.power


SOLID_FAMILY = Family(
    "3d",
    "The reference case as solids",
    "With the finite coupling and a patch 5 mm long, the rises and the heat into the wire are "
    "compared with recorded values, at the default settings. With a patch across the strip's whole "
    "width, the potential cannot vary along the wire, and must be the plane strip's. That gap is "
    "the largest at any node, as a share of the highest potential.",
    _solid_studies,
)
