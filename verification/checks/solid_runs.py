"""The 3D model against another code's, and against the plane strip that it contains."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from fem.arrays import Array
from fem.solver.current import SolvedCurrent
from fem.standstill.model import Store, parts_of
from verification.checks.reference import strip_resistance
from verification.checks.runs import SOLID, TIMES_S, ReferenceRun
from verification.checks.study import Family, Study

_RECORDED = "Recorded from a separate NGSolve model, whose orders 3 and 4 agree to 0.02 %"
NGSOLVE_VALUES = {
    "wire_contact_C": ("wire's contact", (67.46, 82.59, 66.84)),
    "wire_top_C": ("wire's top", (49.41, 70.05, 58.82)),
    "strip_contact_C": ("strip's contact", (796.6, 587.3, 392.4)),
    "wire_power_W": ("heat into the wire", (33.76, 23.44, 15.01)),
}


def _studies() -> Iterator[Study]:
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
                source=_RECORDED,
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
    """The potential for 1 A, and the resistance."""
    case = ReferenceRun({"solver.model": model}).case
    body = parts_of(case, Store())["strip"].bodies["strip"]
    (current,) = body.currents
    assert isinstance(current, SolvedCurrent)
    resistivity = np.asarray(body.medium.resistivity(case.start_C))
    return current.potential(resistivity, 1e-9), current.power


FAMILY = Family(
    "3d",
    "The reference case as solids",
    "With the finite coupling and a patch 5 mm long, the rises and the heat into the wire are "
    "compared with recorded values, at the default settings. With a patch across the strip's whole "
    "width, the potential cannot vary along the wire, and must be the plane strip's. That gap is "
    "the largest at any node, as a share of the highest potential.",
    _studies,
)
