"""Manufactured solutions for each term that a problem on the user's own mesh may add."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
import skfem
import sympy
from skfem.helpers import dot, grad

from fem import Boundary, Interface, Problem, Term, solve
from meshes.generate.blocks import side_by_side
from verification.checks.study import ORDER_TOLERANCE, Errors, Family, Study

x, y, t = sympy.symbols("x y t")
_K, _SIGMA, _CAPACITY = 2.0, 4.0, 3.0
_SOLID = {
    "conductivity_W_per_mK": _K,
    "resistivity_ohm_m": 1 / _SIGMA,
    "density_kg_per_m3": _CAPACITY,
    "specific_heat_J_per_kgK": 1.0,
}
_SMOOTH = 20 + sympy.cos(2 * x) * sympy.exp(y)
_HALVES = ("left", "right")
_SIDES = {"west": (0, 0.0), "east": (0, 1.0), "south": (1, 0.0), "north": (1, 1.0)}
_CELLS = {1: (8, 16, 32), 2: (4, 8, 16)}
_LARGEST_ERROR = {1: 2e-3, 2: 1e-4}

Stated = tuple[dict[str, Any], Any]
"""A problem's arguments, and its exact temperature."""


def _function(expression: Any) -> Callable[..., Any]:
    numeric = sympy.lambdify((x, y, t), expression)
    if t in sympy.sympify(expression).free_symbols:
        return lambda place, time: numeric(*place, time)
    return lambda place: numeric(*place, 0.0)


def _gradient(field: Any) -> Any:
    return sympy.Matrix([field.diff(x), field.diff(y)])


def _divergence(flux: Any, weight: Any = 1) -> Any:
    return ((weight * flux[0]).diff(x) + (weight * flux[1]).diff(y)) / weight


def _laplacian(field: Any) -> Any:
    return _divergence(_gradient(field))


def _stated(
    T: Any, sources: tuple[Any, Any], U: Any = None, sides: Any = _SIDES, **more: Any
) -> Stated:
    held = Boundary(temperature_C=_function(T), potential_V=None if U is None else _function(U))
    heat = dict(zip(_HALVES, map(_function, sources), strict=True))
    return {"boundaries": dict.fromkeys(sides, held), "heat_W_per_m3": heat, **more}, T


def _halves(left: Any, right: Any) -> Any:
    return sympy.Piecewise((left, x < 0.5), (right, True))


def _axisymmetry() -> Stated:
    source = -_K * _divergence(_gradient(_SMOOTH), weight=x)
    return _stated(_SMOOTH, (source, source), sides=("east", "south", "north"), axisymmetric=True)


def _anisotropy() -> Stated:
    thermal, electrical = [[1.0, 0.3], [0.3, 0.5]], [1.0, 0.25]
    U = sympy.exp(x / 2) * sympy.sin(y)  # Uₓₓ + Uᵧᵧ/4 = 0
    joule = _SIGMA * _gradient(U).dot(sympy.diag(*electrical) * _gradient(U))
    source = -_K * _divergence(sympy.Matrix(thermal) * _gradient(_SMOOTH)) - joule
    return _stated(
        _SMOOTH,
        (source, source),
        U,
        thermal_anisotropy=dict.fromkeys(_HALVES, thermal),
        electrical_anisotropy=dict.fromkeys(_HALVES, electrical),
    )


def _faces() -> Stated:
    h, thickness, air = 3.0, 0.5, 15.0
    source = -_K * _laplacian(_SMOOTH) + 2 * h / thickness * (_SMOOTH - air)
    faces = Boundary(h_W_per_m2K=h, ambient_C=air)
    return _stated(_SMOOTH, (source, source), faces=faces, thickness_m=thickness)


def _contact() -> Stated:
    """The right half's fields follow from the left's, by the contact's laws at x = ½."""
    g_e, g_t, share, s = 5.0, 7.0, 0.8, x - 0.5
    U_left = sympy.exp(s) * sympy.cos(y)
    drop = -_SIGMA * U_left.diff(x).subs(x, 0.5) / g_e
    U_right = U_left - drop * sympy.cosh(s)
    made, arriving = g_e * drop**2, -_K * _SMOOTH.diff(x).subs(x, 0.5)
    T_right = _SMOOTH - (arriving + share * made) / g_t - made / _K * s
    sources = [
        -_K * _laplacian(T) - _SIGMA * _gradient(U).dot(_gradient(U))
        for T, U in ((_SMOOTH, U_left), (T_right, U_right))
    ]
    joint = Interface(
        electrical_conductance_S_per_m2=g_e,
        thermal_conductance_W_per_m2K=g_t,
        heat_share={"left": share},
    )
    T, U = _halves(_SMOOTH, T_right), _halves(U_left, U_right)
    arguments, _ = _stated(T, (sources[0], sources[1]), U, ("west", "east"))
    # The joint's two sides end at one place with two values, so each half has its own edges.
    for name, fields in (("left_edges", (_SMOOTH, U_left)), ("right_edges", (T_right, U_right))):
        temperature, potential = map(_function, fields)
        arguments["boundaries"][name] = Boundary(temperature_C=temperature, potential_V=potential)
    return arguments | {"interfaces": {"joint": joint}}, T


def _terminal() -> Stated:
    """The current enters the west side unevenly, at one potential. Only the left half conducts."""
    U = 1 - x + 0.1 * sympy.sinh(sympy.pi * x) * sympy.cos(sympy.pi * y)
    source = -_K * _laplacian(_SMOOTH)
    joule = _SIGMA * _gradient(U).dot(_gradient(U))
    arguments, T = _stated(_SMOOTH, (source - joule, source), insulators=["right"])
    sides = arguments["boundaries"]
    sides["west"] = replace(sides["west"], current_A=_SIGMA, equipotential=True)
    sides["joint"] = Boundary(potential_V=_function(U))
    return arguments, T


def _data_in_time() -> Stated:
    T, U = _SMOOTH + 3 * t * sympy.sin(x + 2 * y), (1 + 5 * t) * (x + y / 2)
    source = _CAPACITY * T.diff(t) - _K * _laplacian(T) - _SIGMA * _gradient(U).dot(_gradient(U))
    initial = _function(T.subs(t, 0))
    arguments, _ = _stated(T, (source, source), U, end_s=0.2, initial_C=initial, tolerance=1e-4)
    h, potential = 2 + y + t, _function(U)
    arguments["boundaries"] |= {
        "north": Boundary(flux_W_per_m2=_function(_K * T.diff(y)), potential_V=potential),
        "east": Boundary(
            h_W_per_m2K=_function(h),
            ambient_C=_function(T + _K * T.diff(x) / h),
            potential_V=potential,
        ),
    }
    return arguments, T


def _nonlinear_term() -> Stated:
    """A sink of T², a motion along x, and more conduction as T rises, all in one form."""
    flux = (_SMOOTH - 18) / 4 * _gradient(_SMOOTH)
    own = -(_SMOOTH**2) / 10 - 5 * _SMOOTH.diff(x) + _divergence(flux)
    source = -_K * _laplacian(_SMOOTH) - own

    def form(v: Any, w: Any) -> Any:
        T = w.temperature_C
        return -(T**2 / 10 + 5 * grad(T)[0]) * v - (T - 18) / 4 * dot(grad(T), grad(v))

    return _stated(_SMOOTH, (source, source), terms=[Term(form)])


def _following_temperature() -> Stated:
    """A conductivity of place and T, a source of T, and on the east side an h of T."""
    k, h = _K + x * y + _SMOOTH / 20, _SMOOTH / 5
    rest = _function(-_divergence(k * _gradient(_SMOOTH)) - 4 * sympy.sin(_SMOOTH))
    arguments, _ = _stated(_SMOOTH, (0, 0), sides=("west", "south", "north"))
    air = _function(_SMOOTH + k * _SMOOTH.diff(x) / h)
    arguments["boundaries"]["east"] = Boundary(h_W_per_m2K=lambda T: T / 5, ambient_C=air)
    material = {"conductivity_W_per_mK": lambda x, T: _K + x[0] * x[1] + T / 20}
    heat = dict.fromkeys(_HALVES, lambda x, T: rest(x) + 4 * np.sin(T))
    return arguments | {"regions": dict.fromkeys(_HALVES, material), "heat_W_per_m3": heat}, _SMOOTH


def _perfect_joint() -> Stated:
    source = -_K * _laplacian(_SMOOTH)
    return _stated(_SMOOTH, (source, source))


def _square(cells: int) -> Any:
    ticks = np.linspace(0, 1, cells + 1)
    return _with_groups(skfem.MeshTri.init_tensor(ticks, ticks))


def _unlike_halves(cells: int) -> Any:
    """Along the joint, the right half has five facets for every four of the left's."""
    across = np.linspace(0, 0.5, cells // 2 + 1)
    left = skfem.MeshTri.init_tensor(across, np.linspace(0, 1, cells + 1))
    right = skfem.MeshTri.init_tensor(across + 0.5, np.linspace(0, 1, cells * 5 // 4 + 1))
    return _with_groups(side_by_side({"left": left, "right": right}))


def _with_groups(mesh: Any) -> Any:
    def on(axis: int, place: float, p: Any) -> Any:
        return p[axis] == place

    groups: dict[str, Any] = {name: partial(on, *side) for name, side in _SIDES.items()}
    groups["joint"] = partial(on, 0, 0.5)
    groups["left_edges"] = lambda p: (p[1] % 1 == 0) & (p[0] < 0.5)
    groups["right_edges"] = lambda p: (p[1] % 1 == 0) & (p[0] > 0.5)
    mesh = mesh.with_boundaries(groups, boundaries_only=False)
    return mesh.with_subdomains({"left": lambda p: p[0] < 0.5, "right": lambda p: p[0] > 0.5})


def _errors(stated: Callable[[], Stated], mesh_of: Callable[[int], Any], order: int) -> Errors:
    arguments, T = stated()
    exact = _function(T.subs(t, arguments.get("end_s", 0)))
    arguments, errors = {"regions": dict.fromkeys(_HALVES, _SOLID)} | arguments, []
    for cells in _CELLS[order]:
        solution = solve(Problem(mesh_of(cells), order=order, **arguments))
        errors.append(solution.integrate(lambda w: (w.temperature_C - exact(w.x)) ** 2) ** 0.5)
    return [1 / cells for cells in _CELLS[order]], errors


def _studies() -> Iterator[Study]:
    for name, stated, mesh_of, orders in (
        ("Contact and its heat", _contact, _square, (1, 2)),
        ("Unmatched contact and its heat", _contact, _unlike_halves, (1, 2)),
        ("Unmatched perfect joint", _perfect_joint, _unlike_halves, (1, 2)),
        ("Axisymmetry", _axisymmetry, _square, (1, 2)),
        ("Anisotropy", _anisotropy, _square, (1, 2)),
        ("Cooled faces", _faces, _square, (1, 2)),
        ("Terminal and insulator", _terminal, _square, (1, 2)),
        ("Data in place and time", _data_in_time, _square, (2,)),
        ("Values that follow temperature", _following_temperature, _square, (1, 2)),
        ("A nonlinear term of one's own", _nonlinear_term, _square, (1, 2)),
    ):
        once = cache(stated)
        for order in orders:
            yield Study(
                f"{name}: {'linear' if order == 1 else 'quadratic'}, L2",
                partial(_errors, once, mesh_of, order),
                expected=order + 1,
                tolerance=ORDER_TOLERANCE,
                largest_error=_LARGEST_ERROR[order],
                source="A manufactured solution; order p + 1 in L2",
            )


FAMILY = Family(
    "terms",
    "The further terms of a problem on a mesh",
    "Each is a problem on the unit square, as a user states it, with sources and boundary values "
    "that are derived from a chosen solution. The error is the temperature's, in L2. Where a "
    "current flows, its heat carries the potential's error into the temperature.",
    _studies,
)
