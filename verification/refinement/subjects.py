"""What can be refined: a standstill case, or a problem on the user's own mesh."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from fem import Case, Result, Simulator
from fem.decisions.envelope import with_envelope
from fem.errors import InputError, silenced
from fem.standstill.geometry import Geometry
from fem.standstill.model import is_linear
from verification.methods import simulate

_EDGE_ORDER = 2.0
"""The flux jumps at a contact's edge, where the field goes as r ln r. That holds errors to h²,
whatever the elements' degree. A user's mesh is taken to have such edges too."""
_BACKWARD_EULER_ORDER = 1.0
_DIFFERENCES = (
    "The uncertainties leave out what the finite differences miss on every level: a spike shorter "
    "than a few steps, and in 2.5d the one-way coupling. A run's error bars cover both."
)
_FIXED_SHAPE = (
    "The uncertainties leave out the geometry: every level keeps the given mesh's shape. If flat "
    "cells stand for a curve, mesh it again more finely or with curved cells, and compare."
)


class Resolution(NamedTuple):
    level: int
    order: int
    tolerance: float
    substeps: int
    stepped: bool = False
    """Whether to step in time even where the reduced path would do."""

    @property
    def solver(self) -> dict[str, Any]:
        return {key: value for key, value in self._asdict().items() if key != "stepped"}

    @property
    def tighter(self) -> "Resolution":
        """For shorter steps, a larger reduced basis and more lags in the partition."""
        return self._replace(tolerance=max(self.tolerance / 10, 1e-9))


@dataclass(frozen=True)
class Run:
    settings: Resolution
    quantities: Mapping[str, float]
    unknowns: int
    seconds: float
    exact_in_time: bool
    reduced: bool = False
    """Whether it kept to the reduced path until its end."""


@dataclass(frozen=True)
class Subject:
    name: str
    settings: Resolution
    levels: tuple[int, ...]
    """Those to refine through, unless others are asked for."""
    has_orders: bool
    has_steps: bool
    solve: Callable[[Resolution], Run]
    meshes: Callable[[int], Mapping[str, Any]]
    time_level: int | None = None
    """The level on which to refine the time step, where the subject's own would be slow."""
    highest_order: float = _EDGE_ORDER
    """The fastest that the error can be trusted to fall from level to level."""
    left_out: tuple[str, ...] = ()
    """Errors that no level shows."""


def subject_of(given: Any, simulator: Simulator | None = None) -> Subject:
    return (
        _standstill(given, simulator or Simulator()) if isinstance(given, Case) else _problem(given)
    )


def solve_quietly(
    case: Case,
    values: Mapping[str, Any],
    simulator: Simulator | None = None,
    *,
    thinned: bool = False,
) -> Result:
    """A variant of a case, without its envelope unless `values` give one."""
    with silenced():
        variant = case.with_values({"envelope": None, **values})
        if simulator is None or variant.solver.method != "fem":
            return simulate(variant, fields=False)
        return with_envelope(simulator.simulate(variant, thinned=thinned), simulator.simulate)


def _standstill(case: Case, simulator: Simulator) -> Subject:
    def solve(settings: Resolution) -> Run:
        values = {f"solver.{key}": value for key, value in settings.solver.items()}
        values |= {"solver.integration": "stepper"} if settings.stepped else {}
        result = solve_quietly(case, values, simulator, thinned=True)
        reduced, cost = result.integration == "reduced", (result.unknowns, result.solve_seconds)
        return Run(settings, quantities_of(result), *cost, reduced and is_linear(case), reduced)

    def meshes(level: int) -> Mapping[str, Any]:
        return replace(Geometry.of(case), level=level).meshes if elements else {}

    solver = case.solver
    elements = solver.method == "fem"
    finest = min(max(solver.level + 1, 3 if elements else 2), 5)
    finest = max(solver.level, 2) if solver.model == "3d" else finest
    return Subject(
        case.title or case.origin,
        Resolution(solver.level, solver.order, solver.tolerance, solver.substeps),
        tuple(range(max(finest - 3, 0), finest + 1)),
        elements,
        elements,
        solve,
        meshes,
        time_level=0 if solver.model == "3d" else None,
        highest_order=_EDGE_ORDER if elements else _BACKWARD_EULER_ORDER,
        left_out=() if elements else (_DIFFERENCES,),
    )


def quantities_of(result: Result) -> dict[str, float]:
    found = {
        "wire.peak_C": result.wire.peak_C,
        "strip.peak_C": result.strip.peak_C,
        "wire.time_to_limit_s": result.wire.time_to_limit_s or None,
        "strip.time_to_limit_s": result.strip.time_to_limit_s or None,
        "failure.time_s": result.failure.time_s if result.failure else None,
        "strip.resistance_ohm": result.strip.resistance_ohm,
    }
    return {name: value for name, value in found.items() if value is not None}


def _problem(problem: Any) -> Subject:
    from fem import Problem, solve
    from meshes import refine_mesh

    if not isinstance(problem, Problem):
        raise InputError(f"Only a case or a problem can be refined, not {type(problem).__name__}.")

    def solve_with(settings: Resolution) -> Run:
        try:
            variant = replace(problem, **settings.solver)
        except InputError as error:
            raise InputError(f"{error} A refinement solves three levels or more.") from None
        solution = solve(variant)
        return Run(
            settings, solution.quantities(), solution.unknowns, solution.solve_seconds, False
        )

    return Subject(
        problem.title or problem.origin,
        Resolution(problem.level, problem.order, problem.tolerance, problem.substeps),
        tuple(range(problem.level, problem.level + 3)),
        True,
        problem.transient,
        solve_with,
        lambda level: {"mesh": refine_mesh(problem.mesh, times=level)},
        left_out=(_FIXED_SHAPE,) if problem.mesh.dim() > 1 else (),
    )
