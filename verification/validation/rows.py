"""A published figure beside ours, and the criteria by which the two agree."""

from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import Any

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

    def to_dict(self) -> dict[str, Any]:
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
