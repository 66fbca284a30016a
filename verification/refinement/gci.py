"""A grid study of results from any other code."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fem.arrays import Array
from fem.errors import InputError
from fem.io.tables import Table, read_table
from fem.io.tables.numerals import is_number
from fem.io.tables.units import known_unit, split_header
from verification.refinement.richardson import Convergence, extrapolate, held_to

_LEAST_RATIO = 1.3
_LIKELY_ORDERS = (0.5, 6.0)
_USUAL_ORDER = 2.0


@dataclass(frozen=True)
class GridStudy:
    """What `grid_study` found. `sizes` are the cell sizes, finest first.

    Attributes:
        origin: The table's file name.
        quantities: The convergence of each column, by its heading.
        warnings: Doubts about the table or the orders.
    """

    origin: str
    quantities: Mapping[str, Convergence]
    warnings: tuple[str, ...]

    @property
    def sizes(self) -> tuple[float, ...]:
        return next(iter(self.quantities.values())).sizes

    def to_dict(self) -> dict[str, Any]:
        return {
            "h": list(self.sizes),
            "quantities": {name: each.to_dict() for name, each in self.quantities.items()},
            "warnings": list(self.warnings),
        }


def grid_study(
    path: str | PathLike[str],
    *,
    dimension: int | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> GridStudy:
    """Find the order, the extrapolated value and the GCI of results from any code.

    Args:
        path: A table with a column of sizes `h` or counts `cells`, and one for each quantity.
        dimension: Of the grids: 1, 2 or 3. Cell counts need it.
        sheet: A workbook's sheet, by name.
        decimal: The decimal mark, `.` or `,`, where it is ambiguous.
    """
    table = read_table(Path(path), sheet=sheet, decimal=decimal)
    warnings: list[str] = []
    sizes = _sizes(table, dimension, warnings)
    quantities = {}
    for name in table.names:
        if name in (table.find("h"), table.find("cells")):
            continue
        if not any(map(is_number, table.texts(name))):
            warnings.append(f"Column '{name}' holds no number, and was taken for labels.")
            continue
        values = table.numbers(name).tolist()
        unit = table.unit(name)
        label = name if unit == split_header(name)[1] else f"{name} ({unit})"
        try:
            quantities[label] = _within_reason(extrapolate(sizes.tolist(), values))
        except InputError as error:
            raise InputError(f"{table.path}: {error}") from None
    if not quantities:
        raise InputError(f"{table.path}: no column of results. Add one for each quantity.")
    warnings += [
        f"'{name}': {doubt}" for name, each in quantities.items() if (doubt := _doubt(each))
    ]
    finest = np.sort(sizes)[:3]
    if (ratio := (finest[1:] / finest[:-1]).min()) < _LEAST_RATIO:
        warnings.append(f"Two grids differ by a factor of {ratio:.3g}; Celik advises 1.3 or more.")
    return GridStudy(table.path.name, quantities, tuple(warnings))


def _within_reason(study: Convergence) -> Convergence:
    too_fast = study.order is not None and study.order > _LIKELY_ORDERS[1]
    return held_to(study, _USUAL_ORDER) if too_fast else study


def _doubt(study: Convergence) -> str:
    if study.behaviour == "oscillatory" and study.extrapolated is None:
        return "the values oscillate, and point to no limit. Add a finer grid."
    if study.behaviour == "oscillatory":
        return (
            "the values oscillate. The order, the limit and the uncertainty are what Celik's "
            "formulas give, and no evidence of convergence. Add a finer grid."
        )
    if study.behaviour == "converged" and study.values[1] != study.values[2]:
        return "the finest two values agree. If they are rounded, the uncertainty is that rounding."
    if study.order is not None and not _LIKELY_ORDERS[0] <= study.order <= _LIKELY_ORDERS[1]:
        return (
            f"an order of {study.order:.3g} is unlikely for a scheme. The grids may be too coarse "
            "for the extrapolation to hold."
            + f" The uncertainty trusts an order of {_USUAL_ORDER:g}."
            * bool(study.trusted_order)
        )
    return ""


def _sizes(table: Table, dimension: int | None, warnings: list[str]) -> Array:
    size, cells = table.find("h"), table.find("cells")
    name = cells if cells and (dimension or not size) else size
    if name is None:
        raise InputError(
            f"{table.path}: no column 'h' or 'cells' among {', '.join(table.names)}. Head the "
            "cell sizes h, or the cell counts cells."
        )
    stated, unit = table.unit(name), None
    if name == size:
        table.check_titles(name, "m")
    if name == size and stated:
        kind = known_unit(stated)
        unit = "s" if kind and kind.quantity == "time" else "m"
        if kind != known_unit(unit):
            warnings.append(f"Column '{name}' was converted from {stated} to {unit}.")
    given = table.numbers(name, unit)
    if given.min() <= 0:
        row = table.row_numbers[given.argmin()]
        raise InputError(f"{table.path}: row {row}, column '{name}': must be above zero.")
    if name == size:
        return given
    if dimension not in (1, 2, 3):
        raise InputError(f"{table.path}: cell counts need --dimension, which is 1, 2 or 3.")
    relative: Array = (given.max() / given) ** (1 / dimension)
    return relative
