"""A problem's fields at its nodes, for plots and ParaView."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fem.arrays import Array
from fem.problem.model import ProblemModel
from fem.solver.fields import Field, Projection, body_field, straight_cells


def field_of(model: ProblemModel, frames: Sequence[tuple[float, Array]]) -> Field:
    """Each frame is a time and a rise."""
    space = model.joints.space
    idle = [(time, rise, 0.0) for time, rise in frames]
    field = body_field(replace(model.body, space=space), straight_cells(space), None, idle)
    nodal = Projection(space)
    each = [_flowing(model, time, rise, nodal) for time, rise in frames]
    members: dict[str, Any] = {key: np.array([one[key] for one in each]) for key in each[0]}
    return replace(field, **members)


def _flowing(
    model: ProblemModel, time: float, rise: Array, nodal: Callable[[Array], Array]
) -> dict[str, Array]:
    """The members of a `Field` that the circuit or the grain decides."""
    space, circuit, members = model.space, model.circuit, {}
    if model.problem.thermal_anisotropy:
        k = model.body.medium.conductivity(model.start_C + space.cells.at(rise))
        members["heat_flux_W_per_m2"] = nodal(-k * space.along_grain(space.gradient(rise)))
    if circuit:
        resistivity = circuit.resistivity(rise)
        potential = circuit.current_at(rise, time).potential(resistivity, 1e-6)
        strength = -space.gradient(potential)
        density = circuit.space.along_grain(strength) / resistivity
        members |= {
            "potential_V": circuit.absolute(potential, time),
            "electric_field_V_per_m": nodal(strength),
            "current_density_A_per_m2": nodal(density),
            "joule_heat_W_per_m3": nodal((strength * density).sum(axis=0)[None])[:, 0],
        }
    return members
