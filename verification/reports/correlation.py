"""The report of `railtherm correlation`."""

from pathlib import Path

import numpy as np

from fem.heat_transfer import Estimate
from fem.standstill.simulator import versions
from verification.reports.document import Chapter, Notes, Section
from verification.reports.spreadsheets import write_csv
from verification.reports.words.heat_transfer import of_estimate

FILES = ("values.csv",)
FIGURES = ()


def chapter(found: Estimate) -> Chapter:
    warnings = [Notes(found.warnings, "Warnings")] if found.warnings else []
    findings = Section("Findings", [Notes(of_estimate(found)), *warnings])
    used = found.correlation
    return Chapter(f"Correlation: {used.name}", used.title, [findings], versions())


def write_data(found: Estimate, folder: Path) -> None:
    columns = {
        **found.inputs,
        found.correlation.gives: found.value,
        **found.derived,
        "in_range": found.in_range,
    }
    shape = np.shape(found.value)
    write_csv(
        folder / FILES[0], {key: np.broadcast_to(x, shape).ravel() for key, x in columns.items()}
    )
