"""Runs of the packaged reference case, as a user would make them."""

from collections.abc import Mapping
from functools import cached_property
from importlib.resources import files
from typing import Any

import numpy as np

from fem import Case, Result, load_case, simulate
from fem.errors import silenced

TIMES_S = (120, 600, 1200)
SOLID = {"solver.model": "3d", "contact.coupling": "finite", "contact.patch_length_mm": 5}


class ReferenceRun:
    """The reference case with some values changed. It is solved when first asked."""

    def __init__(self, changes: Mapping[str, Any] | None = None) -> None:
        self._changes = changes or {}

    @cached_property
    def case(self) -> Case:
        case = load_case(str(files("verification") / "examples/reference/case.toml"))
        return case.with_values(self._changes)

    @cached_property
    def result(self) -> Result:
        with silenced():  # advice on a depot's case does not apply to these made-up ones
            return simulate(self.case, fields=False)

    def at(self, name: str, time: float) -> float:
        history = self.result.history
        return float(np.interp(time, history["time_s"], history[name], right=np.nan))

    def rise(self, name: str, time: float) -> float:
        return self.at(name, time) - self.case.start_C
