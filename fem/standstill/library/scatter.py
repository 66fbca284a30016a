"""How far a bench's tests lie from a library's electrical resistance."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from fem.io.documents import Positive, Section


class ContactScatter(Section):
    """`centre`, `low` and `high` are multiples of the case's own electrical resistance.

    They are the bench's geometric mean and the ends of its 90 % prediction interval.
    `geometric_deviation` is that of its `tests`, and `source` says whose they are.
    """

    centre: Annotated[Positive, Field(le=100)] = 1.0
    low: Positive
    high: Annotated[Positive, Field(le=100)]
    geometric_deviation: Annotated[Positive, Field(ge=1, le=100)]
    tests: Annotated[int, Field(ge=2)]
    source: str

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.low <= self.centre <= self.high:
            raise ValueError("centre must lie between low and high")
        return self
