"""A case's meshes, for a study of refinement."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from fem.arrays import Array
from fem.errors import InputError
from fem.model import Cache, Meshes, Meshing, Resolution, Solved
from fem.solver.system import PERFECT_CONTACT
from fem.standstill.adaptivity import OnMeshes
from fem.standstill.case.case import Case
from fem.standstill.geometry import Geometry
from fem.standstill.model import is_linear
from fem.standstill.result import Result
from meshes import refine_mesh, strip_mesh

_BACKWARD_EULER_ORDER = 1.0
_FINEST_LEVEL = 5
_MOST_FOR_A_THIRD_LEVEL = 300_000
_DIFFERENCES = (
    "The uncertainties leave out what the finite differences miss on every level: a spike shorter "
    "than a few steps, and in 2.5d the one-way coupling. A run's error bars cover both."
)
_ADAPTING_TOLERANCE, _MARKING_TOLERANCE = 1e-6, 1e-3
_TABLE_OF_H = 1e-4
"""A varying h is read from a table, to within this share."""


class CaseMeshing(Meshing):
    def __init__(self, case: Case, simulate: Callable[[Case, Cache], Result]) -> None:
        self._case, self._simulate, solver = case, simulate, case.solver
        self.settings = Resolution(solver.level, solver.order, solver.tolerance, solver.substeps)
        self.has_orders = self.has_steps = self._by_elements = solver.method == "fem"
        finest = min(max(solver.level + 1, 3 if self._by_elements else 2), _FINEST_LEVEL)
        if solver.model == "3d":
            finest, self.time_level = max(solver.level, 2), 0
        self.levels = tuple(range(max(finest - 3, 0), finest + 1))
        self.curved = ("wire_section",) if solver.model == "2.5d" else ()
        if not self._by_elements:
            self.highest_order, self.left_out = _BACKWARD_EULER_ORDER, (_DIFFERENCES,)

    def meshes(self, level: int) -> Meshes:
        return replace(Geometry.of(self._case), level=level).meshes if self._by_elements else {}

    def solve(self, settings: Resolution, cache: Cache) -> Result:
        return self._simulate(self._at(settings), cache)

    def series(self, meshes: Sequence[Any]) -> Meshing:
        raise InputError("mesh: a standstill case makes its own meshes. Give --levels instead.")

    def is_reduced(self, solved: Solved) -> bool:
        return isinstance(solved, Result) and solved.integration == "reduced"

    def is_exact_in_time(self, solved: Solved) -> bool:
        return self.is_reduced(solved) and is_linear(self._case)

    def unrefined_errors(self, solved: Solved) -> Mapping[str, float]:
        """A perfect contact keeps a small resistance, and a varying h is read from a table."""
        ambient, start_C = self._case.ambient, self._case.start_C
        tabulated = ambient.radiation or (ambient.h is None and not ambient.frozen)
        share, found = _TABLE_OF_H if tabulated else 0.0, solved.quantities().items()
        links = PERFECT_CONTACT * float(solved.history["contact_power_W"].max())
        peaks = {name: links + share * abs(C - start_C) for name, C in found if name.endswith("_C")}
        return peaks | {name: share * time for name, time in found if name.endswith("_s")}

    def levels_for_a_bar(self, solved: Solved) -> Sequence[int]:
        """A solid that is large, or stepped in time, would take minutes on level 2."""
        solver = self._case.solver
        if (solver.method, solver.grid) == ("fd", "thesis"):
            raise InputError("the thesis's grid has only one size.")
        own, solid = solver.level, solver.model == "3d"
        if solid and own < 2:
            unknowns = replace(Geometry.of(self._case), level=2).solid_unknowns
            if not self.is_reduced(solved) or unknowns > _MOST_FOR_A_THIRD_LEVEL:
                return range(1, -1, -1)
        coarsest = min(max(own - 1, 0), (max(own, 2) if solid else _FINEST_LEVEL) - 2)
        return range(coarsest + 2, coarsest - 1, -1)

    def adapting(self, quantity: str) -> Meshing:
        case = self._case
        if case.solver.model == "3d" or not self._by_elements:
            raise InputError(
                f"{case.origin}: solver: adaptivity takes the finite elements in 1d or 2.5d. "
                "Change solver.model or solver.method, or refine without --adapt."
            )
        if quantity == "failure.time_s":
            raise InputError(
                "adapt: a melt's time cannot guide it. Set a limit, and take its time."
            )
        tolerance = min(self.settings.tolerance, _ADAPTING_TOLERANCE)
        return CaseMeshing(self._at(self.settings._replace(tolerance=tolerance)), self._simulate)

    def start(self) -> Meshes:
        return self.graded(0)

    def graded(self, level: int) -> Meshes:
        return self.meshes(level)

    def uniform(self, level: int) -> Meshes:
        """With a strip that has no lines but those that its contacts and inserts need."""
        shape = Geometry.of(self._case)
        strip = strip_mesh(
            *shape.strip_sizes[:2],
            shape.contact_width,
            offset_m=shape.wire_offsets,
            level=0,
            half=shape.strip_is_half,
            inserts_m=shape.inserts,
            heights_m=shape.strip_heights,
            growth=1e6,
        )
        return {**self.graded(level), "strip": refine_mesh(strip, times=level)}

    def solve_on(self, meshes: Meshes, settings: Resolution) -> Result:
        case = self._at(settings)
        return OnMeshes(case, meshes).simulate(case, thinned=True)

    def cell_errors(self, meshes: Meshes, order: int, quantity: str) -> Mapping[str, Array]:
        case = self._at(self.settings._replace(order=order, tolerance=_MARKING_TOLERANCE))
        return OnMeshes(case, meshes).cell_errors(quantity)

    def _at(self, settings: Resolution) -> Case:
        values = {f"solver.{key}": value for key, value in settings.solver.items()}
        values |= {"solver.integration": "stepper"} if settings.stepped else {}
        return self._case.with_values({"envelope": None, **values})
