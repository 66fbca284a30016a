"""Runs of the packaged reference case and of a bare wire, as a user would make them.

The bare wire and its strip exchange no heat. The whole current comes down a long left arm, whose
far part is at one temperature. So is the strip, which conducts far better than any real one.
"""

from collections.abc import Mapping
from functools import cached_property
from math import pi, sqrt
from pathlib import Path
from typing import Any

import numpy as np

from fem import Case, Result, load_case, simulate
from fem.errors import SolveError, silenced
from verification.examples import REFERENCE

DEPOT = REFERENCE.parents[1] / "depot" / "case.toml"
PATHS = ("reduced", "stepper")
TIMES_S = (120, 600, 1200)
SOLID = {"solver.model": "3d", "contact.coupling": "finite", "contact.patch_length_mm": 5}


class ReferenceRun:
    """The reference case, or another, with some values changed. It is solved when first asked."""

    def __init__(self, changes: Mapping[str, Any] | None = None, file: Path = REFERENCE) -> None:
        self._changes, self._file = changes or {}, file

    @cached_property
    def case(self) -> Case:
        return load_case(self._file).with_values(self._changes)

    @cached_property
    def result(self) -> Result:
        with silenced():  # advice on a depot's case does not apply to these made-up ones
            result = simulate(self.case, fields=False)
        if (asked := self.case.solver.integration) not in ("auto", result.integration):
            raise SolveError(f"The time path was '{result.integration}', and not '{asked}'.")
        return result

    def at(self, name: str, time: float) -> float:
        history = self.result.history
        return float(np.interp(time, history["time_s"], history[name], right=np.nan))

    def rise(self, name: str, time: float) -> float:
        return self.at(name, time) - self.case.start_C


AIR_C = 35.0
SECTION, ARM = 107e-6, 6.0
DIAMETER = sqrt(4 * SECTION / pi)
CONDUCTIVITY, RESISTIVITY = 390.0, 1.72e-8
WIRE_CAPACITY = 8900 * 385 * SECTION
"""In J/K for each metre."""
LENGTH, HEIGHT, WIDTH = 0.7, 0.03, 0.05
STRIP_SURFACE = 2 * (LENGTH * HEIGHT + LENGTH * WIDTH + HEIGHT * WIDTH)
STRIP_CAPACITY = 2200 * 800 * LENGTH * HEIGHT * WIDTH
CONTACT_AREA = 20e-6
FAR_LEFT, FAR_RIGHT = "wire_at_-5000mm_C", "wire_at_5000mm_C"

_APART = {
    "wire.arm_length_m": ARM,
    "strip.material.conductivity_W_per_mK": 1e6,
    "strip.material.resistivity_ohm_m": 1e-15,
    "contact.area_mm2": 1e6 * CONTACT_AREA,
    "contact.coupling": "finite",
    "contact.thermal_resistance_K_per_W": 1e12,
    "contact.electrical_resistance_ohm": 0,
    "contact.wire_fraction": 0,
    "solver.model": "1d",
    "solver.level": 0,
    "output.interval_s": 60,
    "output.wire_positions_mm": [-5000, 5000],
}


def bare_run(
    current: Mapping[str, Any], ambient: Mapping[str, Any], others: Mapping[str, Any] | None = None
) -> ReferenceRun:
    """Whatever heat `others` give the contact goes to the strip."""
    tables = {
        "current": {"left_fraction": 1, **current},
        "ambient": {"temperature_C": AIR_C, **ambient},
    }
    return ReferenceRun({**_APART, **tables, **(others or {})})


def joule(amperes: float) -> float:
    """In W for each metre of wire, at a constant resistivity."""
    return RESISTIVITY * amperes**2 / SECTION
