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
from verification.reports.words.rate import details, downwards, finding, force, lasting
from verification.reports.words.run import model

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
            downwards(rating.current_scale),
            "over the envelope" if given.envelope else "of the profile",
        ),
        ("Admissible peak", f"{downwards(rating.peak_current_A)} A", "in that profile"),
        ("Time to the limit", "not reached" if time is None else lasting(time), "as given"),
        ("Least force", *force(rating)),
    )
    banner = Banner(f"As given: {given.verdict}", finding(rating), TONES[given.verdict], numbers)
    caption = "The hottest point of the wire, as given and at the admissible scale."
    if rating.limiting_inputs:
        caption += " The first has the case's own values, and the second those that set the rating."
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
        # In steps, since the true curve sags under the lines between its points.
        axes.fill_between(durations, currents, step="pre", color=GREEN, alpha=0.1, linewidth=0)
        axes.semilogx(durations, currents, "o-", ms=3, color=GREEN, label="Reaches the limit")
        for (supply, amperes), colour in zip(TSI_CURRENTS_A.items(), (PURPLE, GREY), strict=True):
            axes.axhline(amperes, color=colour, ls="--", label=f"TSI, {supply}: {amperes:g} A")
        axes.set(xlabel="Duration, s", ylabel="Constant current, A", ylim=(0, None))
        legend(axes)

    caption = "A constant current from a cold start. The shaded region is admissible."
    caption += " It holds over the whole envelope." if rating.given.envelope else ""
    rows = [(lasting(duration), downwards(amperes)) for duration, amperes in rating.admissible]
    return [Figure("admissible", caption, draw), Table(("Duration", "Current, A"), rows, "rr")]
