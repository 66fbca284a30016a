"""The report of `railtherm sample`."""

from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure as Canvas

from fem import Sampling
from verification.reports.document import (
    Banner,
    Block,
    Chapter,
    Figure,
    Marked,
    Notes,
    Section,
    Table,
)
from verification.reports.figures import BLUE, COPPER, GREY, RED, legend
from verification.reports.run import inputs_section
from verification.reports.run.histories import TIME, draw_limit
from verification.reports.spreadsheets import Columns, write_csv, write_xlsx
from verification.reports.words import sample as words
from verification.reports.words.run import force_sentences, model

FILES = ("samples.csv", "bands.csv", "sampling.xlsx")
FIGURES = ("bands", "peaks", "ranking")

_LISTED_ERRORS = 20
_BANDS = (
    "Percentiles of the wire's hottest point at each time. A band's edge is no one sample's "
    "history, and a band ends where its edge falls among melted samples."
)
_AT_ONCE = "Most samples end before the first output time, so there are no bands to draw."
_DRAWN = "These replace the same keys under Inputs. Min and max truncate a distribution."


def chapter(sampling: Sampling) -> Chapter:
    case = sampling.case
    numbers = (
        ("Over the limit", words.percent(sampling.probability), words.interval(sampling)),
        ("Median peak", words.peak(sampling, 50), "of the wire"),
        ("95th percentile", words.peak(sampling, 95), "of that peak"),
        ("Samples", f"{sampling.samples:,}", f"seed {sampling.seed}, {sampling.failed:,} failed"),
    )
    sure = not (sampling.over_limit or sampling.failed)
    banner = Banner("Sampled", words.finding(sampling), "neutral" if sure else "caution", numbers)
    inputs = inputs_section(case.with_values({"distributions": None}))
    remarks = [*force_sentences(sampling.force), words.caveat(sampling)]
    bands = Figure("bands", _BANDS, partial(_bands, sampling))
    sections = [
        Section("Finding", [banner, *remarks, Notes(sampling.warnings, "Warnings")]),
        Section("Against time", [bands if np.isfinite(sampling.bands_C[50][1]) else _AT_ONCE]),
        Section("The wire's peak", _peaks(sampling)),
        *([Section("What matters most", [_ranking(sampling)])] if sampling.ranking else []),
        *([Section("Failed samples", [_errors(sampling)])] if sampling.errors else []),
        Section("Distributions", [_distributions(sampling)]),
        inputs,
        Section("Assumptions", [Notes(sampling.assumptions)]),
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
    axes.set(xlabel=TIME, ylabel="Temperature, °C", xlim=(0, time[-1]))
    legend(axes)


def _peaks(sampling: Sampling) -> list[Block]:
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
            words.celsius(each.peak_C),
            *(words.celsius(end, "not bounded") for end in (each.low_C, each.high_C)),
        )
        for each in sampling.peak_percentiles
    ]
    caption = "The share of the solved samples whose peak is at least this. A melt is above all."
    header = ("Percentile", "Peak", "At least", "At most")
    table = Table(header, rows, "rrrr", "The bounds are a 95 % confidence interval.")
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


def _errors(sampling: Sampling) -> Table:
    rows = [(f"{n}", text) for n, text in islice(sampling.errors.items(), _LISTED_ERRORS)]
    caption = f"{len(rows)} of {sampling.failed:,}. The JSON and {FILES[0]} name them all."
    return Table(("Sample", "Error"), rows, "rl", caption)


def _distributions(sampling: Sampling) -> Table:
    rows: list[tuple[str | Marked, ...]] = []
    for key, law in sampling.case.distributions.items():
        numbers = law.model_dump(exclude_none=True, exclude={"distribution", "source"})
        text = ", ".join([law.distribution, *(f"{k} {v:g}" for k, v in numbers.items())])
        rows.append((key, text if law.source else Marked(text, "assumed"), law.source or ""))
    return Table(("Key", "Distribution", "Source"), rows, caption=_DRAWN)
