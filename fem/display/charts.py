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


class Zones(NamedTuple):
    """Current against duration. Each edge is a few points, as durations with their currents."""

    cleared_below: Sequence[tuple[float, float]]
    critical_above: Sequence[tuple[float, float]]
    levels: Mapping[str, float | None] = {}

    def draw(self, axes: "Axes") -> None:
        axes.set(xlabel="Duration, s", ylabel="Constant current, A")
        if not self.cleared_below:
            axes.text(0.5, 0.5, "No current is cleared", ha="center", transform=axes.transAxes)
            return
        times = self._times()
        cleared = _edge(self.cleared_below, times)
        critical = _edge(self.critical_above, times) if self.critical_above else None
        highest = cleared if critical is None else critical
        # Where little is known, the critical edge climbs far above the currents that matter.
        bottom, top = 0.6 * cleared.min(), 1.6 * max(cleared.max(), highest.min())
        unknown_to = np.full_like(times, top) if critical is None else np.maximum(critical, cleared)
        for label, colour, low, high, points in (
            ("Critical", "#b3261e", unknown_to, top, self.critical_above),
            ("Unknown", "#d99a1b", cleared, unknown_to, ()),
            ("Cleared", "#2a8a6b", bottom, cleared, self.cleared_below),
        ):
            axes.fill_between(times, low, high, color=colour, alpha=0.25, lw=0, label=label)
            if points:
                axes.plot(*np.transpose(points), "o", color=colour, ms=3)
        _rule(axes.axhline, {name: A for name, A in self.levels.items() if A and bottom < A < top})
        axes.set(xscale="log", yscale="log", xlim=times[[0, -1]], ylim=(bottom, top))
        self._mark_round_values(axes)
        axes.legend(fontsize="small")

    def _mark_round_values(self, axes: "Axes") -> None:
        from matplotlib.ticker import LogLocator, NullLocator

        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_locator(NullLocator())

    def _times(self) -> Any:
        """Only where both edges were computed, so that neither is extrapolated."""
        starts = [edge[0][0] for edge in (self.cleared_below, self.critical_above) if edge]
        end = self.cleared_below[-1][0]
        return np.geomspace(min(max(starts), end / 2), end, 200)


def _edge(points: Sequence[tuple[float, float]], times: Any) -> Any:
    """A falling curve through the points. It holds its end values, which is cautious for a zone."""
    from scipy.interpolate import PchipInterpolator

    x, y = np.log(np.transpose(sorted(dict(points).items())))
    if len(x) == 1:
        return np.full_like(times, np.exp(y[0]))
    return np.exp(PchipInterpolator(x, y)(np.clip(np.log(times), x[0], x[-1])))


Charts = Mapping[str, Chart | Bars | Zones]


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
