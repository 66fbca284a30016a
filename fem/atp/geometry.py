"""The mean surface S as a function of what was measured, by whichever method the file allows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fem.atp.formulas import thickness
from fem.atp.formulas.quantities import Quantity, values_of
from fem.atp.formulas.surfaces import (
    LAYERS,
    Body,
    Door,
    Number,
    Tank,
    area,
    check_body,
    check_doors,
    check_nested,
    check_thickness,
    clad,
    roof_perimeter,
)
from fem.atp.keys import InsulatedBodySection, quantity
from fem.errors import InputError

_AREAS = ("surface_m2", "inside_surface_m2", "outside_surface_m2")
_FILMS = ("inside_h_W_per_m2K", "outside_h_W_per_m2K")
_INFERRED = ("inside", "conductivity_W_per_mK", *_FILMS)
_USED = {"A": _AREAS, "B": ("inside", "outside", "insulation"), "C": _INFERRED, "D": _INFERRED}
_ALWAYS_USED = ("shape", "surface_method", "side_wall_m", "outside_width_m", "compartments")
_HEIGHTS = {
    "box": ("height_m",),
    "tank": ("height_m",),
    "rounded-roof": ("wall_height_m", "crown_height_m"),
}
_STEPS_FROM_ROOT = 12  # each divides a trial's distance from its own root by about twenty


@dataclass(frozen=True)
class BodyGeometry:
    """`inputs` go by their keys under [body]. `steps` is method C's table, or D's root."""

    method: str
    inputs: Mapping[str, Quantity]
    doors: tuple[Door, ...] = ()
    films: float = 0.0
    steps: tuple[thickness.ThicknessStep, ...] = ()
    notes: tuple[str, ...] = field(default=(), repr=False)
    tank: bool = False

    def bodies(self, x: Mapping[str, Number], power: Number, difference: Number) -> dict[str, Body]:
        """The inside and the outside; neither by method A."""
        if self.method == "A":
            return {}
        inside = _body(x, "inside", self.tank)
        if "outside.length_m" in x:
            return {"inside": inside, "outside": _body(x, "outside", self.tank)}
        if self.method == "B":
            ends, sides, floor, roof = (x[f"insulation.{layer}"] for layer in LAYERS)
            outside = clad(inside, ends, sides, floor, roof, self.doors)
            return {"inside": inside, "outside": outside}
        # Taking the steps again lets S follow W and ΔT, as it does in the method.
        d, inner = self.steps[0].thickness_m, face(x, "inside", inside)
        for _ in range(len(self.steps) - 1 if self.method == "C" else _STEPS_FROM_ROOT):
            mean = (inner * face(x, "outside", thickness.grown(inside, d))) ** 0.5
            conductivity = x["conductivity_W_per_mK"]
            d = thickness.implied_thickness(mean, power, difference, conductivity, self.films)
        return {"inside": inside, "outside": thickness.grown(inside, d)}

    def faces(
        self, x: Mapping[str, Number], power: Number, difference: Number
    ) -> dict[str, Number]:
        """The inside's and the outside's areas, unless only their mean is given."""
        if "inside_surface_m2" in x:
            return {side: x[f"{side}_surface_m2"] for side in ("inside", "outside")}
        return {side: face(x, side, b) for side, b in self.bodies(x, power, difference).items()}

    def surface(self, x: Mapping[str, Number], power: Number, difference: Number) -> Number:
        faces = self.faces(x, power, difference)
        return (faces["inside"] * faces["outside"]) ** 0.5 if faces else x["surface_m2"]


def face(x: Mapping[str, Number], side: str, body: Body) -> Number:
    """A face's area, with its roof's P as an input of its own, or as the formula and its error."""
    if body.crown_height_m is None:
        return area(body)
    if f"{side}.roof_perimeter_m" in x:
        return area(body, x[f"{side}.roof_perimeter_m"])
    return area(body, roof_perimeter(body) + x.get(f"{side}.roof_formula_error_m", 0.0))


def geometry_of(section: InsulatedBodySection, power: float, difference: float) -> BodyGeometry:
    given = {key: value for key, value in section if value is not None}
    offered = next((each for each in "AB" if _offers(given, each)), "C")
    method: str = section.surface_method or offered
    unused = [f"body.{k}" for k in given if k not in (*_USED[method], *_ALWAYS_USED)]
    notes = (f"Method {method} does not use {', '.join(unused)}.",) if unused else ()
    if section.side_wall_m is not None:
        check_thickness("body.side_wall_m", quantity(section.side_wall_m).value)
    if method == "A":
        return BodyGeometry(method, _areas(given), notes=notes)
    if (tank := section.is_tank) and (method != "B" or section.outside is None):
        raise InputError("body: a tank takes method A or B. Give its areas, or [body.outside].")
    inputs = _dimensions(section, "inside")
    inside = _body(values_of(inputs), "inside", tank)
    check_body(inside, "body.inside")
    if method != "B":
        conductivity = quantity(section.conductivity_W_per_mK or thickness.CONDUCTIVITY_W_PER_MK)
        h = [given.get(key, math.inf) for key in _FILMS]
        wall = {
            "conductivity_W_per_mK": conductivity.value,
            "inside_h_W_per_m2K": h[0],
            "outside_h_W_per_m2K": h[1],
        }
        if method == "C":
            steps = thickness.method_c(inside, power, difference, **wall)
        else:
            steps = (thickness.method_d(inside, power, difference, **wall),)
        inputs["conductivity_W_per_mK"] = conductivity
        return BodyGeometry(method, inputs, (), thickness.film_resistance(*h), steps, notes)
    if (section.outside is None) == (section.insulation is None):
        raise InputError("body: method B takes [body.outside] or [body.insulation]. Give just one.")
    if layers := section.insulation:
        inputs |= {f"insulation.{key}": quantity(getattr(layers, key)) for key in LAYERS}
        for key in LAYERS:
            check_thickness(f"body.insulation.{key}", inputs[f"insulation.{key}"].value)
        doors = tuple(Door(**dict(door)) for door in layers.doors)
        check_doors(inside, doors, "body.insulation.doors")
        return BodyGeometry(method, inputs, doors, notes=notes)
    inputs |= _dimensions(section, "outside")
    check_nested(inside, _body(values_of(inputs), "outside", tank), "body.")
    return BodyGeometry(method, inputs, notes=notes, tank=tank)


def _offers(given: Mapping[str, Any], method: str) -> bool:
    return any(key in given for key in _USED[method] if key != "inside")


def _body(x: Mapping[str, Number], side: str, tank: bool) -> Body:
    height = x.get(f"{side}.wall_height_m", x.get(f"{side}.height_m"))
    if tank:
        return Tank(
            x[f"{side}.length_m"], x[f"{side}.width_m"], height, head_m=x.get(f"{side}.head_m")
        )
    return Body(
        x[f"{side}.length_m"], x[f"{side}.width_m"], height, x.get(f"{side}.crown_height_m")
    )


def _areas(given: Mapping[str, Any]) -> dict[str, Quantity]:
    areas = {key: quantity(given[key]) for key in _AREAS if key in given}
    if tuple(areas) not in (_AREAS[:1], _AREAS[1:]):
        raise InputError(
            "body: method A takes surface_m2, or else both inside_surface_m2 and "
            "outside_surface_m2. Give one or the other."
        )
    if len(areas) == 2 and areas[_AREAS[2]].value < areas[_AREAS[1]].value:
        raise InputError(
            "body.outside_surface_m2: the outside is smaller than the inside. "
            "Check that the two are not swapped."
        )
    return areas


def _dimensions(section: InsulatedBodySection, side: str) -> dict[str, Quantity]:
    if (table := getattr(section, side)) is None:
        raise InputError(f"body.{side}: missing. Give its dimensions, or body.surface_m2.")
    if section.shape is None:
        raise InputError('body.shape: missing. Write "rounded-roof", "box" or "tank".')
    sizes = {key: quantity(value) for key, value in table if value is not None}
    heights = _HEIGHTS[section.shape]
    if "head_m" in sizes and not section.is_tank:
        raise InputError(f"body.{side}.head_m: only a tank has one. Remove it, or mend body.shape.")
    if tuple(key for key in sizes if "height" in key) != heights:
        raise InputError(
            f'body.{side}: the shape "{section.shape}" takes {" and ".join(heights)}, and no other '
            "height. Mend the heights, or body.shape."
        )
    return {f"{side}.{key}": size for key, size in sizes.items()}
