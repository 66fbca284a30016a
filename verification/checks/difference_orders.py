"""Orders of the finite-difference schemes, from manufactured solutions.

sympy derives the sources and the boundary fluxes from each exact solution. The grids are
stretched, the solutions have no symmetry, and every edge convects or carries current, so that each
kind of node counts. Errors are root-mean-square over the volume.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, partial
from math import inf, pi
from typing import Any, TypeAlias

import numpy as np
import sympy

from fem.arrays import Array
from fem.errors import SolveError
from fem.materials.laws import Property
from fem.materials.lookup import Material
from fem.standstill.drive import AIR_RISE, CURRENT_SQUARED
from verification.checks.study import ORDER_TOLERANCE, Family, Study
from verification.finite_differences.euler import BackwardEuler, GridBody
from verification.finite_differences.grids import Grid, axis_grid, cartesian_grid, polar_grid
from verification.finite_differences.network import GridCircuit

OrderAndErrors: TypeAlias = Callable[[], tuple[list[float], list[float]]]

X, Y = sympy.symbols("x y")
_TEMPERATURE = 1 + sympy.sin(1.3 * X + 0.4) * sympy.exp(Y / 2) / 2
_H, _WIDTH, _AREA = 2.0, 0.8, 0.5
_CELLS = (8, 16, 32, 64)
_SIGNALS = {AIR_RISE: 0.0, CURRENT_SQUARED: 1.0}


@dataclass(frozen=True)
class _Domain:
    grid: Grid
    outward: Array
    """Each node's share of the boundary, as an area times its normal."""
    edges: Array
    """The area of that share."""
    sides: float
    """The area in the air per volume, across the directions that the grid leaves out."""
    ground: Array
    potential: Any
    """An exact potential that is zero on the ground."""

    def at_nodes(self, expression: Any) -> Array:
        x, y, *_ = *self.grid.points.T, 0.0
        return np.asarray(_compiled(expression)(x, y) + 0 * x)

    def supply(self, conductivity: Any, exact: Any) -> Array:
        """What each node must be given for conduction to hold the exact solution steady."""
        flux, source = _flux_and_source(conductivity, exact)
        entering = np.sum(self.outward * np.transpose([self.at_nodes(f) for f in flux]), axis=1)
        return np.asarray(self.grid.whole.volumes * self.at_nodes(source) + entering)

    def heating(self, conductivity: Any) -> Array:
        exposed = self.edges + self.sides * self.grid.whole.volumes
        return self.supply(conductivity, _TEMPERATURE) + _H * exposed * self.at_nodes(_TEMPERATURE)

    def error(self, found: Array, exact: Array) -> float:
        return float(np.average((found - exact) ** 2, weights=self.grid.whole.volumes) ** 0.5)


@cache
def _compiled(expression: Any) -> Any:
    return sympy.lambdify((X, Y), expression, [np])


@cache
def _flux_and_source(conductivity: Any, exact: Any) -> tuple[Any, Any]:
    along_x, along_y = (conductivity * exact.diff(axis) for axis in (X, Y))
    return (along_x, along_y), -along_x.diff(X) - along_y.diff(Y)


def _ticks(cells: int) -> Array:
    """From 0 to 1, in cells that grow by half from first to last."""
    return np.asarray(np.expm1(np.linspace(0, 0.4, cells + 1)) / np.expm1(0.4))


def _widths(ticks: Array) -> Array:
    return np.convolve(np.diff(ticks), [0.5, 0.5])


def _wire(cells: int) -> _Domain:
    grid, outward = axis_grid(0.1 + _ticks(cells), _AREA), np.zeros((2 * cells + 2, 2))
    outward[[0, cells, cells + 1, -1], 0] = -_AREA, _AREA, -_AREA, _AREA
    none = np.zeros(len(outward))
    return _Domain(grid, outward, none, 2 * (pi / _AREA) ** 0.5, none, None)


def _section(cells: int) -> _Domain:
    """The unit disc, which stands on the origin. Its rim is the ground."""
    angles = pi * _ticks(cells)
    grid = polar_grid(_ticks(cells // 2), angles, _WIDTH, contact_width=0)
    arcs, edges = _widths(angles), np.zeros(grid.whole.size)
    arcs[[0, -1]] *= 2
    edges[-2 * cells :] = _WIDTH * np.r_[arcs[-2:0:-1], arcs]
    potential = (1 - X**2 - (Y - 1) ** 2) * sympy.exp((X + Y) / 2)
    return _Domain(grid, edges[:, None] * (grid.points - (0, 1)), edges, 0, edges, potential)


def _strip(cells: int) -> _Domain:
    """A rectangle of 2 × 1, whose base is the ground."""
    x, y, ends = 2 * _ticks(cells), _ticks(cells), np.r_[-1, np.zeros(cells - 1), 1]
    grid = cartesian_grid(x, y, _WIDTH, offset=1, contact_width=0)
    outward = _WIDTH * np.c_[np.outer(_widths(y), ends).ravel(), np.outer(ends, _widths(x)).ravel()]
    ground, potential = 1.0 * (grid.points[:, 1] == 0), sympy.sin(Y) * sympy.cos(X - 0.3)
    return _Domain(grid, outward, abs(outward).sum(axis=1), 2 / _WIDTH, ground, potential)


def _material(slope: float) -> Material:
    """k = 1 − slope·T/2 and ρ_el = 1 + slope·T, with ρc = 1."""
    one = Property((1.0,))
    return Material("manufactured", Property((1, -slope / 2)), one, one, Property((1, slope)))


def _stepped(euler: BackwardEuler, before: Array, step: float, load: Array) -> Array:
    found = euler.advance(before, step, _SIGNALS, load)
    if found is None:
        raise SolveError("The finite differences do not converge on a manufactured solution.")
    return found[0]


def _steady_error(domain: _Domain, body: GridBody, load: Array) -> float:
    found = _stepped(BackwardEuler({"body": body}, tolerance=1e-8), 0 * load, inf, load)
    return domain.error(found, domain.at_nodes(_TEMPERATURE))


def _heat(domain: _Domain) -> float:
    on_a_line = domain.grid.cell_type == "line"
    load = domain.heating(1)
    if on_a_line:  # a wire conducts along itself only
        load += domain.grid.whole.volumes * domain.at_nodes(_TEMPERATURE.diff(Y, 2))
    return _steady_error(domain, GridBody(domain.grid.whole, _material(0), _H), load)


def _potential(domain: _Domain) -> float:
    resistivity = 2 + sympy.sin(X + Y) / 2
    fed = domain.supply(1 / resistivity, domain.potential)
    found = GridCircuit(domain.grid.whole, fed, domain.ground).potential(
        domain.at_nodes(resistivity)
    )
    return domain.error(found, domain.at_nodes(domain.potential))


def _coupled(domain: _Domain) -> float:
    """The potential heats the body, whose temperature sets both of its conductivities."""
    network, slope, potential = domain.grid.whole, 0.4, domain.potential
    conductivity, resistivity = 1 - slope * _TEMPERATURE / 2, 1 + slope * _TEMPERATURE
    joule = (potential.diff(X) ** 2 + potential.diff(Y) ** 2) / resistivity
    circuit = GridCircuit(network, domain.supply(1 / resistivity, potential), domain.ground)
    load = domain.heating(conductivity) - network.volumes * domain.at_nodes(joule)
    return _steady_error(domain, GridBody(network, _material(slope), _H, circuit=circuit), load)


def _in_space(
    error: Callable[[_Domain], float], domain: Callable[[int], _Domain]
) -> tuple[list[float], list[float]]:
    return [1 / cells for cells in _CELLS], [error(domain(cells)) for cells in _CELLS]


def _in_time() -> tuple[list[float], list[float]]:
    """The strip's temperature times a swing in time, on a grid whose own error is far smaller."""
    domain, t = _strip(48), sympy.Symbol("t")
    swing, rate = (
        sympy.lambdify(t, f, "math") for f in (sympy.sin(3 * t), sympy.sin(3 * t).diff())
    )
    network, shape, heating = domain.grid.whole, domain.at_nodes(_TEMPERATURE), domain.heating(1)
    euler = BackwardEuler({"strip": GridBody(network, _material(0), _H)})
    counts, errors = (5, 10, 20, 40), []
    for count in counts:
        rise, step = 0 * shape, 0.5 / count
        for time in step * np.arange(1, count + 1):
            load = rate(time) * network.volumes * shape + swing(time) * heating
            rise = _stepped(euler, rise, step, load)
        errors.append(domain.error(rise, swing(0.5) * shape))
    return [0.5 / count for count in counts], errors


DIFFERENCE_ORDERS: Mapping[str, tuple[float, OrderAndErrors]] = {
    "Finite differences: wire heat": (2.0, partial(_in_space, _heat, _wire)),
    "Finite differences: polar potential": (2.0, partial(_in_space, _potential, _section)),
    "Finite differences: polar heat": (2.0, partial(_in_space, _heat, _section)),
    "Finite differences: strip potential": (2.0, partial(_in_space, _potential, _strip)),
    "Finite differences: strip heat": (2.0, partial(_in_space, _heat, _strip)),
    "Finite differences: coupled and nonlinear": (2.0, partial(_in_space, _coupled, _strip)),
    "Finite differences: backward Euler": (1.0, _in_time),
}
"""By study: the order in theory, and a function that gives the sizes and their errors."""


def _studies() -> Iterator[Study]:
    for name, (order, errors) in DIFFERENCE_ORDERS.items():
        yield Study(
            name.replace(": ", ", "),
            errors,
            expected=order,
            tolerance=ORDER_TOLERANCE,
            source="Theory: the order of the scheme's truncation error",
            largest_error=1e-3 if order > 1 else 2e-2,
        )


FAMILY = Family(
    "differences",
    "Finite differences: order in space and time",
    "The finite differences that crosscheck uses solve manufactured problems of unit size, on "
    "stretched grids for the wire, its polar section and the strip. The time step is backward "
    "Euler's. Errors are root-mean-square over the volume, and the solutions are near 1 in size.",
    _studies,
)
