"""The figures of a sweep."""

from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas

from fem import Sweep
from fem.decisions.sweep.sweeping import whole_peak
from verification.reports.figures import BLUE, COPPER, GREEN, GREY, RED
from verification.reports.words.sweep import written

MOST_PANELS = 8
_MOST_LABELS = 12
_MARKS = {"safe": (GREEN, "o"), "study": (COPPER, "s"), "critical": (RED, "^")}


def panels(sweep: Sweep) -> list[str]:
    return [effect.key for effect in sweep.ranking[:MOST_PANELS]]


def draw_peaks(sweep: Sweep, canvas: Canvas) -> None:
    keys, first = panels(sweep), None
    for number, key in enumerate(keys):
        axes = canvas.add_subplot(ceil(len(keys) / 2), min(len(keys), 2), number + 1, sharey=first)
        first = first or axes
        _panel(sweep, key, axes)
        axes.set(xlabel=key, ylabel="" if number % 2 else "Wire peak, °C")
    entries = canvas.axes[0].get_legend_handles_labels()
    canvas.legend(*entries, loc="outside upper center", ncols=4)


def _panel(sweep: Sweep, key: str, axes: Axes) -> None:
    rows = [row for row in sweep.rows if whole_peak(row) is not None]
    values = [row.inputs.get(key) for row in rows]
    if not all(type(value) in (int, float) for value in values):
        places = {name: i for i, name in enumerate(dict.fromkeys(map(written, values)))}
        values = [places[written(value)] for value in values]
        names = list(places)[:: ceil(len(places) / _MOST_LABELS)]
        labels = [name if len(name) < 25 else f"{name[:23]}…" for name in names]
        crowded = sum(map(len, labels)) > 40
        axes.set_xticks([places[name] for name in names], labels, rotation=60 * crowded)
    x, y = np.array(values), np.array([whole_peak(row) for row in rows])
    for verdict, (colour, marker) in _MARKS.items():
        if (chosen := np.array([row.verdict == verdict for row in rows])).any():
            (marks,) = axes.plot(x[chosen], y[chosen], marker, ms=4, color=colour, label=verdict)
            marks.set_rasterized(len(rows) > 2000)
    limits = {row.wire.limit_C for row in rows if row.wire}
    if len(limits) == 1 and (limit := limits.pop()) is not None:
        axes.axhline(limit, color=GREY, ls="--", lw=1, label=f"Limit, {limit:g} °C")
    axes.margins(x=0.1)


def draw_ranking(sweep: Sweep, canvas: Canvas) -> None:
    axes = canvas.subplots()
    ranked = [effect for effect in sweep.ranking if effect.groups]
    spans = [(e.mean_span_K, e.least_span_K, e.greatest_span_K) for e in ranked]
    mean, least, greatest = np.array(spans, dtype=float).T
    whiskers = np.abs([mean - least, greatest - mean])
    axes.barh([e.key for e in ranked], mean, 0.6, xerr=whiskers, color=BLUE, capsize=3)
    axes.set(xlabel="Span of the wire's peak, K", axisbelow=True)
    axes.margins(x=0.03)
    axes.invert_yaxis()
