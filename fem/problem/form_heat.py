"""A user's `Term` on a space.

A form is linear in its test function, so its integrand is s v + f·∇v. Calling it with v = 1, and
with each unit slope, gives the density s and the flux f at every point.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import skfem
from scipy import sparse

from fem.arrays import Array, Indices, Sparse
from fem.errors import InputError
from fem.problem.stated import point_text
from fem.problem.term import Term
from fem.solver.laws import NUDGE_K, LawError, Slopes
from fem.solver.spaces.sites import Site, over_cells, over_facets
from fem.solver.spaces.space import MeshSpace

_LARGEST = 1e30
_ROUND_OFF = 1e-6
"""In W/m³ or W/m²: what may be left of a form whose parts cancel."""

Potential = Callable[[Array, float], Array]
"""The nodal potential, from the nodal temperature and the time."""


def cells_of(term: Term, mesh: Any) -> Indices:
    """There are none if it is over a boundary."""
    if term.over is None:
        return np.arange(mesh.nelements)
    return np.unique(mesh.subdomains.get(term.over, np.arange(0)))


def site_of(term: Term, space: MeshSpace) -> Site:
    if len(cells := cells_of(term, space.mesh)):
        return over_cells(space, cells)
    return over_facets(space, np.unique(space.mesh.boundaries[term.over]))


class FormHeat:
    """The solver's `Law` for a term. Its `key`, with its file, starts any error."""

    def __init__(self, term: Term, site: Site, potential: Potential | None, key: str) -> None:
        self.term, self.where = term, site.where
        self._site, self._potential, self._key = site, potential, key
        self._shape, self._dimension = site.sizes.shape, len(site.where.points)
        self._is_checked = False

    def load(self, temperature_C: Array, time: float) -> Array:
        density, *flux = self._parts(self._members(temperature_C, time), time)
        load = self.where.load(density)
        if np.any(flux):
            load += np.ravel(flux * self.where.weights) @ self._site.slopes
        return load

    def flux(self, temperature_C: Array, time: float) -> Array:
        """What multiplies the slope of v, in W/m²: (axis, point)."""
        return self._parts(self._members(temperature_C, time), time)[1:]

    def slopes(self, temperature_C: Array, time: float) -> Slopes:
        w = self._members(temperature_C, time)
        T, base = w["temperature_C"], self._parts(w, time)
        field = np.array([np.asarray(T), *T.grad])
        nudges = [NUDGE_K] + [NUDGE_K * max(1e-2 * abs(T.grad).max(), 1.0)] * self._dimension
        by_part = []
        for part, nudge in enumerate(nudges):
            nudged = field.copy()
            nudged[part] += nudge
            w["temperature_C"] = skfem.DiscreteField(nudged[0], nudged[1:])
            by_part.append((base - self._parts(w, time)) / nudge)
        drift = np.stack(by_part, axis=1)
        cooling = np.maximum(drift[0, 0], 0)
        drift[0, 0] = 0
        return Slopes(cooling, drift if drift.any() else None)

    def drift_matrix(self, drift: Array) -> Sparse:
        """`drift` is (v or its slope, the temperature or its slope, point)."""
        weighted = drift * self.where.weights
        between = sparse.block_array([[_diagonal(each) for each in row] for row in weighted])
        sampled = sparse.vstack([self.where.values, self._site.slopes], format="csr")
        return sparse.csr_array(sampled.T @ (between.tocsr() @ sampled))

    def _members(self, temperature_C: Array, time: float) -> "Members":
        def potential() -> Any:
            return self._potential and self._field(self._potential(temperature_C, time))

        field = self._field(temperature_C)
        return members_on(self._site, self.term, field, potential, time, self._key)

    def _field(self, nodal: Array) -> Any:
        return as_field(self._site, self.where.at(nodal), self._site.gradient(nodal))

    def _parts(self, w: "Members", time: float) -> Array:
        """The density, and then the flux along each axis: (part, point)."""
        parts = np.array([self._tested(unit, w, time) for unit in np.eye(self._dimension + 1)])
        if not self._is_checked:
            mix = np.array([0.7, -1.3, 0.4, 1.9])[: self._dimension + 1]
            missed = abs(self._tested(mix, w, time) - mix @ parts)
            if np.any(missed > max(1e-9 * abs(parts).max(), _ROUND_OFF)):
                raise InputError(
                    f"{self._key}: the form is not linear in v. Each of its parts must be "
                    "multiplied once by v, or by grad(v)."
                )
            self._is_checked = bool(abs(parts).max() > 1e3 * _ROUND_OFF)
        return parts

    def _tested(self, test: Array, w: "Members", time: float) -> Array:
        """The integrand, for a test function with this value and these slopes everywhere."""
        everywhere = test[:, None, None] * np.ones(self._shape)
        v = skfem.DiscreteField(everywhere[0], everywhere[1:])
        try:
            with np.errstate(all="ignore"):
                found = np.asarray(self.term._integrand(v, w))
        except _Lacking as error:
            raise InputError(str(error)) from None
        except Exception as error:
            if error is w.failure:
                raise
            raise LawError(
                f"{self._key}: the form failed at {time:g} s ({type(error).__name__}: {error}). It "
                f"is called as form(v, w), with arrays of the shape {self._shape}."
            ) from error
        if found.dtype.kind not in "fiub" or found.shape != self._shape:
            raise InputError(
                f"{self._key}: the form gave {found.dtype} of shape {found.shape}. It must give a "
                f"real number at each point, in the shape of v, {self._shape}. Multiply it by v, "
                "and turn any vector into a number with dot()."
            )
        if len(wrong := np.flatnonzero(~(abs(found) <= _LARGEST))):
            at, T = wrong[0], np.ravel(w["temperature_C"])
            raise LawError(
                f"{self._key}: the form gave {found.flat[at]:g} at "
                f"({point_text(self.where.points[:, at])}) m, {T[at]:.6g} °C and {time:g} s. It "
                "must be finite at every temperature that the body may reach."
            )
        return np.asarray(found.ravel(), dtype=float)


class _Lacking(AttributeError, KeyError):
    __str__ = AttributeError.__str__


class Members(dict[str, Any]):
    """A form's `w`. The potential costs a solve, so it is found only if the form reads it."""

    def __init__(self, known: dict[str, Any], potential: Callable[[], Any], key: str) -> None:
        super().__init__(known)
        self._potential, self._key = potential, key
        self.failure: Exception | None = None
        """What that solve raised, which is no fault of the form's."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]

    def __missing__(self, name: str) -> Any:
        try:
            potential = self._potential() if name == "potential_V" else None
        except Exception as error:
            self.failure = error
            raise
        if potential is not None:
            return self.setdefault(name, potential)
        cause = {
            "potential_V": ", as no boundary sets a potential or feeds a current",
            "n": " away from a boundary",
        }.get(name, "")
        known = ", ".join(each for each in [*self, "potential_V"] if each != name)
        raise _Lacking(f"{self._key}: w has no '{name}'{cause}. A term may read {known}.")


def members_on(
    site: Site, term: Term, temperature: Any, potential: Callable[[], Any], time: float, key: str
) -> Members:
    def by_point(vectors: Array) -> Any:
        return skfem.DiscreteField(vectors.reshape(-1, *site.sizes.shape).copy())

    known = {"x": by_point(site.where.points), "h": skfem.DiscreteField(site.sizes.copy())}
    known |= {} if site.normals is None else {"n": by_point(site.normals)}
    known |= {"time_s": float(time), "temperature_C": temperature}
    return Members({**getattr(term.form, "params", {}), **term.values, **known}, potential, key)


def as_field(site: Site, values: Array, slopes: Array) -> Any:
    shape = site.sizes.shape
    return skfem.DiscreteField(values.reshape(shape), slopes.reshape(-1, *shape))


def _diagonal(values: Array) -> Sparse:
    matrix = sparse.diags_array(values, format="csr")
    matrix.eliminate_zeros()
    return matrix
