"""A published figure beside ours, and the criteria by which the two agree."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from decimal import Decimal
from statistics import median
from typing import Any, NamedTuple

from verification.validation.inference import Prediction

SIMULATED = "Ours is within 5 % of the published figure, the margin that the thesis gives a bench."
PRINTED = "Ours is within 1 % of the published figure, or rounds to its printed digits."


@dataclass(frozen=True)
class Claim:
    """`ours` and `agrees` are None where the figure cannot be recomputed."""

    name: str
    published: float
    ours: float | None
    unit: str
    source: str
    agrees: bool | None
    explanation: str = ""

    @property
    def difference_percent(self) -> float | None:
        if self.ours is None or not self.published:
            return None
        return 100 * (self.ours - self.published) / abs(self.published)


@dataclass(frozen=True)
class Listing:
    """A topic's own table, for findings that have no published counterpart."""

    caption: str
    header: tuple[str, ...]
    rows: tuple[tuple[str | float | None, ...], ...]


@dataclass(frozen=True)
class Topic:
    title: str
    method: str
    criterion: str
    rows: tuple[Claim, ...]
    assumed: tuple[str, ...] = ()
    tables: tuple[Listing, ...] = ()
    predictions: tuple[Prediction, ...] = ()
    """Of measured tests, if the topic has any."""

    @property
    def scores(self) -> dict[str, dict[str, float]]:
        """Of the predictions, by coupling."""
        groups: dict[str, list[Prediction]] = {}
        for each in self.predictions:
            groups.setdefault(each.coupling, []).append(each)
        return {
            coupling: {
                "median_error_percent": median(abs(each.error_percent) for each in group),
                "inside": sum(each.inside for each in group),
                "tests": len(group),
            }
            for coupling, group in groups.items()
        }

    def to_dict(self) -> dict[str, Any]:
        measured = {"predictions": list(map(asdict, self.predictions)), "scores": self.scores}
        return {
            "title": self.title,
            "method": self.method,
            "criterion": self.criterion,
            "rows": [asdict(row) for row in self.rows],
            "assumed": list(self.assumed),
            "tables": [
                {"caption": t.caption, "header": list(t.header), "rows": list(map(list, t.rows))}
                for t in self.tables
            ],
            **(measured if self.predictions else {}),
        }


def simulated(
    name: str, published: float, ours: float, unit: str, source: str, explanation: str = ""
) -> Claim:
    """A row judged by `SIMULATED`."""
    agrees = bool(abs(ours - published) <= 0.05 * abs(published))
    return Claim(name, published, float(ours), unit, source, agrees, explanation)


def printed(
    name: str, digits: str, ours: float, unit: str, source: str, explanation: str = ""
) -> Claim:
    """A row judged by `PRINTED`. The figure is given as text, which keeps its last digit."""
    published, last_digit = float(digits), 10.0 ** int(Decimal(digits).as_tuple().exponent)
    agrees = bool(abs(ours - published) <= max(0.01 * abs(published), last_digit / 2))
    return Claim(name, published, float(ours), unit, source, agrees, explanation)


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
