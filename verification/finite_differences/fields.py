"""Temperature, potential and current at every node of a grid."""

from collections.abc import Callable, Sequence

import numpy as np

from fem.arrays import Array
from fem.standstill.drive import CURRENT
from fem.standstill.result import Field
from verification.finite_differences.grids import Grid
from verification.finite_differences.march import Instant
from verification.finite_differences.model import GridModel


def fields_of(model: GridModel, frames: Sequence[Instant]) -> dict[str, Field]:
    fields = {}
    for name, piece in model.pieces.items():
        body, grid, circuit = piece.body, piece.grid, piece.circuit
        if grid is None or circuit is None:
            continue
        rises = np.array([frame.rise[model.euler.nodes[name]] for frame in frames])
        resistivities = body.material.resistivity(body.celsius(rises))
        currents = np.array([[frame.signals[CURRENT]] for frame in frames])
        potentials = currents * np.array([circuit.potential(each) for each in resistivities])
        potentials = potentials[:, grid.unknown_of]
        electric_fields = -np.array(list(map(_gradient(grid), potentials)))
        fields[name] = Field(
            points_m=grid.points,
            cells=grid.cells,
            cell_type=grid.cell_type,
            time_s=np.array([frame.time for frame in frames]),
            temperature_C=body.start_C + rises[:, grid.unknown_of],
            potential_V=potentials,
            electric_field_V_per_m=electric_fields,
            current_density_A_per_m2=electric_fields / resistivities[:, grid.unknown_of, None],
        )
    return fields


def _gradient(grid: Grid) -> Callable[[Array], Array]:
    """Least squares over each node's links. Weights of length⁻³ make it the central difference."""
    network = grid.whole
    spans = grid.points[network.first] - grid.points[network.second]
    weighted = spans / np.linalg.norm(spans, axis=1, keepdims=True) ** 3

    def summed(by_link: Array) -> Array:
        ends = network.first, network.second
        return np.column_stack(
            [sum(np.bincount(end, by_link * w, network.size) for end in ends) for w in weighted.T]
        )

    inverses = np.linalg.inv(np.stack([summed(span) for span in spans.T], axis=1))
    return lambda values: np.einsum("nij,nj->ni", inverses, summed(network.drops(values)))
