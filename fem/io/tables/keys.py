"""What a user can say about a table, wherever one is taken."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from fem.io.documents import Finite, Section


class TableKeys(Section):
    """How to read a table. A section that names a table's file inherits these keys.

    `unit` and `gain` are one value, or a table by header or glob. One `unit` serves every column
    of its kind, and one `gain` the columns that `unit` serves, or all of them without it.
    """

    sheet: str | None = None
    decimal: Literal[".", ","] | None = None
    day_first: bool | None = None
    header_row: Annotated[int, Field(ge=0)] | None = None
    """Counted from 1 as an editor does. 0 says that there is no header."""
    time: str | Annotated[list[str], Field(min_length=1)] | None = None
    """The time's column, or its columns, such as a date and a clock time."""
    time_format: str | None = None
    """strptime's codes for the columns joined by spaces, `unix`, `excel`, or a unit of time."""
    timezone: str | None = None
    """A name or an offset, for stamps that have none."""
    unit: str | dict[str, str] | None = None
    gain: Finite | dict[str, Finite] | None = None
    """A reading times `gain` is in `unit`."""
    missing: list[Finite | str] | None = None
    """Markers of a missing value, besides the usual ones."""

    @field_validator("missing", mode="before")
    @classmethod
    def _listed(cls, given: object) -> object:
        return [given] if isinstance(given, str | int | float) else given

    @field_validator("timezone", mode="before")
    @classmethod
    def _hours(cls, given: object) -> object:
        return f"{given:+g}" if type(given) in (int, float) else given

    @field_validator("gain")
    @classmethod
    def _not_zero(cls, given: float | dict[str, float] | None) -> float | dict[str, float] | None:
        if 0 in (given.values() if isinstance(given, dict) else [given]):
            raise ValueError("is 0, which would erase the readings. Give the sensor's factor")
        return given
