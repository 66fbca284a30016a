"""The surfaces of a box or a rounded-roof body, and its outside from declared insulation."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

from fem.errors import InputError

Number: TypeAlias = Any
"""A float, an array of trials or a GTC uncertain number: the formulas use arithmetic alone."""

ROOF_EXPONENT = math.log(2) / math.log(math.pi / 2)
ROOF_ERROR = 0.003619  # the most by which `roof_perimeter` exceeds the ellipse's


@dataclass(frozen=True)
class Body:
    """One face of the insulation. Without a crown it is a box, whose height is its walls'."""

    length_m: Number
    width_m: Number
    wall_height_m: Number
    crown_height_m: Number | None = None

    @property
    def dimensions(self) -> dict[str, Number]:
        """By the keys of a test file."""
        plan = {"length_m": self.length_m, "width_m": self.width_m}
        if self.crown_height_m is None:
            return {**plan, "height_m": self.wall_height_m}
        return {**plan, "wall_height_m": self.wall_height_m, "crown_height_m": self.crown_height_m}


@dataclass(frozen=True)
class Door:
    """`count` is the number of such doors in both side walls together."""

    width_m: Number
    height_m: Number
    thickness_m: Number
    count: int = 1


def check_body(body: Body, name: str) -> None:
    for key, size in body.dimensions.items():
        require_positive(**{f"{name}.{key}": size})
    if body.crown_height_m is not None and body.crown_height_m < body.wall_height_m:
        raise InputError(
            f"{name}.crown_height_m: the crown, {body.crown_height_m:g} m, is below the wall, "
            f"{body.wall_height_m:g} m. Measure both from the floor."
        )


def check_nested(inside: Body, outside: Body, prefix: str = "") -> None:
    check_body(inside, f"{prefix}inside")
    check_body(outside, f"{prefix}outside")
    if inside.dimensions.keys() != outside.dimensions.keys():
        raise InputError(f"{prefix}outside: is not of the inside's shape. Give both a crown.")
    for key, inner in inside.dimensions.items():
        if (outer := outside.dimensions[key]) < inner:
            raise InputError(
                f"{prefix}outside.{key}: the outside, {outer:g} m, is smaller than the inside, "
                f"{inner:g} m. Check that the two are not swapped."
            )


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise InputError(f"{name}: is {value:g}. Give a finite number above zero.")


def roof_perimeter(body: Body) -> Number:
    """P, the texts' approximation to the whole ellipse of which the roof is half."""
    rise = body.crown_height_m - body.wall_height_m
    rise = rise * (1 - 2 * (rise < 0))  # a flat roof's trials dip below zero; GTC's abs is a float
    return 4 * ((body.width_m / 2) ** ROOF_EXPONENT + rise**ROOF_EXPONENT) ** (1 / ROOF_EXPONENT)


def ellipse_perimeter(body: Body) -> float:
    """What `roof_perimeter` approximates."""
    from scipy.special import ellipe

    minor, major = sorted((body.width_m / 2, body.crown_height_m - body.wall_height_m))
    return float(4 * major * ellipe(1 - (minor / major) ** 2))


def area(body: Body, perimeter: Number | None = None) -> Number:
    """Unchecked. `perimeter` stands in for the roof's P."""
    length, width, height = body.length_m, body.width_m, body.wall_height_m
    floor_and_walls = length * width + 2 * (length + width) * height
    if body.crown_height_m is None:
        return floor_and_walls + length * width
    gables = math.pi * (width / 2) * (body.crown_height_m - height)
    roof = length * (roof_perimeter(body) if perimeter is None else perimeter) / 2
    return floor_and_walls + roof + gables


def surface(body: Body) -> float:
    """The area of one face, in m²."""
    check_body(body, "body")
    return float(area(body))


def mean_surface(inside: Body, outside: Body) -> float:
    """S = √(Si Se), in m²: method B."""
    check_nested(inside, outside)
    return math.sqrt(area(inside) * area(outside))


def insulated(
    inside: Body,
    end_walls_m: Number,
    side_walls_m: Number,
    floor_m: Number,
    roof_m: Number,
    doors: Iterable[Door] = (),
) -> Body:
    """The outside of a body. Doors and side walls are weighted by their share of 2 L H."""
    sides = 2 * inside.length_m * inside.wall_height_m
    shares = [(door.count * door.width_m * door.height_m / sides, door) for door in doors]
    side = side_walls_m + sum(share * (door.thickness_m - side_walls_m) for share, door in shares)
    length, width = inside.length_m + 2 * end_walls_m, inside.width_m + 2 * side
    if inside.crown_height_m is None:
        return Body(length, width, inside.wall_height_m + floor_m + roof_m)
    crown = inside.crown_height_m + floor_m + roof_m
    return Body(length, width, inside.wall_height_m + floor_m, crown)
