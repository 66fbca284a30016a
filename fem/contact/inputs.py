"""What the bench's tools share: a file of settings, a table of readings, and warnings."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np

from fem.arrays import Array
from fem.errors import InputError, warn_of
from fem.io.documents import Section, override, read_document, validate
from fem.io.tables import Table, read_table

Source = str | PathLike[str] | Mapping[str, Any]
Overrides = Mapping[str, Any] | None
MOST_ROWS = 10_000


class Keys(Section):
    format: Literal[1] = 1


class TableKeys(Keys):
    table: str
    sheet: str | None = None
    decimal: Literal[".", ","] | None = None


K = TypeVar("K", bound=Keys)


@dataclass(frozen=True)
class Provenance:
    """Where a result came from, and what to check in it."""

    origin: str
    settings: Mapping[str, Any]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "origin": self.origin,
            "settings": dict(self.settings),
            "warnings": list(self.warnings),
        }


@dataclass(frozen=True)
class Inputs:
    origin: str
    folder: Path
    cautions: list[str] = field(default_factory=list)

    def table(self, keys: TableKeys, wanted: Iterable[str], most_rows: int = MOST_ROWS) -> Table:
        table = read_table(self.folder / keys.table, sheet=keys.sheet, decimal=keys.decimal)
        if len(table) > most_rows:
            raise InputError(f"{table.path}: has over the limit of {most_rows:,} rows. Split it.")
        used = {table.find(name) for name in wanted}
        if unused := [name for name in table.names if name not in used]:
            self.cautions.append(f"{keys.table}: these columns are not used: {', '.join(unused)}.")
        return table

    def finish(self, keys: Keys) -> Provenance:
        warn_of(self.cautions, stacklevel=3)
        settings = keys.model_dump(mode="json", exclude_none=True, exclude={"format"})
        return Provenance(self.origin, settings, tuple(self.cautions))


def open_inputs(
    model: type[K], source: Source, overrides: Overrides, data_key: str = ""
) -> tuple[K, Inputs]:
    """With a `data_key`, a file that is not TOML is taken as that key's value."""
    if isinstance(source, Mapping):
        document, inputs = source, Inputs("settings", Path())
    else:
        path = Path(source)
        bare = data_key and path.suffix.lower() != ".toml"
        document = {data_key: path.name} if bare else read_document(path)
        inputs = Inputs(path.name, path.parent)
    return validate(model, override(document, overrides or {}), inputs.origin), inputs


def column(
    table: Table, name: str, unit: str, lowest: float, highest: float, *, gaps: bool = False
) -> Array:
    """A column whose bounds lie far outside real use, and so catch a wrong unit or sign."""
    values = table.numbers(name, unit, gaps=gaps)
    for index in np.flatnonzero((values < lowest) | (values > highest)):
        raise InputError(
            f"{table.path}: row {table.row_numbers[index]}, column '{name}': {values[index]:g} "
            f"{unit} is outside {lowest:g} to {highest:g} {unit}. Check its sign and unit."
        )
    return values
