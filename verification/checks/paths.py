"""The reduced time path against the stepper, which integrates the unreduced equations."""

from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from verification.checks.runs import DEPOT, SOLID, ReferenceRun
from verification.checks.study import Family, Study
from verification.examples import REFERENCE

_TIGHT = 2e-5
_GUSTS = {
    "ambient.wind_m_per_s": {"points": [[0, 0], [200, 6], [230, 0.3], [500, 3], [700, 0]]},
    "ambient.temperature_C": {"points": [[0, 20], [1200, 28]], "interpolation": "linear"},
    "ambient.sun_W_per_m2": 800,
    "ambient.radiation": True,
    "contact.force_N": {"points": [[0, 60], [300, 90], [800, 45]]},
    "solver.level": 0,
}
_FOUR_CONTACTS = {
    "contact.coupling": "finite",
    "contact.offset_mm": -20,
    "second_wire.offset_mm": 20,
    "second_wire.current_fraction": 0.35,
    "strip.count": 2,
    "strip.spacing_mm": 400,
    "current": {"amperes": 300, "duration_s": 600},
    "solver.level": 0,
}
_SMALL_SOLID = {
    **SOLID,
    "current": {"amperes": 90, "duration_s": 120},
    "solver.level": 0,
    "solver.order": 1,
}
_CASES: dict[str, tuple[Path, Mapping[str, Any]]] = {
    "semi-infinite": (REFERENCE, {}),
    "finite": (REFERENCE, {"contact.coupling": "finite"}),
    "depot": (DEPOT, {}),
    "gusts and calms": (DEPOT, _GUSTS),
    "four contacts": (DEPOT, _FOUR_CONTACTS),
    "3D": (DEPOT, _SMALL_SOLID),
}


def _studies() -> Iterator[Study]:
    for name, (file, changes) in _CASES.items():
        reduced = ReferenceRun({**changes, "solver.integration": "reduced"}, file)
        stepping = {"solver.integration": "stepper", "solver.tolerance": _TIGHT}
        yield Study(
            f"Reduced path against stepper, {name}",
            partial(_gap, reduced, ReferenceRun({**changes, **stepping}, file)),
            expected=0,
            tolerance=0.1,
            unit="%",
            source="The stepper, which integrates the unreduced equations",
        )
        yield Study(
            f"Reduced path's energy imbalance, {name}",
            partial(_imbalance, reduced),
            expected=0,
            tolerance=1e-4,
            source="The conservation of energy",
        )


def _gap(reduced: ReferenceRun, stepped: ReferenceRun) -> float:
    found, expected = reduced.result.history, stepped.result.history
    bodies = ("wire", "strip", "contact_")
    names = [name for name in found if name.startswith(bodies) and name.endswith("_C")]
    gaps = [np.abs(found[name] - expected[name]).max() / np.ptp(expected[name]) for name in names]
    return float(100 * np.max(gaps))


def _imbalance(run: ReferenceRun) -> float:
    return run.result.energy_imbalance


FAMILY = Family(
    "paths",
    "The two time paths",
    "The linear reference case, and the depot with varying resistivity and computed convection, "
    "are integrated by both time paths on one mesh. The gap is the largest over every second and "
    "every temperature history, as a share of that history's range. The stepper's tolerance is a "
    "tenth of the default. A study fails if the reduced path hands over to the stepper.",
    _studies,
)
