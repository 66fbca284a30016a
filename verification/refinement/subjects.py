"""What can be refined: a standstill case, or a problem on the user's own mesh."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from fem import Case, Result, Simulator
from fem.decisions.envelope import with_envelope
from fem.errors import InputError, silenced
from fem.standstill.geometry import Geometry
from fem.standstill.model import is_linear
from verification.methods import simulate
from verification.refinement.outline import FIXED_SHAPE, faces_for_curves

_EDGE_ORDER = 2.0
"""The flux jumps at a contact's edge, where the field goes as r ln r. That holds errors to h²,
whatever the elements' degree. A user's mesh is taken to have such edges too."""
_BACKWARD_EULER_ORDER = 1.0
_DIFFERENCES = (
    "The uncertainties leave out what the finite differences miss on every level: a spike shorter "
    "than a few steps, and in 2.5d the one-way coupling. A run's error bars cover both."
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
    size: Callable[[int], float] = lambda level: 2.0**-level
    """Of a level's cells, relative to level 0."""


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
        "wire.resistance_ohm": result.wire.resistance_ohm,
    }
    return {name: value for name, value in found.items() if value is not None}


def _problem(problem: Any) -> Subject:
    from fem import Problem
    from fem.problem.problem import MOST_UNKNOWNS, count_unknowns
    from meshes import refine_mesh

    if not isinstance(problem, Problem):
        raise InputError(f"Only a case or a problem can be refined, not {type(problem).__name__}.")

    def fits(level: int) -> bool:
        unknowns = count_unknowns(problem.mesh, level, problem.order)
        return unknowns <= MOST_UNKNOWNS[problem.mesh.dim()]

    finest = max(level for level in range(problem.level + 3) if fits(level))
    return Subject(
        problem.title or problem.origin,
        Resolution(problem.level, problem.order, problem.tolerance, problem.substeps),
        tuple(range(max(finest - 2, 0), finest + 1)),
        True,
        problem.transient,
        lambda settings: _run(replace(problem, **settings.solver), settings),
        lambda level: {"mesh": refine_mesh(problem.mesh, times=level)},
        left_out=(FIXED_SHAPE,) if faces_for_curves(problem.mesh) else (),
    )


def series_of(problem: Any, meshes: Sequence[Any]) -> Subject:
    """A problem on each of the user's meshes, which stand for the levels from the coarsest up."""
    if isinstance(problem, Case):
        raise InputError("mesh: a standstill case makes its own meshes. Give --levels instead.")
    plain = _problem(problem)
    variants = [replace(problem, mesh=mesh, level=0) for mesh in meshes]
    if len(variants) < 3 and all(each.nelements != problem.mesh.nelements for each in meshes):
        variants.append(replace(problem, level=0))
    variants.sort(key=lambda variant: variant.mesh.nelements)
    cells = [int(variant.mesh.nelements) for variant in variants]
    if len(set(cells)) < max(len(cells), 2):
        raise InputError(
            "mesh: give meshes of different fineness, three if you can. "
            f"These have {', '.join(map(str, cells))} cells."
        )
    if any(variant.mesh.dim() != problem.mesh.dim() for variant in variants):
        raise InputError(f"mesh: the problem is {problem.mesh.dim()}D, so every mesh must be.")

    def solve(settings: Resolution) -> Run:
        return _run(replace(variants[settings.level], **settings.solver | {"level": 0}), settings)

    before, last = (faces_for_curves(variant.mesh) for variant in variants[-2:])
    return replace(
        plain,
        settings=plain.settings._replace(level=0),
        levels=tuple(range(len(cells))),
        solve=solve,
        meshes=lambda level: {"mesh": variants[level].mesh},
        size=lambda level: float((cells[0] / cells[level]) ** (1 / problem.mesh.dim())),
        left_out=(FIXED_SHAPE,) if 0 < last <= before else (),
    )


def _run(problem: Any, settings: Resolution) -> Run:
    from fem import solve

    solution = solve(problem)
    return Run(settings, solution.quantities(), solution.unknowns, solution.solve_seconds, False)
