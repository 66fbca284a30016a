"""How a file was read, for reports and stored cases."""

from pydantic import Field

from fem.io.documents import Section


class TableRecord(Section):
    """How a file was read. It holds plain values only, so `model_dump` can be stored."""

    file: str
    header_row: int = 0
    """0 where there is no header."""
    rows: int
    time: str = ""
    """The time axis in words, or nothing if none was asked for."""
    units: dict[str, str] = Field(default_factory=dict)
    """The unit that each column was read in, by header."""
    skipped: dict[str, int] = Field(default_factory=dict)
    """How many rows below the header were no data, by kind."""
    mended: dict[str, int] = Field(default_factory=dict)
    """How many readings were bridged, moved or read as zero, by what was done."""

    @property
    def sentence(self) -> str:
        """All of it in one line."""
        header = f"header in row {self.header_row}" if self.header_row else "no header"
        alike: dict[str, list[str]] = {}
        for name, unit in self.units.items():
            alike.setdefault(unit or "no unit", []).append(f"'{name}'")
        parts = [
            f"{header}, {self.rows:,} row{'s' * (self.rows != 1)}",
            self.time,
            *(f"{', '.join(names)} in {unit}" for unit, names in alike.items()),
            *(f"{kind} skipped: {count:,}" for kind, count in self.skipped.items()),
            *(f"{what}: {count:,}" for what, count in self.mended.items()),
        ]
        return f"{self.file}: {'; '.join(filter(None, parts))}."
