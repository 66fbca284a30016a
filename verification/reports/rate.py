"""The report of `railtherm rate`."""

from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure as Canvas

from fem import Rating
from fem.decisions.rating import TSI_CURRENTS_A
from verification.reports.document import Banner, Block, Chapter, Figure, Notes, Section, Table
from verification.reports.figures import BLUE, COPPER, GREEN, GREY, PURPLE, curve, legend
from verification.reports.run import inputs_section
from verification.reports.run.findings import TONES
from verification.reports.run.histories import TIME, draw_limit
from verification.reports.spreadsheets import write_csv
from verification.reports.words.rate import cautious, details, downwards, finding, force
from verification.reports.words.run import model, seconds

FILES = ("admissible.csv",)
FIGURES = ("profiles", "admissible")

_NO_MARGIN = (
    "These figures bring the model just to its limit. They hold no margin for the scatter of real "
    "contacts, which an envelope shows, nor for the other contact coupling."
)


def chapter(rating: Rating) -> Chapter:
    given, time = rating.given, rating.time_to_limit_s
    numbers = (
        (
            "Admissible scale",
            cautious(rating)[0],
            "over the envelope" if given.envelope else "of the profile",
        ),
        ("Admissible peak", cautious(rating)[1], "in that profile"),
        ("Time to the limit", "not reached" if time is None else seconds(time), "as given"),
        ("Least force", force(rating), "as given"),
    )
    banner = Banner(f"As given: {given.verdict}", finding(rating), TONES[given.verdict], numbers)
    caption = "The hottest point of the wire, as given and at the scale that these values admit."
    sections = [
        Section(
            "Rating",
            [banner, Notes(details(rating)), _NO_MARGIN, Notes(rating.warnings, "Warnings")],
        ),
        Section("The profile", [Figure("profiles", caption, partial(_profiles, rating), 3.4)]),
        *([Section("Current against duration", _chart(rating))] if rating.admissible else []),
        inputs_section(given.case),
        Section("Assumptions", [Notes(given.assumptions)]),
    ]
    subtitle = f"{given.case.title or Path(given.case.origin).name}: {model(given.case)}"
    return Chapter("Admissible current", subtitle, sections, given.versions)


def write_data(rating: Rating, folder: Path) -> None:
    durations, currents = np.reshape(rating.admissible, (-1, 2)).T
    write_csv(folder / FILES[0], {"duration_s": durations, "current_A": currents})


def _profiles(rating: Rating, canvas: Canvas) -> None:
    upper, lower = canvas.subplots(2, sharex=True, height_ratios=(3, 1.3))
    for run, label, colour in ((rating.given, "As given", COPPER), (rating.rated, "Rated", BLUE)):
        curve(upper, run.history["time_s"], run.history["wire_hottest_C"], label, color=colour)
        curve(lower, run.history["time_s"], run.history["current_A"], color=colour)
    draw_limit(upper, rating.given.wire.limit_C, "Limit")
    upper.set(ylabel="Temperature, °C")
    lower.set(xlabel=TIME, ylabel="Current, A", ylim=(0, None))
    legend(upper)


def _chart(rating: Rating) -> list[Block]:
    def draw(canvas: Canvas) -> None:
        axes = canvas.subplots()
        durations, currents = np.transpose(rating.admissible)
        axes.fill_between(durations, currents, color=GREEN, alpha=0.1, linewidth=0)
        axes.semilogx(durations, currents, "o-", ms=3, color=GREEN, label="Reaches the limit")
        for (supply, amperes), colour in zip(TSI_CURRENTS_A.items(), (PURPLE, GREY), strict=True):
            axes.axhline(amperes, color=colour, ls="--", label=f"TSI, {supply}: {amperes:g} A")
        axes.set(xlabel="Duration, s", ylabel="Constant current, A", ylim=(0, None))
        legend(axes)

    caption = "A constant current from a cold start. The shaded region is admissible."
    caption += " This is at the envelope's hot end." if rating.given.envelope else ""
    rows = [(seconds(duration), downwards(amperes)) for duration, amperes in rating.admissible]
    return [Figure("admissible", caption, draw), Table(("Duration", "Current, A"), rows, "rr")]
