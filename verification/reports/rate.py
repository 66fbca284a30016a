"""`railtherm rate` on the terminal, in its report and in its data files."""

from collections.abc import Iterator
from math import ceil
from pathlib import Path

import numpy as np

from fem import Rating
from fem.display.verdicts import Tone
from fem.standstill.answers.advice import DROP, RESISTANCE, REST, is_the_contacts_heat
from fem.standstill.answers.durations import TSI_CURRENTS_A
from fem.standstill.answers.words.figures import at_least, downwards, duration, listed
from verification.reports.answer import front_page, terminal_lines
from verification.reports.document import Chapter, Figure, Notes, Passage, Tabular
from verification.reports.files_read import FILES_FIGURE, of_case, with_files_read
from verification.reports.inputs import inputs_section
from verification.reports.run.verdict import range_section
from verification.reports.spreadsheets import write_csv
from verification.reports.wording import force_sentences, model

FILES = ("admissible.csv", "zones.csv")
FIGURES = ("admissible", "range", FILES_FIGURE)

_MOST_ON_THE_PAGE = 5
_CONSTANT = "A constant current from an idle wire, in the run's worst weather"


def cleared_currents(rating: Rating) -> list[tuple[str, str]]:
    """Each duration, with its cleared current."""
    currents = [(duration(each.duration_s), each.cleared_current_A) for each in rating.ratings]
    currents.append(("for ever", rating.cleared_continuous_current_A))
    return [(name, f"{downwards(amperes)} A") for name, amperes in currents]


def advice(rating: Rating) -> list[str]:
    """What would clear the case's own load. Each figure is safe as it is printed."""
    return [*_largest_heat(rating), *_least_force(rating), *_least_rest(rating)]


def _largest_heat(rating: Rating) -> Iterator[str]:
    ohms, volts = rating.largest_resistance_ohm, rating.largest_voltage_drop_V
    if ohms is None:
        yield "The profile's current is too small for the contact's resistance to matter."
    elif not ohms:
        yield "No contact is good enough to clear the case's own load."
    else:
        at_A = rating.given.case.knowledge.measured_at_A
        kept = at_A and rating.given.case.knowledge.given == "resistance"
        ways = [f"{RESISTANCE} = {downwards(ohms)} at {f'{at_A:g} A' if kept else 'every current'}"]
        if volts:
            its_A = f"{rating.largest_voltage_drop_at_A:.10g}"
            ways.append(f"{DROP} = {downwards(volts)} with contact.voltage_drop_at_A = {its_A}")
        yield (
            "Even if the wire took all the heat, the case's own load would be cleared up to "
            f"{', or '.join(ways)}{_in_place_of(rating)}."
        )


def _in_place_of(rating: Rating) -> str:
    case = rating.given.case
    replaced = [f"the bounds on {key}" for key in case.envelope if is_the_contacts_heat(key)]
    if case.knowledge.tests:
        replaced.append("the tests")
    if "electrical_resistance_ohm" in case.knowledge.own_second_wire:
        replaced.append("the second wire's own resistance")
    return f", in place of {listed(replaced)}" if replaced else ""


def _least_force(rating: Rating) -> Iterator[str]:
    case = rating.given.case
    if rating.least_force_N is None:
        yield rating.least_force_note
        return
    each, contacts = ceil(10 * rating.least_force_N - 1e-9) / 10, len(case.layout.touches)
    shared = (
        f" on each of {contacts} contacts, {each * contacts:g} N in all" if contacts > 1 else ""
    )
    least = f"The case's own load is cleared from a force of {each:g} N{shared}."
    yield f"{least} {rating.least_force_note}".strip()


def _least_rest(rating: Rating) -> Iterator[str]:
    supply = rating.given.case.current
    if not (supply.cycle and supply.is_repeated):
        return
    if not supply.cycle.may_settle:
        yield "No least rest is sought where the cycles cannot settle, as in weather that changes."
    elif rating.least_rest_s is None:
        yield "No rest between the bursts is long enough to clear the case's own load."
    else:
        rest = ceil(rating.least_rest_s)
        yield f"The case's own bursts are cleared with {rest} s between them ({REST} = {rest})."


def summary(rating: Rating) -> list[str]:
    currents = "; ".join(f"{name}, {amperes}" for name, amperes in cleared_currents(rating))
    contact = [*_largest_heat(rating), *_least_force(rating)]
    figures = {"By duration": [f"{currents}.", f"{_CONSTANT}."], "Contact": contact}
    figures["Rest"] = list(_least_rest(rating))
    return terminal_lines(rating.answer, figures if rating.cleared_current_scale else None)


@with_files_read(lambda rating: of_case(rating.given.case))
def chapter(rating: Rating) -> Chapter:
    given, case = rating.given, rating.given.case
    lines = [*_how_long(rating), *advice(rating), *force_sentences(case.force)]
    sections = [
        Passage("Current against duration", [_by_duration(rating)]),
        Passage("The case's own load", [Notes(lines), Notes(rating.warnings, "Warnings")]),
        range_section(rating.cleared, "The range at the cleared current"),
        inputs_section(case),
        Passage("Assumptions", [f"As given: {model(case)}.", Notes(given.assumptions)]),
    ]
    name = Path(case.origin).name
    subtitle = f"{case.title} ({name})" if case.title else name
    return Chapter("Cleared current", subtitle, sections, given.versions, front=_front(rating))


def write_data(rating: Rating, folder: Path) -> None:
    durations, currents = np.reshape(rating.admissible, (-1, 2)).T
    write_csv(folder / FILES[0], {"duration_s": durations, "current_A": currents})
    edges = {"cleared_below": rating.cleared_below, "critical_above": rating.critical_above}
    rows = [(edge, *point) for edge, points in edges.items() for point in points]
    headings = enumerate(("edge", "duration_s", "current_A"))
    write_csv(folder / FILES[1], {name: [row[n] for row in rows] for n, name in headings})


def _front(rating: Rating) -> list[Passage]:
    caption = (
        f"{_CONSTANT}. Where it is cleared, no contact that fits what is known reaches a limit. "
        "Where it is critical, every one does. The marks are computed."
    )
    *currents, for_ever = cleared_currents(rating)
    shown = [*currents[-_MOST_ON_THE_PAGE:], for_ever] if rating.cleared_current_scale else []
    numbers = [(name.capitalize(), amperes, "") for name, amperes in shown]
    tone: Tone = "neutral" if rating.cleared_current_scale else "bad"
    chart = Figure.of("admissible", caption, rating._charts()["admissible"], 2.4)
    return front_page(rating.answer, tone, chart, rating.cleared.warnings, numbers)


def _by_duration(rating: Rating) -> Tabular:
    usual = [*(each.current_A for each in rating.ratings), rating.continuous_current_A]
    rows = [
        (name.capitalize(), cleared, f"{downwards(amperes)} A")
        for (name, cleared), amperes in zip(cleared_currents(rating), usual, strict=True)
    ]
    caption = (
        f"{_CONSTANT}. The last column brings one variant, the contact as given, to its limit. "
        "It is for comparison, and clears nothing."
    )
    return Tabular(("Duration", "Cleared", "One variant's limit"), rows, "lrr", caption)


def _how_long(rating: Rating) -> Iterator[str]:
    time = rating.cleared_time_s
    yield f"It is cleared {'to its end' if time is None else f'for its first {at_least(time)}'}."
    for supply, time in rating.cleared_tsi_times_s.items():
        lasts = f"over {at_least(rating.cleared_below[-1][0])}" if time is None else at_least(time)
        yield f"The TSI's {TSI_CURRENTS_A[supply]:g} A at {supply} is cleared for {lasts}."
    if rating.cleared_tsi_times_s and len(rating.given.case.layout.touches) == 1:
        yield "Those currents are a whole pantograph's, and this case has one contact."
