"""A case beside its measured repeats."""

from pathlib import Path

import numpy as np

from fem import Result
from verification.reports.document import Chapter, Content, Figure, Notes, Passage, Tabular
from verification.reports.figures import (
    BLUE,
    COPPER,
    GREEN,
    GREY,
    PURPLE,
    Axes,
    Canvas,
    curve,
    legend,
    thinned,
)
from verification.reports.inputs import inputs_table
from verification.reports.spreadsheets import write_csv
from verification.reports.validate.summary import bases, percent, units
from verification.validation import Validation
from verification.validation.scores import LEAST_DEGREES, LEAST_SHARE_OF_LARGEST, PAUSE_RATIO, Score

_REPEAT_COLOURS = (BLUE, GREEN, PURPLE, GREY)
_DOTS = 600


def chapter(study: Validation, result: Result) -> Chapter:
    case = result.case
    findings: list[Content] = [
        _relative_table(study),
        _peak_table(study),
        Notes(study.warnings, "Warnings"),
    ]
    repeats = [
        f"{name}, repeat {number}: {repeat.label}"
        for name, score in study.quantities.items()
        for number, repeat in enumerate(score.curves.repeats, start=1)
    ]
    inputs = inputs_table(case.to_document(), case.sources, case.assumed, case.bases)
    sections = [
        Passage("Findings", findings),
        Passage("Model and measurements", [_figure(study, result), Notes(repeats)]),
        Passage("Method", [Notes(_method(study, result))]),
        Passage("Assumptions and inputs", [Notes(result.assumptions), inputs]),
    ]
    title = "Validation against measurements"
    return Chapter(title, case.title or case.origin, sections, result.versions)


def write_table(study: Validation, path: Path) -> None:
    header = ("time_s", "weight_s", "model", "measured_mean", "band_low", "band_high")
    names, parts = [], []
    for name, score in study.quantities.items():
        curves = score.curves
        names += [name] * len(curves.times)
        parts.append([curves.times, curves.weights_s, curves.model, curves.mean, *score.band])
    write_csv(path, {"quantity": names, **dict(zip(header, np.hstack(parts), strict=True))})


def _relative_table(study: Validation) -> Tabular:
    rows = [
        (
            name,
            basis,
            percent(each.mean_relative_error_percent),
            percent(each.inside_band_percent),
            f"{score.compared_s:g} s",
            f"{each.near_zero_s:g} s",
        )
        for name, score in study.quantities.items()
        for basis, each in bases(name, score).items()
    ]
    header = (
        "Quantity",
        "Taken",
        "Mean relative error",
        "Inside the band",
        "Compared",
        "Near zero",
    )
    caption = "Time near zero is left out of the mean relative error. No pass mark is applied."
    return Tabular(header, rows, "llrrrr", caption)


def _peak_table(study: Validation) -> Tabular:
    rows = []
    for name, score in study.quantities.items():
        unit, step = units(name)
        peaks = (f"{peak:.2f} {unit}" for peak in (score.model_peak, score.measured_peak))
        largest = f"{score.largest_error:+.2f} {step} at {score.largest_error_time_s:g} s"
        rows.append((name, largest, *peaks, f"{score.peak_error:+.2f} {step}"))
    header = ("Quantity", "Largest error", "Model's peak", "Measured peak", "Peak error")
    caption = "An error is the model less the mean of the repeats, at the times of the readings."
    return Tabular(header, rows, "llrrr", caption)


def _method(study: Validation, result: Result) -> list[str]:
    margin = f"{study.band_percent:g} %"
    return [
        "The mean relative error is the mean over time of |model − measured| / |measured|, where "
        "measured is the mean of the repeats (Bausseron 2014, eq. 3.16, corrected).",
        f"The band runs from {margin} below the lowest repeat to {margin} above the highest.",
        "On °C, percentages are of the Celsius reading, as the thesis's scores are taken to be. On "
        f"the rise, they are of the excess over the starting {result.case.start_C:g} °C, which "
        "does not depend on where the scale has its zero.",
        f"Near zero means within {LEAST_DEGREES:g} K of it, or for a current or a power within "
        f"{100 * LEAST_SHARE_OF_LARGEST:g} % of the largest measured value.",
        "A repeat's readings are joined by straight lines, but not across a pause: an interval "
        f"over {PAUSE_RATIO} times as long as those beside it. Each time is scored on the repeats "
        "that cover it.",
    ]


def _figure(study: Validation, result: Result) -> Figure:
    def draw(canvas: Canvas) -> None:
        panels = canvas.subplots(len(study.quantities), squeeze=False, sharex=True)[:, 0]
        for axes, (name, score) in zip(panels, study.quantities.items(), strict=True):
            _draw_repeats(axes, score, f"Band, {study.band_percent:g} %")
            curve(axes, result.history["time_s"], result.history[name], "Model", color=COPPER)
            axes.set(title=name, ylabel=units(name)[0], xlim=(0, result.history["time_s"][-1]))
            legend(axes)
        panels[-1].set_xlabel("Time, s")

    caption = "The model, the measured repeats, and the band on the readings as they stand."
    return Figure("validation", caption, draw, 0.6 + 2.5 * len(study.quantities))


def _draw_repeats(axes: Axes, score: Score, label: str) -> None:
    times, (low, high) = score.curves.times, score.band
    for span in np.split(np.arange(len(times)), np.flatnonzero(score.curves.covered_s == 0) + 1):
        shown = np.r_[span[:: 1 + len(span) // 3000], span[-1]]
        axes.fill_between(times[shown], low[shown], high[shown], color="#dbe5f0", lw=0, label=label)
        label = ""
    repeats = score.curves.repeats
    for index, repeat in enumerate(repeats):
        scored = (repeat.times >= times[0]) & (repeat.times <= times[-1])
        dots = thinned(repeat.times[scored], repeat.values[scored], _DOTS)
        if len(repeats) <= len(_REPEAT_COLOURS):
            colour, name = _REPEAT_COLOURS[index], f"Repeat {index + 1}"
        else:
            colour, name = BLUE, "" if index else f"{len(repeats)} repeats"
        axes.plot(*dots, ".", markersize=2.5, color=colour, label=name)
