import numpy as np
import pytest
import skfem

from fem import Boundary, Problem


@pytest.fixture(scope="session")
def metal():
    """Synthetic, with round numbers. Its diffusivity is 1e-4 m²/s."""
    return {
        "conductivity_W_per_mK": 400,
        "density_kg_per_m3": 8000,
        "specific_heat_J_per_kgK": 500,
        "resistivity_ohm_m": 2e-8,
        "melting_point_C": 1000,
    }


@pytest.fixture(scope="session")
def bar_mesh():
    """1 m long, 0.2 m high and, in 3D, 0.1 m deep."""

    def make(kind=skfem.MeshTri, cells=4):
        axes = np.linspace(0, 1, cells + 1), np.linspace(0, 0.2, 2), np.linspace(0, 0.1, 2)
        mesh = kind.init_tensor(*axes[: kind.elem.refdom.dim()])
        return mesh.with_subdomains(
            {"bar": lambda x: x[0] > -1, "a": lambda x: x[0] < 0.5, "b": lambda x: x[0] > 0.5}
        ).with_boundaries(
            {
                "west": lambda x: x[0] == 0,
                "east": lambda x: x[0] == 1,
                "ends": lambda x: (x[0] == 0) | (x[0] == 1),
                "top": lambda x: np.isclose(x[1], 0.2),
            }
        )

    return make


@pytest.fixture(scope="session")
def bar(bar_mesh, metal):
    ends = {
        "west": Boundary(potential_V=0.05, temperature_C=20),
        "east": Boundary(potential_V=0, temperature_C=20),
    }
    return Problem(bar_mesh(), {"bar": metal}, ends, {"middle": (0.5, 0.1)})
