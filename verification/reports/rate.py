"""`railtherm rate` on the terminal, in its report and in its data files."""

from functools import partial
from math import ceil, floor, log10
from pathlib import Path

import numpy as np

from fem import Rating
from fem.decisions.durations import TSI_CURRENTS_A
from verification.reports.document import Banner, Chapter, Content, Figure, Notes, Passage, Tabular
from verification.reports.figures import BLUE, COPPER, GREEN, GREY, PURPLE, Canvas, curve, legend
from verification.reports.files_read import FILES_FIGURE, of_case, with_files_read
from verification.reports.inputs import inputs_section
from verification.reports.run.findings import TONES
from verification.reports.run.histories import draw_limit, label_time
from verification.reports.spreadsheets import write_csv
from verification.reports.wording import aligned, force_sentences, model

FILES = ("admissible.csv",)
FIGURES = ("profiles", "admissible", FILES_FIGURE)

_OWN = "at the case's own values"


def downwards(value: float) -> str:
    """Four digits, rounded so that what is printed is admissible too."""
    step = 10.0 ** (floor(log10(value or 1)) - 3)
    return f"{floor(value / step) * step:.4g}"


def lasting(time_s: float) -> str:
    """Rounded down too."""
    step = min(10.0 ** (floor(log10(time_s or 1)) - 2), 1)
    return f"{floor(time_s / step + 1e-9) * step:.10g} s"


def finding(rating: Rating) -> str:
    enveloped = bool(rating.given.case.envelope)
    if not rating.current_scale:
        which = "a case within the envelope" if rating.limiting_inputs else "the case"
        return f"No current is admissible: {which} reaches its limit without any."
    found = (
        f"is admissible up to current.scale = {downwards(rating.current_scale)}, a peak of "
        f"{downwards(rating.peak_current_A)} A. The {rating.limited_by} sets that limit"
    )
    if not enveloped:
        return f"The profile {found}.{_as_given(rating)}"
    inputs = ", ".join(f"{key} = {value:.4g}" for key, value in rating.limiting_inputs.items())
    own = f"{downwards(rating.own_current_scale)}, or {downwards(rating.own_peak_current_A)} A"
    where = f"at {inputs}. The case's own values alone admit {own}"
    return f"Over the whole envelope, the profile {found}, {where if inputs else _OWN}."


def _as_given(rating: Rating) -> str:
    scatter = rating.given.case.contact_scatter
    return " That is for the library's usual contact. The table has a hot one too." * bool(scatter)


def force(rating: Rating) -> tuple[str, str]:
    """The least force, rounded up, and what it acts on."""
    case, least = rating.given.case, rating.least_force_N
    if least is None:
        return "none found" if case.follows_force else "does not apply", "as given"
    each, contacts = ceil(10 * least) / 10, len(case.layout.touches)
    shared = f"on each of {contacts} contacts, {each * contacts:g} N in all"
    return f"{each:g} N", shared if contacts > 1 else "as given"


def details(rating: Rating) -> list[str]:
    case, time = rating.given.case, rating.time_to_limit_s
    worst = ", with the library's usual contact" if case.contact_scatter else ""
    worst += ", in the envelope's worst case" if case.envelope else ""
    given = "stays under its limit" if time is None else f"reaches its limit after {lasting(time)}"
    lines = [f"As given, the profile {given}{worst}.", *force_sentences(case.force)]
    least = ""
    if rating.least_force_N is not None:
        each, shared = force(rating)
        where = f" {shared}" if len(case.layout.touches) > 1 else ""
        least = f"As given, it needs a force of at least {each}{where}{worst}."
    lines.append(f"{least} {rating.least_force_note}".strip())
    for supply, time in rating.tsi_times_s.items():
        horizon = f"lasts more than {lasting(rating.admissible[-1][0])}"
        lasts = horizon if time is None else f"reaches the limit after {lasting(time)}"
        lines.append(f"The TSI's {TSI_CURRENTS_A[supply]:g} A at {supply} {lasts}{worst}.")
    if rating.tsi_times_s and len(case.layout.touches) == 1:
        lines.append("Those currents are a whole pantograph's, and this case has one contact.")
    return lines


def resistance(rating: Rating) -> str:
    ohms, volts = rating.largest_resistance_ohm, rating.largest_voltage_drop_V
    if ohms is None or volts is None:
        return "The profile's current is too small for the contact's resistance to matter."
    if not ohms:
        return "No contact makes the profile safe whatever the sharing of its heat."
    layout, amperes = rating.given.case.layout, rating.peak_contact_current_A
    strip = (rating.given.strip.resistance_ohm or 0.0) / sum(w**2 for w in layout.wire_shares)
    left = (
        f"leaves {downwards(1e3 * (ohms - strip))} mΩ, or {downwards((ohms - strip) * amperes)} V, "
        "for the contact alone, which is what a case's keys give"
        if ohms > strip
        else "leaves nothing for the contact"
    )
    return (
        f"Whatever the sharing of the heat, the wire is safe under the profile with up to "
        f"{downwards(1e3 * ohms)} mΩ from wire to strip's base: a drop of {downwards(volts)} V at "
        f"{amperes:.4g} A through one contact. The strip's own {1e3 * strip:.3g} mΩ {left}."
    )


def spelt(duration_s: float) -> str:
    for unit, size in (("h", 3600), ("min", 60)):
        if duration_s % size == 0:
            return f"{duration_s / size:g} {unit}"
    return f"{duration_s:g} s"


def by_duration(rating: Rating) -> tuple[list[list[str]], str]:
    """Rows under their header, and their caption."""
    currents = [(spelt(r.duration_s), r.current_A, r.hot_contact_current_A) for r in rating.ratings]
    for_ever = rating.continuous_current_A, rating.hot_contact_continuous_current_A
    rows = [
        [name, downwards(usual), *([] if hot is None else [downwards(hot)])]
        for name, usual, hot in (*currents, ("For ever", *for_ever))
    ]
    header = ["Duration", "Current, A", "With a hot contact, A"][: len(rows[0])]
    caption = "A constant current from a cold start, in the run's worst weather."
    if len(header) == 3:
        caption += " A hot contact is one at the top of the bench's scatter."
    return [header, *rows], caption


def table(rating: Rating) -> Tabular:
    (header, *rows), caption = by_duration(rating)
    return Tabular(header, rows, "lrr"[: len(header)], caption)


def summary(rating: Rating) -> list[str]:
    rows, caption = by_duration(rating)
    lines = [caption, *aligned(rows, "  ")]
    return [
        finding(rating),
        *lines,
        resistance(rating),
        *details(rating),
        f"With the {model(rating.given.case)}.",
    ]


_NO_MARGIN = (
    "These figures bring the model just to its limit. Only the hot contact's currents allow for "
    "the scatter of real contacts, and only the largest resistance for how their heat is shared."
)


@with_files_read(lambda rating: of_case(rating.given.case))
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
        Passage(
            "Rating",
            [
                banner,
                table(rating),
                Notes([resistance(rating), *details(rating)]),
                _NO_MARGIN,
                Notes(rating.warnings, "Warnings"),
            ],
        ),
        Passage("The profile", [Figure("profiles", caption, partial(_profiles, rating), 3.4)]),
        *([Passage("Current against duration", _chart(rating))] if rating.admissible else []),
        inputs_section(given.case),
        Passage("Assumptions", [Notes(given.assumptions)]),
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
    lower.set(ylabel="Current, A", ylim=(0, None))
    label_time(lower)
    legend(upper)


def _chart(rating: Rating) -> list[Content]:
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
    if rating.given.case.contact_scatter:
        caption += " That is with the library's usual contact: a hot one admits less."
    caption += " It holds over the whole envelope." if rating.given.envelope else ""
    return [Figure("admissible", caption, draw)]
