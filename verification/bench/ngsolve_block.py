"""The copper block in NGSolve, written for speed.

Only the potential's matrix is assembled anew, each solver is set up once, and every solve starts
from the last answer and stops as soon as the accuracy allows.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import ngsolve as ng
import numpy as np
from netgen import meshing

from fem import Problem
from fem.arrays import Array
from verification.bench.measure import Answer

MULTIGRID, CHOLESKY = "multigrid", "sparsecholesky"
_ENDS = ("high", "low")
_MOST_ITERATIONS = 100
_REDUCTION = 0.1
"""The share of its error that an iterative solve leaves."""


def steady_runs(problem: Problem) -> dict[str, Callable[[], Answer]]:
    return {
        f"{solver}, iterated to {tolerance:g}": partial(steady, problem, solver, tolerance)
        for solver, tolerance in ((MULTIGRID, 1e-1), (MULTIGRID, 1e-2), (CHOLESKY, 1e-2))
    }


def transient_runs(problem: Problem, end_s: float) -> dict[str, Callable[[], Answer]]:
    """The fewest steps that may do. Two factorisations alone take longer than any of these."""
    return {
        f"{MULTIGRID}, {steps} BDF2 steps": partial(transient, problem, MULTIGRID, end_s, steps)
        for steps in (12, 13, 14)
    }


def steady(problem: Problem, solver: str, tolerance: float) -> Answer:
    """Potential and temperature in turn, with Anderson's acceleration."""
    block = _Block(problem, solver)
    heat, rise = block.solver(block.conduction), block.rise.vec.FV().NumPy()
    targets: list[Array] = []
    steps: list[Array] = []
    for _ in range(_MOST_ITERATIONS):
        before = rise.copy()
        heat(block.joule_load(), block.rise.vec)
        targets.append(rise.copy())
        steps.append(rise - before)
        mix = np.linalg.lstsq(np.diff(steps, axis=0).T, steps[-1])[0]
        rise -= mix @ np.diff(targets, axis=0)
        if np.abs(steps[-1]).max() <= tolerance * rise.max():
            break
    return block.answer()


def transient(problem: Problem, solver: str, end_s: float, steps: int) -> Answer:
    """BDF2 with the Joule heat of the extrapolated temperature: one solve of each field a step."""
    block, length = _Block(problem, solver), end_s / steps
    storage = block.capacity * block.u * block.v * ng.dx
    mass = ng.BilinearForm(storage).Assemble().mat
    heat = block.solver(block.conduction + 1.5 / length * storage)
    rise, load = block.rise.vec, block.rise.vec.CreateVector()
    now, before = rise.CreateVector(), rise.CreateVector()
    now[:] = 0
    # Backward Euler over two thirds of a step has BDF2's matrix. Its slope gives the first step.
    heat(block.joule_load(), rise)
    before.data, now.data = now, 1.5 * rise
    for _ in range(steps - 1):
        rise.data = 2 * now - before
        history = (2 / length * now - 0.5 / length * before).Evaluate()
        load.data = block.joule_load() + mass * history
        heat(load, rise)
        before.data, now.data = now, rise
    return block.answer()


class _Block:
    def __init__(self, problem: Problem, solver: str) -> None:
        ng.SetNumThreads(1)
        self._problem, self._solver = problem, solver
        self._mesh = _mesh(problem.mesh)
        self._space = space = ng.H1(self._mesh, order=2, dirichlet="|".join(_ENDS))
        self.u, self.v = u, v = space.TnT()
        self.rise, self._potential = ng.GridFunction(space), ng.GridFunction(space)

        high, (copper,) = problem.boundaries["high"], problem.regions.values()
        start = np.asarray(high.temperature_C)
        cold, warmer = (float(copper.resistivity(start + rise)) for rise in (0, 1))
        resistivity = cold + (warmer - cold) * self.rise
        self.capacity = float(copper.capacity(start))
        self.conduction = float(copper.conductivity(start)) * ng.grad(u) * ng.grad(v) * ng.dx

        self._potential.Set(high.potential_V, definedon=self._mesh.Boundaries("high"))
        self._electric = ng.BilinearForm(ng.grad(u) * ng.grad(v) / resistivity * ng.dx)
        self._current = self.solver(self._electric)
        field = ng.grad(self._potential)
        self._joule = ng.LinearForm((field * field / resistivity * v).Compile() * ng.dx)
        self._nothing = self.rise.vec.CreateVector()
        self._nothing[:] = 0
        self._current(self._nothing, self._potential.vec, _REDUCTION**3)
        self._cold = True

    def solver(self, terms: Any) -> Callable[..., None]:
        """What improves a solution in place. The form may change, but its preconditioner stays."""
        form = terms if isinstance(terms, ng.BilinearForm) else ng.BilinearForm(terms)
        form.Assemble()
        matrix, free = form.mat.CreateMatrix(), self._space.FreeDofs()
        matrix.AsVector().data = form.mat.AsVector()
        if self._solver == CHOLESKY:
            inverse = matrix.Inverse(free, inverse=CHOLESKY)
        else:
            inverse = _TwoLevels(matrix, free, self._mesh.nv)
        exact = self._solver == CHOLESKY and form is not terms

        def improve(load: Any, solution: Any, reduction: float = _REDUCTION) -> None:
            residual = (load - form.mat * solution).Evaluate()
            solve = inverse if exact else ng.solvers.CGSolver(form.mat, inverse, tol=reduction)
            solution.data += solve * residual

        return improve

    def joule_load(self) -> Any:
        if not self._cold:
            self._electric.Assemble()
            self._current(self._nothing, self._potential.vec)
        self._cold = False
        return self._joule.Assemble().vec

    def answer(self) -> Answer:
        centre = self._mesh(*self._problem.probes["centre"])
        return Answer(self._space.ndof, np.array(self.rise(centre)))


class _TwoLevels(ng.BaseMatrix):  # type: ignore[misc]
    """Gauss–Seidel sweeps around a Cholesky solve for the linear functions, which come first."""

    def __init__(self, matrix: Any, free: Any, vertices: int) -> None:
        super().__init__()
        linear = ng.BitArray(free)
        linear[vertices:] = False
        self._matrix, self._smoother = matrix, matrix.CreateSmoother(free)
        self._coarse = matrix.Inverse(linear, inverse=CHOLESKY)

    def Mult(self, load: Any, solution: Any) -> None:
        solution[:] = 0
        self._smoother.Smooth(solution, load)
        solution.data += self._coarse * (load - self._matrix * solution).Evaluate()
        self._smoother.SmoothBack(solution, load)

    def Shape(self) -> tuple[int, int]:
        return self._matrix.height, self._matrix.width

    def CreateVector(self, column: bool) -> Any:
        return self._matrix.CreateColVector()


def _mesh(given: Any) -> Any:
    mesh = meshing.Mesh(dim=3)
    mesh.AddPoints(np.ascontiguousarray(given.p.T))
    groups = {"block": given.t} | {name: given.facets[:, given.boundaries[name]] for name in _ENDS}
    for name, cells in groups.items():
        dimension = len(cells) - 1
        index = mesh.AddRegion(name, dim=dimension)
        mesh.AddElements(
            dim=dimension, index=index, data=np.ascontiguousarray(cells.T, np.int32), base=0
        )
    return ng.Mesh(mesh)
