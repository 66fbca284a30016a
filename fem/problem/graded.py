"""Materials whose properties vary with place."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Annotated, Any

import numpy as np
from pydantic import Field, TypeAdapter

from fem.arrays import Array, Indices
from fem.errors import InputError
from fem.io.document_errors import fold
from fem.io.documents import Positive
from fem.materials.material import Material
from fem.problem.data import AGAINST_C, Datum, Given, follows_temperature, follows_time
from fem.problem.varying import of_temperature_too
from fem.solver.medium import Medium
from fem.solver.spaces.space import MeshSpace

CONDUCTIVITY, RESISTIVITY = "conductivity_W_per_mK", "resistivity_ohm_m"
_STORING = ("density_kg_per_m3", "specific_heat_J_per_kgK")
_KEYS = {fold(key): key for key in (CONDUCTIVITY, RESISTIVITY, *_STORING)}
_SLOPE = "resistivity_slope_per_K"


@dataclass(frozen=True)
class GradedMaterial(Material):
    """What is `graded`, by key, multiplies the material's own law, which is then 1.

    So a resistivity that is graded keeps the material's slope with temperature.
    """

    graded: Mapping[str, Given] = field(default_factory=dict, hash=False)

    def to_document(self) -> dict[str, Any]:
        return super().to_document() | dict(self.graded)


def graded_of(material: Material) -> Mapping[str, Given]:
    return material.graded if isinstance(material, GradedMaterial) else {}


def with_grading(spec: Any, resolve: Callable[[Any], Material], place: str) -> Material:
    """The material of `spec`. `resolve` makes one whose properties follow only the temperature."""
    if not isinstance(spec, Mapping):
        return resolve(spec)
    even, graded = dict(spec), {}
    for written, given in spec.items():
        is_against = isinstance(given, Mapping) and any("against" in fold(key) for key in given)
        if (key := _KEYS.get(fold(written))) and (callable(given) or is_against):
            found = _checked(given, key, f"{place}.{key}")
            if isinstance(found, Mapping) and AGAINST_C in found:
                even[written] = found[AGAINST_C]
            else:
                even[written], graded[key] = 1.0, found
    if follows_temperature(graded.get(RESISTIVITY)):
        if any(fold(key) == fold(_SLOPE) and value for key, value in spec.items()):
            raise InputError(
                f"{place}.{_SLOPE}: {RESISTIVITY} already varies with temperature. Remove it."
            )
        even.setdefault(_SLOPE, 0.0)  # in place of its base's
    material = resolve(even)
    if not graded:
        return material
    own = {each.name: getattr(material, each.name) for each in fields(material)}
    return GradedMaterial(**own, graded=graded)


def _checked(given: Any, key: str, place: str) -> Any:
    number = TypeAdapter[float](Annotated[Positive, Field(le=1e20)]).validate_python
    try:
        found = of_temperature_too(given, number)
    except ValueError as error:
        raise InputError(f"{place}: {error}.") from None
    if follows_time(found):
        raise InputError(f"{place}: a property cannot follow the time. Write f(x), or f(x, T).")
    if key in _STORING and callable(found) and follows_temperature(found):
        raise InputError(
            f"{place}: this may follow the place or the temperature, and a function gives only the "
            "place. Write f(x), or give { against_C = [[°C, value], ...] }."
        )
    return found


def grading(material: Material, key: str, points: Array, region: str, origin: str) -> Datum:
    """The factor on one property of a region's material, at some points."""
    given = graded_of(material).get(key, 1.0)
    return Datum(given, points, f"{origin}: regions.{region}.material.{key}", positive=True)


class GradedMedium(Medium):
    def __init__(self, space: MeshSpace, materials: Mapping[str, Material], origin: str) -> None:
        super().__init__(space, materials)
        self.factors: dict[str, list[tuple[Indices, Datum]]] = {key: [] for key in _KEYS.values()}
        for (points, material), name in zip(self.parts, materials, strict=True):
            for key in graded_of(material):
                datum = grading(material, key, space.cells.points[:, points], name, origin)
                self.factors[key].append((points, datum))
        self.varies_in_conductivity |= self._follows_temperature(CONDUCTIVITY)
        self.varies_in_resistivity |= self._follows_temperature(RESISTIVITY)

    def conductivity(self, temperature: Array | float) -> Array:
        return self._graded(super().conductivity(temperature), temperature, CONDUCTIVITY)

    def resistivity(self, temperature: Array | float) -> Array:
        return self._graded(super().resistivity(temperature), temperature, RESISTIVITY)

    def capacity(self, temperature: Array | float) -> Array:
        return self._graded(super().capacity(temperature), temperature, *_STORING)

    def enthalpy(self, temperature: Array | float) -> Array:
        return self._graded(super().enthalpy(temperature), temperature, *_STORING)

    def _follows_temperature(self, key: str) -> bool:
        return any(datum.follows_temperature for _, datum in self.factors[key])

    def _graded(self, values: Array, temperature: Array | float, *keys: str) -> Array:
        for key in (key for key in keys if self.factors[key]):
            T, factors = np.broadcast_to(temperature, self._count), np.ones(self._count)
            for points, datum in self.factors[key]:
                factors[points] = datum(0.0, T[points])
            values = values * factors
        return values
