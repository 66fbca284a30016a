"""Temperatures and heat flows against time, and the profile along the wire."""

import numpy as np

from fem import Result
from fem.standstill.result import Field
from verification.reports.document import Figure, Passage
from verification.reports.figures import (
    BLUE,
    COPPER,
    FEW_POINTS,
    GREEN,
    GREY,
    PURPLE,
    RED,
    Axes,
    Canvas,
    curve,
    legend,
)
from verification.reports.wording import ENDS, Body, peak, seconds

TIME = "Time, s"

_TEMPERATURES: dict[Body, dict[str, tuple[str, str]]] = {
    "wire": {
        "wire_contact_C": ("At the contact", COPPER),
        "wire_mean_C": ("Section's mean", GREEN),
        "wire_top_C": ("Top of the wire", PURPLE),
    },
    "strip": {"strip_contact_C": ("At the contact", BLUE), "strip_mean_C": ("Mean", GREEN)},
}
_FLOWS = {
    "Heat made in the contact": {
        "contact_power_W": ("Total", GREY),
        "wire_power_W": ("Into the wire", COPPER),
        "strip_power_W": ("Into the strip", BLUE),
    },
    "Joule heating in the bodies": {
        "wire_joule_W": ("Wire", COPPER),
        "strip_joule_W": ("Strip", BLUE),
    },
    "Exchange with the surroundings": {
        "wire_loss_W": ("Lost by the wire", COPPER),
        "strip_loss_W": ("Lost by the strip", BLUE),
        "sun_W": ("From the sun", GREEN),
    },
}


def temperatures(result: Result) -> Passage:
    history, time = result.history, result.history["time_s"]

    def draw(canvas: Canvas) -> None:
        *panels, current = canvas.subplots(3, sharex=True, height_ratios=(3, 2, 1.1))
        for axes, (body, lines) in zip(panels, _TEMPERATURES.items(), strict=True):
            contact, hottest = history[f"{body}_contact_C"], history[f"{body}_hottest_C"]
            if (hottest - contact).max() > max(0.01 * np.ptp(hottest), 0.05):
                curve(axes, time, hottest, "Hottest point", color="black", lw=0.8)
            for key, (label, colour) in lines.items():
                if key == f"{body}_contact_C" or not np.array_equal(history[key], contact):
                    curve(axes, time, history[key], label, color=colour)
            curve(axes, time, history["air_C"], "Air", color=GREY, ls=":")
            draw_limit(axes, getattr(result, body).limit_C, "Limit")
            _mark_peak(axes, result, body)
            axes.set(title=body.capitalize(), ylabel="Temperature, °C")
            legend(axes)
        curve(current, time, history["current_A"], color="black")
        current.set(xlabel=TIME, ylabel="Current, A", ylim=(0, None))

    caption = "The temperatures of both bodies, and the current that drives them."
    if result.failure:
        caption += f" The curves end when the {result.failure.body} {ENDS[result.failure.body]}."
    if len(time) < FEW_POINTS:
        caption += " Only the dots are results; a shorter output.interval_s gives more of them."
    return Passage("Temperatures against time", [Figure("temperatures", caption, draw, 5.2)])


def wire_profile(result: Result) -> Passage | None:
    field = result.fields.get("wire_axis")
    if field is None:
        return None
    position = field.points_m.reshape(len(field.points_m), -1)[:, 0]
    order = np.argsort(position)
    hottest = hottest_frame(result, "wire", field)
    others = {nearest_frame(field, share * field.time_s[-1]) for share in (0.1, 0.3, 1)} - {0}

    def draw(canvas: Canvas) -> None:
        axes = canvas.subplots()
        colours = iter((GREEN, PURPLE, BLUE))
        for frame in sorted({hottest, *others}):
            axes.plot(
                1e3 * position[order],
                field.temperature_C[frame, order],
                label=f"At {seconds(field.time_s[frame])}",
                color=COPPER if frame == hottest else next(colours),
                lw=2 if frame == hottest else 1.1,
            )
        draw_limit(axes, result.wire.limit_C, "Limit")
        middle = "contact" if len(result.case.layout.strip_places) == 1 else "strips"
        axes.set(xlabel=f"Distance from the middle of the {middle}, mm", ylabel="Temperature, °C")
        legend(axes)

    caption = (
        "The mean temperature of the wire's section along its length. "
        f"The thick line is {moment(result, 'wire', field)}."
    )
    return Passage("Profile along the wire", [Figure("wire_profile", caption, draw, 2.9)])


def heat_flows(result: Result) -> Passage:
    history = result.history

    def draw(canvas: Canvas) -> None:
        panels = canvas.subplots(3, sharex=True, height_ratios=(3, 2, 2))
        for axes, (title, lines) in zip(panels, _FLOWS.items(), strict=True):
            for key, (label, colour) in lines.items():
                if key != "sun_W" or history[key].any():
                    dashes = "--" if colour == BLUE else "-"  # the two shares may coincide
                    curve(axes, history["time_s"], history[key], label, color=colour, ls=dashes)
            axes.update_datalim([(0, 0)])
            axes.set(title=title, ylabel="Power, W")
            legend(axes)
        panels[-1].set(xlabel=TIME)

    caption = "Where heat is made, how the contact shares it, and what leaves each body."
    return Passage("Heat flows", [Figure("heat_flows", caption, draw, 4.6)])


def draw_limit(axes: Axes, limit_C: float | None, label: str) -> None:
    """Also keeps rounding noise on a flat curve from filling the plot."""
    if limit_C is not None:
        axes.axhline(limit_C, color=RED, ls="--", lw=1, label=f"{label}, {limit_C:g} °C")
    low, high = axes.dataLim.intervaly
    span = max(high - low, 1.0)
    axes.set_ylim(low - 0.05 * span, low + 1.16 * span)


def nearest_frame(field: Field, time_s: float) -> int:
    return int(np.abs(field.time_s - time_s).argmin())


def hottest_frame(result: Result, body: Body, field: Field) -> int:
    time = getattr(result, body).peak_time_s
    return nearest_frame(field, field.time_s[-1] if time is None else time)


def moment(result: Result, body: Body, field: Field) -> str:
    """When `hottest_frame` is, in words."""
    time, failure = getattr(result, body).peak_time_s, result.failure
    cut_short = time is None or (failure is not None and time == failure.time_s)
    event = "when the run ends" if cut_short else f"the time of the {body}'s peak"
    return f"at {seconds(field.time_s[hottest_frame(result, body, field)])}, {event}"


def _mark_peak(axes: Axes, result: Result, body: Body) -> None:
    found, end = getattr(result, body), result.history["time_s"][-1]
    failed = found.peak_C is None
    x = end if failed else found.peak_time_s
    y = result.history[f"{body}_hottest_C"][-1] if failed else found.peak_C
    axes.plot(x, y, "X" if failed else "o", color=RED if failed else "black", ms=4, clip_on=False)
    axes.annotate(
        " ".join(peak(result, body, bar=False)),
        (x, y),
        xytext=(-4 if x > 0.7 * end else 4, 4),
        textcoords="offset points",
        ha="right" if x > 0.7 * end else "left",
        fontweight="bold",
    )
