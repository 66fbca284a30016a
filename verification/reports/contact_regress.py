"""The report of `railtherm contact regress`."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure as Canvas

from fem.contact import ForceRegression
from verification.reports.contact_chapter import outline
from verification.reports.document import Chapter, Figure
from verification.reports.figures import BLUE, COPPER, legend
from verification.reports.words import contact as words
from verification.reports.words.contact import LABELS

FILES = ("contacts/entry.toml",)
FIGURES = ("regression",)

METHOD = (
    "Unweighted least squares (Bausseron 2014, 3.10 to 3.12); a power law is a line in the "
    "logarithms. The entry is contacts/entry.toml, so the folder written by --out is a library "
    "that a case can name. Outside the tested forces, the library continues a law as a power of "
    "the force, which is assumed."
)


def chapter(found: ForceRegression) -> Chapter:
    def draw(canvas: Canvas) -> None:
        panels = canvas.subplots(len(found.fits), squeeze=False)[:, 0]
        for axes, (key, fit) in zip(panels, found.fits.items(), strict=True):
            forces = np.linspace(fit.tested_N[0], fit.tested_N[1], 100)
            axes.plot(fit.forces_N, fit.values, "o", color=COPPER, label="Readings")
            axes.plot(forces, fit(forces), color=BLUE, label=f"{fit.law.capitalize()} law")
            axes.set(xlabel="Force, N", ylabel=LABELS[key])
            axes.margins(x=0.04)
            legend(axes)

    figure = Figure("regression", "The readings and their laws.", draw, 2.6 * len(found.fits))
    findings = words.regression(found)
    return outline("Contact against force", found.record, findings, [figure], METHOD)


def write_data(found: ForceRegression, folder: Path) -> None:
    (folder / "contacts").mkdir()
    (folder / FILES[0]).write_text(found.entry, encoding="utf-8")
