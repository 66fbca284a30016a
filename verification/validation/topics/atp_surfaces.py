"""The worked surfaces of the 2015 and 2016 proposals to UNECE WP.11."""

from collections.abc import Iterator

import mpmath

from fem.atp import (
    Body,
    Door,
    insulated,
    k_coefficient,
    mean_surface,
    method_c,
    method_d,
    repeated,
    surface,
)
from fem.atp.formulas.surfaces import area
from fem.atp.formulas.thickness import grown, implied_thickness
from verification.validation.rows import Printed, Topic, to_the_digit

TITLE = "ATP surfaces by methods A to D"

_K, _2015, _2016 = "W/m²K", "WP.11 2015", "WP.11 2016"
_METHOD = (
    "Annex A is a new wagon from Dessau, and annex B is wagon 80007990. Method D is printed to "
    "more digits than a float holds, so our root is refined in 30-digit arithmetic for that row."
)
_DOORS = "Doors are weighted over L·H. The text prints L·B, but its number follows from L·H."


def compare() -> Topic:
    return to_the_digit(TITLE, _METHOD, [*_annex_a(), *_annex_b()])


def _annex_a() -> Iterator[Printed]:
    inside, power, difference = Body(20.596, 2.702, 2.550, 3.195), 1080, 25
    for year, given, digits, source in (
        (2016, 262.5, "0.165", _2016),
        (2015, 252.5, "0.171", _2015),
    ):
        K = k_coefficient(power, given, difference)
        yield Printed(f"{year} A, method A: K", digits, K, _K, source)
    mean = mean_surface(inside, insulated(inside, 0.200, 0.194, 0.185, 0.200))
    yield Printed("2016 A, method B: S", "261.982", mean, "m²", _2016)
    table = ("243.940", "257.146", "257.854", "257.892")
    yield from _iterated("2016 A", inside, power, difference, table, "0.168")
    yield from _root("2016 A", inside, power, difference, "0.14924416242198621", _2016)
    outside = Body(21.000, 3.094, 2.763, 3.610)
    yield Printed("2015 A, method B: S", "262.749", mean_surface(inside, outside), "m²", _2015)
    yield Printed("2015 A, method B: Se", "283.008", surface(outside), "m²", _2015)


def _annex_b() -> Iterator[Printed]:
    power, difference = 1627, 25.4
    readings = (
        (15.340, 15.340, 15.345, 15.340),
        (2.470, 2.470, 2.465, 2.465),
        (2.635, 2.635, 2.630, 2.620),
        (2.900, 2.900),
    )
    inside = Body(*(repeated(each).value for each in readings))
    doors = [Door(2.150, 2.090, 0.100, count=2)]
    mean = mean_surface(inside, insulated(inside, 0.150, 0.150, 0.100, 0.150, doors))
    yield Printed("2016 B, method B: S", "182.570", mean, "m²", _2016, _DOORS)
    yield Printed("2016 B, method B: K", "0.351", k_coefficient(power, mean, difference), _K, _2016)
    table = ("172.785", "177.672", "177.810", "177.814")
    yield from _iterated("2016 B", inside, power, difference, table, "0.360")
    inside, outside = Body(15.340, 2.470, 2.630, 2.900), Body(15.750, 2.790, 2.915, 3.323)
    yield Printed("2015 B, method B: S", "186.860", mean_surface(inside, outside), "m²", _2015)
    yield from _root("2015 B", inside, power, difference, "0.06942964466300804", _2015)


def _iterated(
    name: str, inside: Body, power: float, difference: float, table: tuple[str, ...], K: str
) -> Iterator[Printed]:
    steps = method_c(inside, power, difference)
    for n, (digits, step) in enumerate(zip(table, steps, strict=True)):
        yield Printed(f"{name}, method C: S at step {n}", digits, step.surface_m2, "m²", _2016)
    yield Printed(f"{name}, method C: K", K, steps[-1].K_W_per_m2K, _K, _2016)


def _root(
    name: str, inside: Body, power: float, difference: float, digits: str, source: str
) -> Iterator[Printed]:
    d = method_d(inside, power, difference).thickness_m
    yield Printed(f"{name}, method D: d as a float", f"{float(digits):.14f}", d, "m", source)
    with mpmath.workdps(30):
        body = Body(*(mpmath.mpf(str(size)) for size in inside.dimensions.values()))
        given = (mpmath.mpf(str(each)) for each in (power, difference, 0.025))
        W, delta, conductivity = given
        for _ in range(10):
            mean = mpmath.sqrt(area(body) * area(grown(body, d)))
            d = implied_thickness(mean, W, delta, conductivity, 0)
        refined = str(d)
    yield Printed(f"{name}, method D: d", digits, refined, "m", source)
