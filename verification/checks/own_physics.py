"""Laws of the user's own, and contact between unlike meshes, against closed forms."""

from collections.abc import Iterator
from functools import partial
from math import cos, cosh, expm1, pi, sqrt
from typing import Any

import numpy as np
import skfem
from skfem.helpers import grad

from fem import Boundary, Interface, Problem, Solution, SolveError, Term, solve
from meshes.generate.blocks import side_by_side
from verification.checks.study import Family, Study

_K, _L, _AIR_C = 2.0, 0.5, 20.0
_SOLID = {"conductivity_W_per_mK": _K}
_Q0, _CAPACITY = 100.0, 1e3


def _bar(west: Boundary, east: Boundary, **more: Any) -> Solution:
    """From x = 0 to L, with a probe at each end and one at 0.9 L."""
    mesh = skfem.MeshQuad.init_tensor(np.linspace(0, _L, 41), np.array([0, 0.1]))
    ends = {"west": lambda x: x[0] == 0, "east": lambda x: x[0] == _L}
    probes = {"west": (0, 0), "late": (0.9 * _L, 0), "east": (_L, 0)}
    boundaries = {"west": west, "east": east}
    return solve(Problem(mesh.with_boundaries(ends), {"all": _SOLID}, boundaries, probes, **more))


def _rise(solution: Solution, probe: str) -> float:
    return solution.quantities()[f"probes.{probe}.temperature_C"] - _AIR_C


def _slab(mL: float, q0: float = _Q0) -> float:
    """One half of it, from its middle."""
    b = _K * (mL / _L) ** 2
    source = {"all": lambda T: q0 + b * (T - _AIR_C)}
    return _rise(_bar(Boundary(), Boundary(temperature_C=_AIR_C), heat_W_per_m3=source), "west")


def _runaway() -> float:
    """The least mL that has no steady state. The source is faint, so that nothing melts first."""
    steady, away = 1.5, 1.7
    while away - steady > 1e-4:
        try:
            _slab(middle := (steady + away) / 2, q0=1e-3)
            steady = middle
        except SolveError:
            away = middle
    return away


def _fin(mL: float) -> float:
    slope = _K * (mL / _L) ** 2
    sink = {"all": {"against_C": [[_AIR_C, 0], [_AIR_C + 100, -100 * slope]]}}
    base = Boundary(temperature_C=_AIR_C + 100)
    return _rise(_bar(base, Boundary(), heat_W_per_m3=sink), "east") / 100


def _moving_bar(Pe: float) -> float:
    speed = Pe * _K / (_CAPACITY * _L)
    motion = Term(lambda v, w: -_CAPACITY * speed * grad(w.temperature_C)[0] * v, over="all")
    ends = Boundary(temperature_C=_AIR_C), Boundary(temperature_C=_AIR_C + 100)
    return _rise(_bar(*ends, terms=[motion]), "late") / 100


def _warming_h() -> float:
    h = {"against_C": [[20, 7], [200, 25]]}
    ends = Boundary(flux_W_per_m2=500), Boundary(h_W_per_m2K=h, ambient_C=_AIR_C)
    return _rise(_bar(*ends), "east")


def _linear_field(kind: Any, conductance: float | None, axisymmetric: bool) -> float:
    """The largest error, as two unit blocks of 2 and 3 facets a side pass 10 W/m² along y."""
    dimension = kind.elem.refdom.dim()
    lower, upper = (kind.init_tensor(*[np.linspace(0, 1, n + 1)] * dimension) for n in (2, 3))
    mesh = side_by_side({"lower": lower, "upper": upper.translated([0, 1, 0][:dimension])})
    ends = {
        "foot": Boundary(where={"y": 0}, temperature_C=0),
        "head": Boundary(where={"y": 2}, flux_W_per_m2=10),
    }
    joint = Interface(thermal_conductance_W_per_m2K=conductance, between=("lower", "upper"))
    regions = {"lower": _SOLID, "upper": {"conductivity_W_per_mK": 50 * _K}}
    found = solve(
        Problem(mesh, regions, ends, interfaces={"joint": joint}, axisymmetric=axisymmetric)
    )
    y = found.basis.doflocs[1]
    exact, above = 10 * y / _K, found.basis.element_dofs[:, mesh.subdomains["upper"]]
    exact[above] = 10 * (
        1 / _K + (1 / conductance if conductance else 0) + (y[above] - 1) / 50 / _K
    )
    return float(abs(found.temperature_C - exact).max())


def _studies() -> Iterator[Study]:
    exact = partial(Study, tolerance=1e-4, relative=True)
    for mL in 0.5, 1.5:
        yield exact(
            f"A slab's source that grows with its temperature, at mL = {mL}",
            partial(_slab, mL),
            expected=_Q0 / (_K * (mL / _L) ** 2) * (1 / cos(mL) - 1),
            unit="K",
            source="(q₀/b) (1/cos mL − 1)",
        )
    yield Study("That slab's runaway", _runaway, expected=pi / 2, tolerance=2e-4, source="mL = π/2")
    yield exact("A fin's sink", partial(_fin, 2.0), expected=1 / cosh(2), source="1/cosh mL")
    for Pe in -4, 10:
        yield exact(
            f"A moving bar, at Pe = {Pe}",
            partial(_moving_bar, Pe),
            expected=expm1(0.9 * Pe) / expm1(Pe),
            source="(exp(Pe x/L) − 1) / (exp Pe − 1)",
        )
    yield exact(
        "An h that grows with the temperature",
        _warming_h,
        expected=sqrt(6225) - 35,
        unit="K",
        source="The root of (5 + T/10) (T − 20) = 500",
    )
    for shape, kind in (
        ("triangles", skfem.MeshTri),
        ("quadrilaterals about an axis", skfem.MeshQuad),
        ("tetrahedra", skfem.MeshTet),
        ("hexahedra", skfem.MeshHex),
    ):
        for joint, conductance in (("contact", 4.0), ("perfect joint", None)):
            yield Study(
                f"A linear field through an unmatched {joint}, on {shape}",
                partial(_linear_field, kind, conductance, kind is skfem.MeshQuad),
                expected=0,
                tolerance=1e-10,
                unit="K",
                source="Resistances in series, which the elements hold exactly",
            )


FAMILY = Family(
    "own-physics",
    "Laws and terms of one's own, and contact between unlike meshes",
    "Each is a problem on a mesh, as a user states it. The slab's source is q₀ + b (T − T₀), with "
    "m = √(b/k) and a half-width L. The fin's sink is a table against the temperature, and the "
    "bar's motion is a Term. The unmatched blocks have 2 and 3 facets along each edge of their "
    "joint.",
    _studies,
)
