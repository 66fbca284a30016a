"""Figures that must be met to their last printed digit."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from verification.validation.rows import Claim, Listing, Topic

_CRITERION = "Ours rounds to the last printed digit."


class Printed(NamedTuple):
    """`ours` may have more digits than a float holds."""

    name: str
    digits: str
    ours: Any
    unit: str
    source: str
    explanation: str = ""

    def rounded(self, more_places: int = 0) -> Decimal:
        places = -int(Decimal(self.digits).as_tuple().exponent)
        return round(Decimal(str(self.ours)), places + more_places)

    @property
    def row(self) -> Claim:
        agrees = self.rounded() == Decimal(self.digits)
        values = float(self.digits), float(self.ours)
        return Claim(self.name, *values, self.unit, self.source, agrees, self.explanation)


def to_the_digit(title: str, method: str, figures: Iterable[Printed]) -> Topic:
    figures = tuple(figures)
    in_full = tuple(
        (each.name, each.digits, str(each.rounded(0 if len(each.digits) > 12 else 3)))
        for each in figures
    )
    listing = Listing("The same figures in full.", ("Figure", "Printed", "Ours"), in_full)
    return Topic(title, method, _CRITERION, tuple(each.row for each in figures), (), (listing,))
