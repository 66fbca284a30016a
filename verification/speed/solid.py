"""The reference case in 3D, and three linear solvers on its strip."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fem import Case, load_case, simulate
from fem.arrays import Array, Sparse
from fem.conduction.multigrid import multigrid_pencil
from fem.conduction.threads import one_thread
from fem.errors import SolveError, silenced
from fem.standstill.geometry import Geometry
from verification.speed.measure import Measure, best_time, peak_memory_MB
from verification.speed.reference import REFERENCE
from verification.studies.verify.runs import SOLID

_SHIFT_PER_S = 1.0
_AGREEMENT = 1e-5


def measure() -> Iterator[Measure]:
    case = load_case(REFERENCE).with_values(SOLID)
    with silenced():
        seconds = best_time(lambda: simulate(case), repeats=2)
    yield Measure("solid_s", "Reference case in 3D, with its fields", seconds, "s", at_most=20)
    yield Measure("memory_MB", "Its peak memory", peak_memory_MB(), "MB", at_most=2000)
    with one_thread():
        yield from linear_solvers(case)


def linear_solvers(case: Case) -> Iterator[Measure]:
    """Set-up and one solve of K + sM, for heat fed into the patch. Only a right answer is timed."""
    space, material = Geometry.of(case).solid_strip, case.strip.material
    start = np.asarray(case.start_C)
    stiffness = space.stiffness(float(material.conductivity(start)))
    mass = space.mass(float(material.density(start) * material.specific_heat(start)))
    load, none = space.side("contact", over="patch").mean, np.empty(0, dtype=int)
    K, M = _assembled(stiffness), _assembled(mass)

    def sparse_lu() -> Array:
        matrix, options = (K + _SHIFT_PER_S * M).tocsc(), {"SymmetricMode": True}
        factor = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)
        return np.asarray(factor.solve(load))

    solvers = {
        "lu_s": ("sparse LU", sparse_lu),
        "swept_s": (
            "swept solver",
            lambda: space.pencil(stiffness, mass, none)(_SHIFT_PER_S)(load),
        ),
        "multigrid_s": ("multigrid", lambda: multigrid_pencil(K, M, none)(_SHIFT_PER_S)(load)),
    }
    answers: list[Array] = []

    def keep(solve: Callable[[], Array]) -> None:
        answers.append(solve())

    for key, (name, solve) in solvers.items():
        label, seconds = f"Strip, {space.size:,} unknowns: {name}", None
        try:
            taken = best_time(partial(keep, solve), repeats=1)
        except SolveError:
            label += " (does not converge)"
        else:
            if abs(answers[-1] - answers[0]).max() <= _AGREEMENT * answers[0].max():
                seconds = taken
            else:
                label += " (disagrees with LU)"
        yield Measure(key, label, seconds, "s")


def _assembled(matrix: Sparse) -> Sparse:
    return sparse.csr_array(sum(sparse.kron(*term, format="csr") for term in matrix.terms))
