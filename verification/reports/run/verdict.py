"""What a run's report leads with: the range, the case's own verdict, and the wire's limits."""

import numpy as np

from fem import Result
from fem.standstill.tension import BREAKING_SOURCE, WORKING_THRESHOLD, alloy_limit, tension_of
from verification.reports.document import Banner, Content, Figure, Marked, Notes, Passage, Tabular
from verification.reports.figures import BLUE, COPPER, GREY, RED, Canvas, curve, legend
from verification.reports.run import ranges
from verification.reports.run.findings import TONES, WHY_COUPLINGS_DIFFER, patch_caution
from verification.reports.run.histories import draw_limit, elapsed, label_time
from verification.reports.run.strength import tension_phrases
from verification.reports.run.summary import finding
from verification.reports.wording import force_sentences, peak, seconds

_SHARING = (
    "How the contact's heat is shared has not been measured apart from its resistance. The range "
    "takes both couplings, with the wire's fraction from 0.5, for heat made in the strip's "
    "constriction, to k_w/(k_w + k_s), for heat made in a surface film."
)
_CEILING = (
    "The ceiling sends the wire all the heat of the contact and of the strip's own resistance, "
    "and lets none leave for the strip. It holds whatever the sharing, but not for a larger "
    "resistance."
)


def verdict(result: Result) -> Passage:
    found = result.range
    assert found
    numbers = (
        ("The wire may peak at", ranges.span(found), ranges.covered(result)),
        ("Ceiling", ranges.hot(found.ceiling), ranges.ceiling(found)),
        ("Wire peak, as given", *peak(result, "wire", bar=False)),
        ("Strip peak, as given", *peak(result, "strip", bar=False)),
    )
    blocks: list[Content] = [
        Banner(found.verdict, ranges.headline(result), TONES[found.verdict], numbers)
    ]
    if measurement := ranges.to_settle(result):
        blocks.append(Notes([measurement], "What would settle it"))
    through = "through the contact" if len(result.contacts) == 1 else "shared by the contacts"
    blocks.append(
        f"With the contact as given, the verdict is {result.verdict}. {finding(result)} "
        f"The run lasts {elapsed(result, result.history['time_s'][-1])}, with at most "
        f"{abs(result.history['current_A']).max():.4g} A {through}."
    )
    blocks += force_sentences(result.case.force)
    blocks += [f"A tension of {phrase}." for phrase in tension_phrases(result.case)]
    if result.case.solver.model == "3d":
        blocks.append(Notes([patch_caution(result.case)], "The patch's shape"))
    if count := len(result.case.assumed):
        blocks.append(f"The result rests on assumed values ({count}), marked under Inputs.")
    return Passage("Verdict", [*blocks, Notes(result.warnings, "Warnings")])


def range_section(result: Result) -> Passage:
    found = result.range
    assert found
    named = {"Coolest": found.low, "Hottest": found.high, "Ceiling": found.ceiling}
    ends = {name: end for name, end in named.items() if end}

    def draw(canvas: Canvas) -> None:
        axes, history = canvas.subplots(), result.history
        if found.low and found.high:
            times = found.high.time_s[:: 1 + len(found.high.time_s) // 3000]
            lower, upper = (
                np.interp(times, end.time_s, end.wire_hottest_C) for end in (found.low, found.high)
            )
            axes.fill_between(times, lower, upper, color=COPPER, alpha=0.15, linewidth=0)
        styles = {"Coolest": (BLUE, "-"), "Hottest": (RED, "-"), "Ceiling": (GREY, ":")}
        for name, end in reversed(ends.items()):
            colour, dashes = styles[name]
            curve(axes, end.time_s, end.wire_hottest_C, name, color=colour, ls=dashes, lw=1)
        curve(axes, history["time_s"], history["wire_hottest_C"], "As given", color=COPPER)
        draw_limit(axes, result.wire.limit_C, "Limit")
        axes.set(ylabel="Hottest point of the wire, °C")
        label_time(axes)
        legend(axes)

    each = ends.values()
    times = (end.wire.time_to_limit_s for end in each)
    rows = [
        ("Wire peak", *map(ranges.hot, each)),
        ("Time to the wire's limit", *("not reached" if t is None else seconds(t) for t in times)),
        ("Coupling", *(end.coupling for end in each)),
        ("Wire's fraction", *(f"{end.wire_fraction:.3g}" for end in each)),
        ("Factor on the resistance", *(f"{end.resistance_factor:.3g}" for end in each)),
        *(
            (key, *(f"{end.inputs[key]:g}" if end.inputs else "as given" for end in each))
            for key in (result.case.envelope if result.envelope else ())
        ),
    ]
    blocks: list[Content] = [
        Figure("range", f"The wire {ranges.covered(result)}, and its ceiling.", draw, 2.8),
        Tabular(("", *ends), rows, "l" + "r" * len(ends)),
    ]
    if "scatter" in found.over:
        blocks.append(
            "The resistance runs over the 90 % prediction interval of the library's tests, so "
            "about one such contact in twenty is worse. It is tried with the case's own "
            "fraction, and with the 0.5 at which it meets the bench. "
            f"Source: {found.source}"
        )
    if "sharing" in found.over:
        blocks += [_SHARING, WHY_COUPLINGS_DIFFER]
    return Passage("The range", [*blocks, _CEILING])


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
            * (tension.breaking_load_kN is not None)
        )
        blocks.append(
            f"A tension of {tension_phrases(case)[0]}.{basis} Only wire.lost_area_percent, "
            "wire.remaining_height_mm or a mesh of your own takes from the section. A hot wire is "
            "weaker, and weakens with time. That is not computed, so this is no margin when hot."
        )
    return Passage("The wire's limits", blocks)
