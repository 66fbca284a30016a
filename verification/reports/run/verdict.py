"""What a run's report leads with: its page to sign, the range, and the wire's limits."""

from collections.abc import Mapping

from fem import Result
from fem.display.style import COPPER
from fem.display.verdicts import LOOKS
from fem.standstill.answers.words.strength import tension_phrases
from fem.standstill.case.parts import PERFECT_CLAMP
from fem.standstill.outcomes import ENDS
from fem.standstill.spreads import RangeEnd
from fem.standstill.tension import BREAKING_SOURCE, WORKING_THRESHOLD, alloy_limit, tension_of
from verification.reports.answer import front_page
from verification.reports.document import Content, Figure, Marked, Notes, Passage, Tabular
from verification.reports.run.findings import WHY_COUPLINGS_DIFFER, patch_caution
from verification.reports.run.histories import elapsed
from verification.reports.run.summary import finding
from verification.reports.wording import force_sentences, model, peak, seconds

_SPANS = {
    "tests": "For each variant, the resistance is the one with which this model repeats the tests, "
    "at each end of their scatter. Several tests narrow it, but never past any one reading.",
    "scatter": "The resistance runs over the 90 % prediction interval of its bench's tests.",
    "sharing": "How the contact's heat is shared is not known, so both couplings are tried. The "
    "wire's fraction runs from 0.5, for heat made in the strip's constriction, to "
    "k_w/(k_w + k_s), for heat made in a surface film. A contact that is wholly the library's was "
    f"fitted to each coupling at 0.5, and keeps that. {WHY_COUPLINGS_DIFFER}",
    "current": "Outside the currents at which it is known, the resistance runs from a constant one "
    "to that of a constant drop. The first is hotter above those currents, and the second below.",
    "shares": "A drop fixes only the contacts' total heat. Each in turn takes the share of the "
    "current that the best contact of the library's scatter would take beside the worst.",
    "surface": "A wire that radiated in its test makes the contact look better than it is. So the "
    "wire is tried with and without radiation, alike in the test and in this case.",
    "clamp": "The clamp between wire and bar runs from a gap of air in its jaws to a perfect one. "
    "A test under the same bar has the same clamp, so a better one needs a worse contact to repeat "
    "it. Four clamps between those ends are then tried too, with 12 % more resistance.",
}
_CEILING = (
    "The ceiling sends the wire all the heat of the contact and of the strip's own resistance, "
    "and lets none leave for the strip. It holds whatever the sharing, but not for a larger "
    "resistance than the range has."
)


def front(result: Result) -> list[Passage]:
    found = result.range
    assert found
    assert found.answer

    caption = "The wire's hottest point, for the best and the worst contact that may be."
    if found.high and found.high.failure:
        caption += " A variant in which a body gives way is drawn only until then."
    chart = Figure.of("answer", caption, found._band_chart(), 2.4)
    qualified = found.verdict == "safe" and found.answer.headline != "SAFE"
    return front_page(
        found.answer, "caution" if qualified else LOOKS[found.verdict].tone, chart, result.warnings
    )


def as_given(result: Result) -> Passage:
    through = "through the contact" if len(result.contacts) == 1 else "shared by the contacts"
    blocks: list[Content] = [
        "From here on, the annex shows one variant in detail: the contact as the case, its tests "
        f"or the library give it, with the {model(result.case)}. It does not decide the verdict.",
        f"{finding(result)} The wire's peak: {' '.join(peak(result, 'wire', bar=False))}. "
        f"The run lasts {elapsed(result, result.history['time_s'][-1])}, with at most "
        f"{abs(result.history['current_A']).max():.4g} A {through}.",
        *force_sentences(result.case.force),
    ]
    if result.case.solver.model == "3d":
        blocks.append(Notes([patch_caution(result.case)], "The patch's shape"))
    return Passage("The contact as given", [*blocks, Notes(result.warnings, "Warnings")])


def range_section(result: Result, title: str = "The range") -> Passage:
    found = result.range
    assert found
    named = {"Coolest": found.low, "Hottest": found.high, "Ceiling": found.ceiling}
    ends = {name: end for name, end in named.items() if end}
    chart = found._chart(result._curve("wire", "As given", COPPER))
    figure = Figure.of("range", "The ends of the range, and its ceiling.", chart, 2.8)
    if found.strip_high and result.strip.limit_C is not None:
        ends = ends | {"Hottest strip": found.strip_high}
    if found.bar_high and result.case.limits.bar_C is not None:
        ends = ends | {"Hottest bar": found.bar_high}
    spans = [text for name, text in _SPANS.items() if name in found.over]
    if "scatter" in found.over:
        spans.append(f"The scatter's source: {found.source}")
    return Passage(title, [figure, _table(result, ends), Notes([*spans, _CEILING])])


def _table(result: Result, ends: Mapping[str, RangeEnd]) -> Tabular:
    each = ends.values()
    times = (end.wire.time_to_limit_s for end in each)
    rows = [
        ("Wire peak", *(_hot(end, end.wire.peak_C) for end in each)),
        ("Time to the wire's limit", *("not reached" if t is None else seconds(t) for t in times)),
        ("Coupling", *(end.coupling for end in each)),
        ("Wire's fraction", *(f"{end.wire_fraction:.3g}" for end in each)),
        (
            "Resistance at the peak current",
            *(f"{1e3 * (e.resistance_ohm or 0):.3g} mΩ" for e in each),
        ),
        ("Radiation", *("yes" if end.radiation else "no" for end in each)),
    ]
    if result.strip.limit_C is not None:
        strips = ("–" if end.coupling == "none" else _hot(end, end.strip.peak_C) for end in each)
        rows.insert(1, ("Strip peak", *strips))
    if result.bar:
        rows.insert(1, ("Bar peak", *(_hot(end, end.bodies["bar"].peak_C) for end in each)))
        rows.append(("Clamp", *(_clamp(end.clamp_W_per_mK or 0) for end in each)))
    if len(result.contacts) > 1:
        rows.append(("Hottest contact's current", *(f"{e.current_share or 0:.0%}" for e in each)))
    rows += [
        (key, *(f"{end.inputs[key]:g}" if end.inputs else "as given" for end in each))
        for key in result.case.envelope
    ]
    caption = (
        "Each column is one variant, chosen by its peak. Another may be hotter early on, and reach "
        "the limit sooner: railtherm rate says how long the load is cleared."
    )
    return Tabular(("", *ends), rows, "l" + "r" * len(ends), caption)


def _clamp(conductance: float) -> str:
    return "perfect" if conductance >= PERFECT_CLAMP else f"{conductance:g} W/mK"


def _hot(end: RangeEnd, peak_C: float | None) -> str:
    """A peak, or what comes in its place."""
    if end.failure:
        return f"the {end.failure.body} {ENDS[end.failure.body]} at {seconds(end.failure.time_s)}"
    return f"{peak_C:.0f} °C"


def limits(result: Result) -> Passage:
    case, found = result.case, result.range
    assert found

    def against(limit_C: float) -> str:
        if found.high_peak_C is not None and found.high_peak_C < limit_C:
            return "under"
        coolest = found.low.wire.peak_C
        return "over" if coolest is None or coolest >= limit_C else "may be over"

    own, alloy = case.limits.wire_C, alloy_limit(case)
    rows: list[tuple[str | Marked, ...]] = [
        ("This case's limit", f"{own:g} °C", against(own), "limits.wire_C")
    ]
    for limit in (WORKING_THRESHOLD, *([alloy] if alloy else [])):
        source = Marked(limit.source, "secondary") if limit.secondary else limit.source
        value = limit.temperature_C
        rows.append((limit.meaning, f"{value:g} °C", against(value), source))
    unknown = "" if alloy else " No limit is known here for this wire's alloy."
    caption = f"Only the case's own limit decides a verdict.{unknown}"
    blocks: list[Content] = [
        Tabular(("", "Limit", "The range is", "Source"), rows, "lrll", caption)
    ]
    if tension := tension_of(case):
        basis = (
            f" The breaking load is that of {BREAKING_SOURCE}, in proportion to the section left."
            if tension.breaking_load_kN is not None
            else ""
        )
        blocks.append(
            f"A tension of {tension_phrases(case)[0]}.{basis} Only wire.lost_area_percent, "
            "wire.remaining_height_mm or a mesh of your own takes from the section. A hot wire is "
            "weaker, and weakens with time. That is not computed, so this is no margin when hot."
        )
    return Passage("The wire's limits", blocks)
