"""`railtherm sample` on the terminal, in its report and in its data files."""

from collections.abc import Callable
from functools import partial
from itertools import islice
from math import ceil, floor, log10
from pathlib import Path

import numpy as np

from fem import Sampling
from fem.decisions.sampling.statistics import Influence
from verification.reports.document import (
    Banner,
    Chapter,
    Content,
    Figure,
    Marked,
    Notes,
    Passage,
    Tabular,
)
from verification.reports.figures import BLUE, COPPER, GREY, RED, Canvas, legend
from verification.reports.files_read import FILES_FIGURE, of_case, with_files_read
from verification.reports.inputs import inputs_section
from verification.reports.run.histories import draw_limit, label_time
from verification.reports.spreadsheets import Columns, write_csv, write_xlsx
from verification.reports.wording import contact_left_out, force_sentences, model

FILES = ("samples.csv", "bands.csv", "sampling.xlsx")
FIGURES = ("bands", "peaks", "ranking", FILES_FIGURE)


def percent(share: float, rounded: Callable[[float], int] = round) -> str:
    """Two digits of the share or of its complement, so that near certainty is not certainty."""
    nearest = round(100 * min(share, 1 - share), 12)
    places = max(1 - floor(log10(nearest)), 1) if nearest else 0
    return f"{rounded(100 * share * 10**places) / 10**places:.{places}f} %"


def interval(sampling: Sampling) -> str:
    low, high = sampling.probability_interval
    return f"{percent(low, floor)} to {percent(high, ceil)}"


def celsius(value: float | None, otherwise: str = "melts") -> str:
    return otherwise if value is None else f"{value:.1f} °C"


def peak(sampling: Sampling, wanted: int) -> str:
    return next(celsius(p.peak_C) for p in sampling.peak_percentiles if p.percent == wanted)


def effect(influence: Influence) -> str:
    if not influence.significant:
        return "not told from chance"
    return "more is hotter" if influence.rank_correlation > 0 else "more is cooler"


def finding(sampling: Sampling) -> str:
    limits = sampling.case.limits
    strip = "" if limits.strip_C is None else f" or the strip's of {limits.strip_C:g} °C"
    melted = f", {sampling.melted:,} of them by melting" if sampling.melted else ""
    failed = f" {sampling.failed:,} more failed, which widens that." if sampling.failed else ""
    return (
        f"{sampling.over_limit:,} of {sampling.samples - sampling.failed:,} samples exceed the "
        f"wire's limit of {limits.wire_C:g} °C{strip}{melted}. The probability is "
        f"{interval(sampling)}, at 95 % confidence.{failed}"
    )


def caveat(sampling: Sampling) -> str:
    laws = sampling.case.distributions.values()
    assumed = sum(not law.source for law in laws)
    return (
        "The interval covers the count of samples alone, not errors in the model, the mesh or the "
        "distributions. Inputs are drawn independently."
    ) + (f" Distributions assumed, with no source: {assumed} of {len(laws)}." if assumed else "")


def summary(sampling: Sampling) -> list[str]:
    peaks = ", ".join(f"P{each} {peak(sampling, each)}" for each in (5, 50, 95))
    width = max(map(len, sampling.inputs))
    ranks = [
        f"  {each.key:<{width}}  {each.rank_correlation:+.2f}  {effect(each)}"
        for each in sampling.ranking
    ]
    return [
        finding(sampling),
        f"The wire's peak: {peaks}.",
        *(["Rank correlation with the peak:", *ranks] if ranks else []),
        *force_sentences(sampling.force),
        caveat(sampling),
        contact_left_out(sampling.case, sampling.inputs),
        f"From {sampling.case.origin} and seed {sampling.seed}, with the {model(sampling.case)}.",
    ]


_LISTED_ERRORS = 20
_BANDS = (
    "Percentiles of the wire's hottest point at each time. A band's edge is no one sample's "
    "history, and a band ends where its edge falls among melted samples."
)
_AT_ONCE = "Most samples end before the first output time, so there are no bands to draw."
_DRAWN = "These replace the same keys under Inputs. Min and max truncate a distribution."


@with_files_read(lambda sampling: of_case(sampling.case))
def chapter(sampling: Sampling) -> Chapter:
    case = sampling.case
    numbers = (
        ("Over the limit", percent(sampling.probability), interval(sampling)),
        ("Median peak", peak(sampling, 50), "of the wire"),
        ("95th percentile", peak(sampling, 95), "of that peak"),
        ("Samples", f"{sampling.samples:,}", f"seed {sampling.seed}, {sampling.failed:,} failed"),
    )
    sure = not (sampling.over_limit or sampling.failed)
    banner = Banner("Sampled", finding(sampling), "neutral" if sure else "caution", numbers)
    inputs = inputs_section(case.with_values({"distributions": None}))
    remarks = [*force_sentences(sampling.force), caveat(sampling)]
    remarks.append(contact_left_out(case, sampling.inputs))
    bands = Figure("bands", _BANDS, partial(_bands, sampling))
    sections = [
        Passage("Finding", [banner, *remarks, Notes(sampling.warnings, "Warnings")]),
        Passage("Against time", [bands if np.isfinite(sampling.bands_C[50][1]) else _AT_ONCE]),
        Passage("The wire's peak", _peaks(sampling)),
        *([Passage("What matters most", [_ranking(sampling)])] if sampling.ranking else []),
        *([Passage("Failed samples", [_errors(sampling)])] if sampling.errors else []),
        Passage("Distributions", [_distributions(sampling)]),
        inputs,
        Passage("Assumptions", [Notes(sampling.assumptions)]),
    ]
    name = f"{case.title} ({case.origin})" if case.title else case.origin
    subtitle = f"{name}: {model(case)}"
    return Chapter("Probability of exceeding the limit", subtitle, sections, sampling.versions)


def write_data(sampling: Sampling, folder: Path) -> None:
    numbers = range(1, sampling.samples + 1)
    samples: Columns = {
        "sample": numbers,
        **sampling.inputs,
        **_forces(sampling),
        "outcome": sampling.outcomes,
        "wire_peak_C": sampling.peaks_C,
        "error": [sampling.errors.get(number) for number in numbers],
    }
    bands = sampling.to_dict()["bands"]
    write_csv(folder / FILES[0], samples)
    write_csv(folder / FILES[1], bands)
    write_xlsx(folder / FILES[2], {"samples": samples, "bands": bands})


def _forces(sampling: Sampling) -> Columns:
    """With several contacts. A force that varies in time is given by its least."""
    force = sampling.force
    if force is None or force.contacts == 1:
        return {}
    each, total = sampling.drawn_forces.values() or (
        np.full(sampling.samples, value) for value in (force.each_N, force.total_N)
    )
    return {"force.each_N": each, "force.total_N": total}


def _bands(sampling: Sampling, canvas: Canvas) -> None:
    axes, time = canvas.subplots(), sampling.time_s
    band = {percent: np.ma.masked_invalid(each) for percent, each in sampling.bands_C.items()}
    for low, high, alpha in ((1, 99, 0.12), (5, 95, 0.22), (25, 75, 0.38)):
        label = f"{low} to {high} %"
        axes.fill_between(time, band[low], band[high], color=COPPER, alpha=alpha, lw=0, label=label)
    axes.plot(time, band[50], color=COPPER, label="Median")
    draw_limit(axes, sampling.case.limits.wire_C, "Limit")
    axes.set(ylabel="Temperature, °C", xlim=(0, time[-1]))
    label_time(axes)
    legend(axes)


def _peaks(sampling: Sampling) -> list[Content]:
    peaks = np.sort([peak for peak in sampling.peaks_C if peak is not None])
    if not len(peaks):
        return ["The wire or the strip melts in every solved sample, so there is no peak."]

    def draw(canvas: Canvas) -> None:
        axes, solved = canvas.subplots(), sampling.samples - sampling.failed
        reaching = 100 * (1 - np.arange(len(peaks)) / solved)
        axes.step(peaks, reaching, color=COPPER, label="Samples")
        axes.axvline(sampling.case.limits.wire_C, color=RED, ls="--", label="Limit")
        axes.set(xlabel="Peak, °C", ylabel="Share that reaches it, %", ylim=(0, 101), xmargin=0.02)
        legend(axes)

    rows = [
        (
            f"{each.percent}",
            celsius(each.peak_C),
            *(celsius(end, "not bounded") for end in (each.low_C, each.high_C)),
        )
        for each in sampling.peak_percentiles
    ]
    caption = "The share of the solved samples whose peak is at least this. A melt is above all."
    header = ("Percentile", "Peak", "At least", "At most")
    table = Tabular(header, rows, "rrrr", "The bounds are a 95 % confidence interval.")
    return [Figure("peaks", caption, draw, 2.6), table]


def _ranking(sampling: Sampling) -> Figure:
    ranking = sampling.ranking[::-1]

    def draw(canvas: Canvas) -> None:
        axes = canvas.subplots()
        values = [each.rank_correlation for each in ranking]
        colours = [
            (COPPER if each.rank_correlation > 0 else BLUE) if each.significant else GREY
            for each in ranking
        ]
        bars = axes.barh([each.key for each in ranking], values, 0.6, color=colours, zorder=2)
        axes.bar_label(bars, fmt="%+.2f", padding=3)
        axes.set(xlabel="Rank correlation with the wire's peak", xlim=(-1.15, 1.15))

    caption = (
        "Positive where more is hotter; grey where it cannot be told from chance. It depends on "
        "each distribution's width, and misses an effect that rises and then falls."
    )
    return Figure("ranking", caption, draw, 0.8 + 0.3 * len(ranking))


def _errors(sampling: Sampling) -> Tabular:
    rows = [(f"{n}", text) for n, text in islice(sampling.errors.items(), _LISTED_ERRORS)]
    caption = f"{len(rows)} of {sampling.failed:,}. The JSON and {FILES[0]} name them all."
    return Tabular(("Sample", "Error"), rows, "rl", caption)


def _distributions(sampling: Sampling) -> Tabular:
    rows: list[tuple[str | Marked, ...]] = []
    for key, law in sampling.case.distributions.items():
        numbers = law.model_dump(exclude_none=True, exclude={"distribution", "source"})
        text = ", ".join([law.distribution, *(f"{k} {v:g}" for k, v in numbers.items())])
        rows.append((key, text if law.source else Marked(text, "assumed"), law.source or ""))
    return Tabular(("Key", "Distribution", "Source"), rows, caption=_DRAWN)
