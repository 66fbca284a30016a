"""The report of `railtherm bench`."""

from pathlib import Path

from verification.reports.document import Chapter, Section, Table
from verification.speed import Timings

FILES: tuple[str, ...] = ()
FIGURES: tuple[str, ...] = ()


def chapter(timings: Timings) -> Chapter:
    sections = [
        Section(
            name.capitalize(), [Table(("", "Measured", "Target"), [m.written for m in ms], "lrr")]
        )
        for name, ms in timings.benchmarks.items()
    ]
    return Chapter("Timings", timings.machine, sections)


def write_data(timings: Timings, folder: Path) -> None:
    """The summary holds every figure."""
