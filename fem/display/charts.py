"""What a plot holds, and its drawing. matplotlib is imported only to draw."""

from collections.abc import Mapping, Sequence
from textwrap import fill, shorten
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Curve(NamedTuple):
    """`style` is matplotlib's format string. A `y` of None leaves a gap."""

    label: str
    x: Any
    y: Any
    style: str = "-"


class Chart(NamedTuple):
    """`levels` are lines across it, such as limits. `log` names the logarithmic axes."""

    x: str
    y: str
    curves: Sequence[Curve]
    levels: Mapping[str, float | None] = {}
    log: str = ""

    def draw(self, axes: "Axes") -> None:
        for label, x, y, style in self.curves:
            axes.plot(x, np.asarray(y, dtype=float), style, label=literal(label))
        _rule(axes.axhline, self.levels)
        axes.set(xlabel=literal(self.x), ylabel=literal(self.y))
        if axes.get_yscale() == "linear":
            axes.ticklabel_format(axis="y", useOffset=False)
        axes.set(**{f"{axis}scale": "log" for axis in self.log})
        if axes.get_legend_handles_labels()[1]:
            axes.legend(fontsize="small")


class Bars(NamedTuple):
    """A bar for each of `values`, by name. One of None is marked `absent`."""

    x: str
    values: Mapping[str, float | None]
    levels: Mapping[str, float | None] = {}
    absent: str = "none"

    def draw(self, axes: "Axes") -> None:
        places, values = range(len(self.values)), self.values.values()
        bars = axes.barh(places, [value or 0 for value in values], 0.6)
        axes.bar_label(bars, [self.absent if v is None else f"{v:.4g}" for v in values], padding=3)
        axes.set_yticks(places, [literal(fill(name, 40)) for name in self.values])
        axes.yaxis.set_inverted(True)
        axes.margins(x=0.15)
        axes.set_xlabel(literal(self.x))
        _rule(axes.axvline, self.levels)
        if axes.get_legend_handles_labels()[1]:
            axes.legend(fontsize="small")


Charts = Mapping[str, Chart | Bars]


def over_time(history: Mapping[str, Any]) -> dict[str, Chart]:
    """A chart for each column of a history."""
    return {
        name: Chart("Time, s", name, [Curve(name, history["time_s"], values)])
        for name, values in history.items()
        if name != "time_s"
    }


def titled(axes: "Axes | None", title: str) -> "Axes":
    """The given axes, or those of a new figure."""
    if axes is None:
        import matplotlib.pyplot as plt

        axes = plt.subplots(layout="constrained")[1]
    axes.set_title(literal(fill(shorten(title, 180), 60)), fontsize="medium")
    return axes


def literal(words: str) -> str:
    """Or else matplotlib reads users' dollar signs as mathematics."""
    return words.replace("$", r"\$")


def _rule(line: Any, levels: Mapping[str, float | None]) -> None:
    for number, (label, level) in enumerate(levels.items()):
        if level is not None:
            line(level, color="black", lw=1, ls=("--", ":", "-.")[number % 3], label=literal(label))
