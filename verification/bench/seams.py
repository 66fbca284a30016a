"""Two blocks in contact at about 100,000 unknowns, with like nodes and with unlike ones."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import skfem

from fem import Boundary, Interface, Problem, solve
from meshes.generate.blocks import side_by_side
from verification.bench.measure import Measure, best_time

_SIDE_M = 0.02
# The cells along each edge: of both matched blocks, and of the two unmatched ones.
_MESHES = {"2D": (skfem.MeshTri, 111, (100, 121)), "3D": (skfem.MeshTet, 18, (17, 19))}


def _solved(kind: Any, cells: tuple[int, int]) -> int:
    """From the vertices and cells, so that the search for the contact counts."""
    dimension = kind.elem.refdom.dim()
    copper, carbon = (
        kind.init_tensor(*[np.linspace(0, _SIDE_M, n + 1)] * dimension) for n in cells
    )
    mesh = side_by_side({"Cu": copper, "carbon": carbon.translated([_SIDE_M, 0, 0][:dimension])})
    ends = {
        "in": Boundary(where={"x": 0}, potential_V=0.1, temperature_C=20),
        "out": Boundary(where={"x": 2 * _SIDE_M}, potential_V=0, h_W_per_m2K=500, ambient_C=20),
    }
    joint = Interface(
        electrical_conductance_S_per_m2=1e7,
        thermal_conductance_W_per_m2K=1e4,
        between=("Cu", "carbon"),
    )
    regions = {"Cu": "Cu", "carbon": "carbon"}
    return solve(Problem(mesh, regions, ends, interfaces={"joint": joint})).unknowns


def measure() -> Iterator[Measure]:
    for name, (kind, like, unlike) in _MESHES.items():
        key, seconds = name.lower(), {}
        for nodes, cells in (("matched", (like, like)), ("unmatched", unlike)):
            unknowns = _solved(kind, cells)
            seconds[nodes] = best_time(partial(_solved, kind, cells), repeats=2)
            label = f"{name}, {nodes}: {unknowns:,} unknowns"
            yield Measure(f"{key}_{nodes}_s", label, seconds[nodes], "s")
        ratio = seconds["unmatched"] / seconds["matched"]
        yield Measure(f"{key}_ratio", f"{name}: unmatched over matched", ratio, "times", at_most=2)
