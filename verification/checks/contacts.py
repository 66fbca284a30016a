"""Contacts, terminals and bodies of revolution, through `solve`, against published answers."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import skfem

from fem import Boundary, Interface, Problem, Solution, solve
from verification.checks.study import Family, Study


def _solid(conductivity: float, resistivity: float = 1.0) -> dict[str, float]:
    return {"conductivity_W_per_mK": conductivity, "resistivity_ohm_m": resistivity}


def _two_blocks() -> Solution:
    mesh = skfem.MeshTri.init_tensor(np.linspace(0, 2, 5), np.linspace(0, 1, 3))
    mesh = mesh.with_subdomains({"steel": lambda x: x[0] < 1, "graphite": lambda x: x[0] > 1})
    planes = {name: partial(_at, 0, x) for x, name in enumerate(("west", "joint", "east"))}
    return solve(
        Problem(
            mesh.with_boundaries(planes, boundaries_only=False),
            {"steel": _solid(1e3, 1 / 1.41867e6), "graphite": _solid(1e3, 1 / 73069.2)},
            {
                "west": Boundary(potential_V=1, temperature_C=20),
                "east": Boundary(potential_V=0, temperature_C=20),
            },
            {"steel": (1 - 1e-9, 0.4), "graphite": (1 + 1e-9, 0.4)},
            interfaces={"joint": Interface(electrical_conductance_S_per_m2=75524)},
        )
    )


def _at(axis: int, place: float, x: Any) -> Any:
    return np.isclose(x[axis], place, rtol=0, atol=1e-12)


def _heated_tube() -> float:
    mesh = skfem.MeshQuad.init_tensor(np.linspace(0.02, 0.1, 17), np.linspace(0, 0.14, 29))
    faces = {
        "heated": lambda x: _at(0, 0.02, x) & (abs(x[1] - 0.07) < 0.03),
        "cold": lambda x: _at(0, 0.1, x) | _at(1, 0, x) | _at(1, 0.14, x),
    }
    problem = Problem(
        mesh.with_subdomains({"tube": lambda x: x[0] > 0}).with_boundaries(faces),
        {"tube": _solid(52)},
        {"heated": Boundary(flux_W_per_m2=5e5), "cold": Boundary(temperature_C=0)},
        {"inside": (0.04, 0.04)},
        axisymmetric=True,
    )
    return solve(problem).quantities()["probes.inside.temperature_C"]


def _spot(equipotential: bool) -> float:
    """The resistance from a spot of unit radius into a body of unit resistivity."""
    size = 1e4
    inwards, outwards = np.geomspace(1e-4, 1, 12), np.geomspace(1e-4, size, 28)
    r, z = np.r_[1 - inwards[::-1], 1, 1 + outwards], np.r_[0, outwards]
    faces = {
        "spot": lambda x: (x[1] == 0) & (x[0] < 1),
        "far": lambda x: (x[0] == r[-1]) | (x[1] == z[-1]),
    }
    mesh = skfem.MeshQuad.init_tensor(r, z).with_subdomains({"body": lambda x: x[0] > 0})
    boundaries = {
        "spot": Boundary(current_A=1, equipotential=equipotential),
        "far": Boundary(potential_V=0, temperature_C=20),
    }
    problem = Problem(
        mesh.with_boundaries(faces), {"body": _solid(1)}, boundaries, axisymmetric=True
    )
    return solve(problem).quantities()["joule_power_W"]


def _studies() -> Iterator[Study]:
    blocks = cache(_two_blocks)

    def read(quantity: str) -> float:
        return blocks().quantities()[quantity]

    for name, quantity, expected, tolerance, unit in (
        ("current density", "boundaries.west.current_A", 36190.754, 5e-4, "A/m²"),
        ("potential on the first side", "probes.steel.potential_V", 0.974490, 5e-7, "V"),
        ("potential on the second side", "probes.graphite.potential_V", 0.495294, 5e-7, "V"),
    ):
        yield Study(
            f"MOOSE's two blocks, {name}",
            partial(read, quantity),
            expected=expected,
            tolerance=tolerance,
            unit=unit,
            source="MOOSE's two blocks in electrical contact: three resistances in series",
        )
    yield Study(
        "NAFEMS, axisymmetric",
        _heated_tube,
        expected=59.82,
        tolerance=5e-3,
        unit="°C",
        source="The NAFEMS thermal benchmarks, from public reproductions",
    )
    spot = partial(Study, tolerance=1e-3, relative=True, unit="Ω")
    yield spot("Holm's spot, as a terminal", partial(_spot, True), expected=0.25, source="ρ/4a")
    yield spot(
        "Holm's spot, fed evenly",
        partial(_spot, False),
        expected=8 / 3 / np.pi**2,
        source="8ρ/3π²a",
    )


FAMILY = Family(
    "contacts",
    "Contacts, terminals and bodies of revolution",
    "Each is a problem on a mesh, as a user states it. Two blocks, each 1 m long, meet at a "
    "contact of 75,524 S/m² and have 1 V across them. A thick tube takes 500 kW/m² on the middle "
    "of its bore, and is read at (0.04, 0.04) m. A round spot of radius 1 m feeds a body of 1 Ω·m "
    "that is 10,000 times as large.",
    _studies,
)
