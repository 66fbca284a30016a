"""The order of the finite differences, which cross-check the finite elements."""

from collections.abc import Iterator

from verification.checks.difference_orders import DIFFERENCE_ORDERS
from verification.checks.study import ORDER_TOLERANCE, Family, Study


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
