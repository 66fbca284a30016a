"""The surfaces of a box, a rounded-roof body or a tank, and an outside from declared insulation."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from fem.errors import InputError, require_positive

Number: TypeAlias = Any
"""A float, an array of trials or a GTC uncertain number: the formulas use arithmetic alone."""

LAYERS = ("end_walls_m", "side_walls_m", "floor_m", "roof_m")
THICKEST_M = 1.0
ROOF_EXPONENT = math.log(2) / math.log(math.pi / 2)
ROOF_ERROR = 0.003619  # the most by which `roof_perimeter` exceeds the ellipse's
_THOMSEN = 1.6075  # his exponent gives an ellipsoid's area within 1.1 %


@dataclass(frozen=True)
class Body:
    """One face of the insulation, `length_m` by `width_m`.

    `wall_height_m` and `crown_height_m` are both from the floor. Without a crown it is a box.
    """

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
class Tank(Body):
    """An elliptic cylinder. Its length includes its ends: flat, or ellipsoidal `head_m` deep."""

    head_m: Number | None = None

    @property
    def dimensions(self) -> dict[str, Number]:
        return super().dimensions | ({} if self.head_m is None else {"head_m": self.head_m})


@dataclass(frozen=True)
class Door:
    """`count` doors, in both side walls together, of `width_m`, `height_m` and `thickness_m`."""

    width_m: Number
    height_m: Number
    thickness_m: Number
    count: int = 1


def check_body(body: Body, name: str) -> None:
    for key, size in body.dimensions.items():
        require_positive(**{f"{name}.{key}": size})
    if isinstance(body, Tank) and 2 * (body.head_m or 0) > body.length_m:
        raise InputError(f"{name}.head_m: two such ends are longer than the tank. Give it in m.")
    if body.crown_height_m is not None and body.crown_height_m < body.wall_height_m:
        raise InputError(
            f"{name}.crown_height_m: the crown, {body.crown_height_m:g} m, is below the wall, "
            f"{body.wall_height_m:g} m. Measure both from the floor."
        )


def check_nested(inside: Body, outside: Body, prefix: str = "") -> None:
    check_body(inside, f"{prefix}inside")
    check_body(outside, f"{prefix}outside")
    if inside.dimensions.keys() != outside.dimensions.keys():
        raise InputError(f"{prefix}outside: is not of the inside's shape. Give both the same keys.")
    for key, inner in inside.dimensions.items():
        if key == "head_m":  # a jacket may be flatter than its tank
            continue
        if (outer := outside.dimensions[key]) < inner:
            raise InputError(
                f"{prefix}outside.{key}: the outside, {outer:g} m, is smaller than the inside, "
                f"{inner:g} m. Check that the two are not swapped."
            )
        walls = 1 if key == "wall_height_m" else 2  # only the floor adds to the eaves' height
        check_thickness(f"{prefix}outside.{key}", (outer - inner) / walls)


def check_thickness(name: str, thickness_m: float) -> None:
    require_non_negative(**{name: thickness_m})
    if thickness_m > THICKEST_M + 1e-9:
        raise InputError(
            f"{name}: gives insulation of {thickness_m:.10g} m, thicker than the limit of "
            f"{THICKEST_M:g} m. Check that it is in m, and not mm."
        )


def check_doors(inside: Body, doors: Sequence[Door], name: str) -> None:
    for index, door in enumerate(doors):
        key = f"{name}[{index}]"
        check_thickness(f"{key}.thickness_m", door.thickness_m)
        if not (door.count >= 1 and door.count % 1 == 0):
            raise InputError(f"{key}.count: is {door.count:g}. Give a whole number above zero.")
        for size, value, wall, word in (
            ("width_m", door.width_m, inside.length_m, "longer"),
            ("height_m", door.height_m, inside.wall_height_m, "taller"),
        ):
            require_positive(**{f"{key}.{size}": value})
            if value > wall:
                raise InputError(
                    f"{key}.{size}: the door, {value:g} m, is {word} than its wall's inside, "
                    f"{wall:g} m. Give the opening, in m."
                )
    covered = sum(door.count * door.width_m * door.height_m for door in doors)
    if covered > (sides := 2 * inside.length_m * inside.wall_height_m):
        raise InputError(
            f"{name}: cover {covered:g} m², and the side walls only {sides:g} m². "
            "Check their sizes and their count."
        )


def require_non_negative(**values: float) -> None:
    for name, value in values.items():
        if not 0 <= value < math.inf:
            raise InputError(f"{name}: is {value:g}. Give a finite number, zero or more.")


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


def _tank_area(tank: Tank) -> Number:
    a, b, c = tank.width_m / 2, tank.wall_height_m / 2, tank.head_m
    ratio = (a - b) / (a + b)
    h = 3 * ratio * ratio
    perimeter = math.pi * (a + b) * (1 + h / (10 + (4 - h) ** 0.5))  # Ramanujan's second
    if c is None:
        return perimeter * tank.length_m + 2 * math.pi * a * b
    mean = sum(pair**_THOMSEN for pair in (a * b, a * c, b * c)) / 3
    return perimeter * (tank.length_m - 2 * c) + 4 * math.pi * mean ** (1 / _THOMSEN)


def volume(body: Body) -> float:
    length, width, height = body.length_m, body.width_m, body.wall_height_m
    if isinstance(body, Tank):
        return float(math.pi / 4 * width * height * (length - 2 / 3 * (body.head_m or 0)))
    rise = (body.crown_height_m or height) - height
    return float(length * width * (height + math.pi / 4 * rise))


def area(body: Body, perimeter: Number | None = None) -> Number:
    """Unchecked. `perimeter` stands in for the roof's P."""
    if isinstance(body, Tank):
        return _tank_area(body)
    length, width, height = body.length_m, body.width_m, body.wall_height_m
    floor_and_walls = length * width + 2 * (length + width) * height
    if body.crown_height_m is None:
        return floor_and_walls + length * width
    gables = math.pi * (width / 2) * (body.crown_height_m - height)
    roof = length * (roof_perimeter(body) if perimeter is None else perimeter) / 2
    return floor_and_walls + roof + gables


def surface(body: Body) -> float:
    """The area of the face `body`, in m²."""
    check_body(body, "body")
    return float(area(body))


def mean_surface(inside: Body, outside: Body) -> float:
    """S = √(Si Se), in m², of the faces `inside` and `outside`: method B."""
    check_nested(inside, outside)
    return math.sqrt(area(inside) * area(outside))


def insulated(
    inside: Body,
    end_walls_m: float,
    side_walls_m: float,
    floor_m: float,
    roof_m: float,
    doors: Iterable[Door] = (),
) -> Body:
    """The outside of the body `inside`.

    `end_walls_m`, `side_walls_m`, `floor_m` and `roof_m` are the insulation's thicknesses. The
    `doors` and the side walls are weighted by their share of 2 L H.
    """
    layers, doors = (end_walls_m, side_walls_m, floor_m, roof_m), tuple(doors)
    check_body(inside, "inside")
    for name, layer in zip(LAYERS, layers, strict=True):
        check_thickness(name, layer)
    check_doors(inside, doors, "doors")
    return clad(inside, end_walls_m, side_walls_m, floor_m, roof_m, doors)


def clad(
    inside: Body,
    end_walls_m: Number,
    side_walls_m: Number,
    floor_m: Number,
    roof_m: Number,
    doors: Iterable[Door] = (),
) -> Body:
    """`insulated` unchecked, for trials and uncertain numbers."""
    sides = 2 * inside.length_m * inside.wall_height_m
    shares = [(door.count * door.width_m * door.height_m / sides, door) for door in doors]
    side = side_walls_m + sum(share * (door.thickness_m - side_walls_m) for share, door in shares)
    length, width = inside.length_m + 2 * end_walls_m, inside.width_m + 2 * side
    if inside.crown_height_m is None:
        return Body(length, width, inside.wall_height_m + floor_m + roof_m)
    crown = inside.crown_height_m + floor_m + roof_m
    return Body(length, width, inside.wall_height_m + floor_m, crown)
