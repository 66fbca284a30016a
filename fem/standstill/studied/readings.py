"""What may be measured on a standstill bench, and what must be said of a fit to it."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from fem.arrays import Array
from fem.errors import InputError
from fem.io.tables.units import fold
from fem.standstill.case.case import Case
from fem.standstill.positions import position_column, position_in

QUANTITIES = (
    *("wire_top_C", "wire_contact_C", "wire_mean_C", "wire_hottest_C"),
    *("strip_contact_C", "strip_mean_C", "strip_hottest_C", "air_C"),
    *("current_A", "contact_power_W", "wire_power_W", "strip_power_W"),
    position_column(50),  # stands for any other distance too
)
OF_A_BAR = ("bar_contact_C", "bar_hottest_C")
_POSITIONS, _SHARE = "output.wire_positions_mm", "contact.wire_fraction"
_SAME_READING_K = 1.0
_LIKE_A_POSITION = re.compile(r"wire(at|@|[+−-]?\d)|\d[cm]?m")
# Folding would read 12_5mm as 125 mm.
_SPLIT_NUMBER = re.compile(r"\d[\s_]+[\d.]+[\s_]*mm", re.IGNORECASE)


def along_the_wire(header: str, stem: str) -> str | None:
    """The quantity of a header that names a distance from the contact."""
    position = None if _SPLIT_NUMBER.search(header) else position_in(stem)
    return None if position is None else position_column(position)


def advice_on(header: str) -> str:
    if _LIKE_A_POSITION.search(fold(header)):
        return "Give it as --column wire_at_<distance>mm_C=HEADER, with a point for any decimals."
    return ""


def with_positions(case: Case, columns: Mapping[str, Sequence[str]]) -> Case:
    """A refused position is blamed on the columns that asked for it, as the user set no key."""
    labels = {mm: own for name, own in columns.items() if (mm := _position_mm(name)) is not None}
    if not labels or case.solver.method != "fem":
        return case

    def storing(positions: Sequence[float]) -> Case:
        try:
            return case.with_values({_POSITIONS: sorted(positions)})
        except InputError as error:
            cause = str(error).partition(f"{_POSITIONS}: ")[2] or str(error)
            asking = (label for mm in positions for label in labels[mm])
            raise InputError(f"{'; '.join(asking)}: {cause}") from None

    for position in labels:
        storing([position])
    return storing(list(labels))


def doubts_of_position(case: Case, quantity: str) -> Iterator[str]:
    if (mm := _position_mm(quantity)) and abs(mm) < 500 * case.strip.width:
        yield "lies over the strip, where the model has one mean."


def the_test_in(case: Case, quantity: str, times: Array, values: Array) -> str:
    """The key of a test whose reading these repeat: the same temperature, at the same time."""
    for number, test in enumerate(case.knowledge.tests if quantity.startswith("wire") else ()):
        if test.wire_C is not None and times[0] < test.duration_s <= 1.05 * times[-1]:
            candidates = np.array([np.interp(test.duration_s, times, values), values.max()])
            if abs(candidates - test.wire_C).min() <= _SAME_READING_K:
                return f"contact.tests.{number}"
    return ""


def doubts_of_the_share(
    case: Case, fitted: Mapping[str, float], at_bounds: Collection[str]
) -> Iterator[str]:
    """Of a fit of the wire's share of the contact's heat."""
    for key in (key for key in fitted if fold(key) == fold(_SHARE)):
        if not _heat_is_given(case):
            yield (
                f"{_SHARE}: the contact's heat may not be this test's own, and the share "
                "makes up for any error in it. Measure the drop, and give contact.voltage_drop_V."
            )
        if key in at_bounds and fitted[key] > 0.999:
            yield (
                f"{_SHARE}: even at 1 the model's wire is colder than the readings, so the fitted "
                "case is not cautious. Check the voltage drop, h and the contact's thermal "
                "resistance."
            )


def _position_mm(quantity: str) -> float | None:
    return position_in(fold(quantity.removesuffix("_C")))


def _heat_is_given(case: Case) -> bool:
    key = "voltage_drop_V" if case.contact.voltage_drop else "electrical_resistance_ohm"
    return case.knowledge.given in ("drop", "resistance") and f"contact.{key}" not in case.assumed
