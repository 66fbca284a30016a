import numpy as np
import pytest
import skfem

from fem.solver.linear import direct_pencil
from fem.solver.multigrid import multigrid_pencil
from fem.solver.space import MeshSpace


@pytest.mark.parametrize("shift", [0.0, 50.0])
def test_multigrid_gives_the_factorisation_s_answer(shift):
    space = MeshSpace(skfem.MeshTet().refined(2))
    matrices = space.stiffness(3.0), space.mass(2.0), np.flatnonzero(space.nodes[0] == 0)
    loads = np.random.default_rng(0).normal(size=(space.size, 2))
    expected = direct_pencil(*matrices, space.nodes)(shift)(loads)
    assert multigrid_pencil(*matrices)(shift)(loads) == pytest.approx(expected, abs=1e-7)
