"""A case on meshes that are given, and which of their cells cause the error in a quantity."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, cast

import numpy as np

from fem.arrays import Array
from fem.solver.goal import Goal, errors_by_cell, peak_weights
from fem.solver.spaces.rectangle import RectangleSpace
from fem.solver.spaces.space import MeshSpace
from fem.solver.threads import one_thread
from fem.solver.time.driver import Outputs, march
from fem.solver.time.span import state_at
from fem.standstill import drive
from fem.standstill.case.case import Case
from fem.standstill.course import Course
from fem.standstill.geometry import Geometry
from fem.standstill.model import StandstillModel, Store, build_model
from fem.standstill.simulator import Simulator


@dataclass(frozen=True, eq=False)
class _GivenGeometry(Geometry):
    given: Mapping[str, Any] = field(default_factory=dict)
    by_cell: bool = False
    """Whether the strip is assembled cell by cell, which is far slower than as a product."""

    @cached_property
    def strip(self) -> MeshSpace | RectangleSpace:
        mesh, width, half = self._strip_mesh, self.strip_sizes[2], self.strip_is_half
        if self.by_cell or not self.strip_is_a_rectangle:
            return self._on(mesh, width)
        x, y = mesh.p
        top, right = (each > each.max() - 1e-13 * np.ptp(each) for each in (y, x))
        ticks = np.sort(x[top]), np.sort(y[right])
        ends = {name: x[mesh.facets[:, facets]] for name, facets in mesh.boundaries.items()}
        contacts = {n: (at.min(), at.max()) for n, at in ends.items() if n.startswith("contact")}
        return RectangleSpace(*ticks, self.order, width * (2 if half else 1), contacts, half)

    @property
    def _axis_mesh(self) -> Any:
        return self.given["wire_axis"]

    @property
    def _section_mesh(self) -> Any:
        return self.given["wire_section"]

    @property
    def _strip_mesh(self) -> Any:
        return self.given["strip"]


class OnMeshes(Simulator):
    """Solves one `1d` or `2.5d` case on these meshes, named as in `Geometry.meshes`."""

    def __init__(self, case: Case, meshes: Mapping[str, Any]) -> None:
        super().__init__()
        self._case, self._meshes = self.inference.as_given(case), meshes
        self._store = self._seeded(by_cell=False)

    def _seeded(self, *, by_cell: bool) -> Store:
        store, usual = Store(), Geometry.of(self._case)
        given = _GivenGeometry(**vars(usual), given=self._meshes, by_cell=by_cell)
        store.geometries.get(usual, lambda: given)
        return store

    def cell_errors(self, quantity: str) -> dict[str, Array]:
        """By mesh. `quantity` is a part's `peak_C`, `time_to_limit_s` or `resistance_ohm`."""
        part, _, key = quantity.partition(".")
        with one_thread():
            model = build_model(self._case, self._seeded(by_cell=True))
            if key == "resistance_ohm":
                by_body = self._of_the_resistance(model, part)
            else:
                by_body = self._of_the_hottest(model, part, timed=key == "time_to_limit_s")
        errors = {name: np.zeros(mesh.nelements) for name, mesh in self._meshes.items()}
        for body, own in by_body.items():
            mesh = cast(MeshSpace, model.system.bodies[body].space).mesh
            errors[next(name for name, each in self._meshes.items() if each is mesh)] += own
        return errors

    def _of_the_resistance(self, model: StandstillModel, part: str) -> dict[str, Array]:
        """A resistance is the power of a unit current, in the cold body."""
        body, touch = model.sides[part].patch[0], self._case.leading_touch
        share = self._case.layout.strip_shares[touch.strip] if part == "strip" else touch.share
        signals = {**drive.timeline(self._case).at(0.0), drive.CURRENT_SQUARED: (share or 1) ** -2}
        cold = np.zeros(model.system.size)
        instant = 1e-12  # too short for any warming to count
        errors = errors_by_cell(model.system, cold, signals, Goal(power=(body,)), instant)
        return {body: errors[body]}

    def _of_the_hottest(
        self, model: StandstillModel, part: str, *, timed: bool
    ) -> dict[str, Array]:
        course, system = Course(model), model.system
        timeline = course.timeline()
        ends = timeline.times[[0, -1]]
        watch = march(course, timeline, Outputs(ends), course.reader(timeline)).watches[part]
        time, worth = watch.peak_time, 1.0
        state = state_at(watch.peak_stretch, time)
        if timed and watch.time_to_limit:
            # A kelvin is worth the time that the part takes to warm by it.
            time, moments = watch.time_to_limit, watch.time_to_limit * np.array([0.999, 1])
            frames = march(course, timeline, Outputs(ends, moments), course.reader(timeline)).frames
            before, state = (frames.get(float(each), state) for each in moments)
            warming = state[watch.nodes].max() - before[watch.nodes].max()
            worth = float(np.ptp(moments) / max(warming, 1e-9))
        hottest = watch.nodes[state[watch.nodes].argmax()]
        name, own = next((n, own) for n, own in system.parts.items() if hottest < own.stop)
        space = system.bodies[name].space
        weights = peak_weights(space, state[own]) if isinstance(space, MeshSpace) else np.ones(1)
        goal = Goal(temperatures={name: worth * weights})
        # Just before the peak, which often comes as the current falls.
        return errors_by_cell(system, state, timeline.at(0.999999 * time), goal, time or ends[1])
