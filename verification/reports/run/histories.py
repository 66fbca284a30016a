"""Temperatures and heat flows against time, and the profile along the wire."""

import numpy as np

from fem import Result
from fem.arrays import Array
from fem.display.style import (
    BLUE,
    COPPER,
    FEW_POINTS,
    GREEN,
    GREY,
    HOUR_S,
    LONG_RUN_S,
    PURPLE,
    RED,
    Axes,
    Canvas,
    curve,
    draw_limit,
    label_time,
    legend,
    thinned,
)
from fem.solver.fields import Field
from fem.standstill.artefacts import shown
from fem.standstill.outcomes import ENDS, Body
from verification.reports.document import Figure, Passage
from verification.reports.wording import peak, seconds

_TEMPERATURES: dict[Body, dict[str, tuple[str, str]]] = {
    "wire": {
        "wire_contact_C": ("At the contact", COPPER),
        "wire_mean_C": ("Section's mean", GREEN),
        "wire_top_C": ("Top of the wire", PURPLE),
    },
    "strip": {"strip_contact_C": ("At the contact", BLUE), "strip_mean_C": ("Mean", GREEN)},
    "bar": {"bar_contact_C": ("Over the contact", PURPLE)},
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
        "bar_joule_W": ("Bar", PURPLE),
    },
    "Exchange with the surroundings": {
        "wire_loss_W": ("Lost by the wire", COPPER),
        "strip_loss_W": ("Lost by the strip", BLUE),
        "bar_loss_W": ("Lost by the bar", PURPLE),
        "sun_W": ("From the sun", GREEN),
    },
}


def temperatures(result: Result) -> Passage:
    history, time = result.history, result.history["time_s"]
    bodies = {body: lines for body, lines in _TEMPERATURES.items() if body in result.bodies}
    drawn = {key: shown(result, key) for lines in bodies.values() for key in lines}
    heights = (3, *[2.2] * (len(bodies) - 1), 1.2)

    def draw(canvas: Canvas) -> None:
        *panels, current = canvas.subplots(len(heights), sharex=True, height_ratios=heights)
        for axes, (body, lines) in zip(panels, bodies.items(), strict=True):
            contact, hottest = history[f"{body}_contact_C"], history[f"{body}_hottest_C"]
            if (hottest - contact).max() > max(0.01 * np.ptp(hottest), 0.05):
                curve(axes, time, hottest, "Hottest point", color="black", lw=0.8)
            for key, (label, colour) in lines.items():
                if key == f"{body}_contact_C" or not np.array_equal(history[key], contact):
                    curve(axes, time, drawn[key], label, color=colour)
            curve(axes, time, history["air_C"], "Air", color=GREY, ls=":")
            draw_limit(axes, getattr(result, body).limit_C, "Limit")
            _mark_peak(axes, result, body)
            axes.set(title=f"{body.capitalize()}'s temperature", ylabel="°C")
            legend(axes)
        curve(current, time, history["current_A"], color="black")
        current.set(ylabel="Current, A", ylim=(0, None))
        label_time(current)

    caption = "The temperatures of each body, and the current that drives them."
    if result.failure:
        caption += f" The curves end when the {result.failure.body} {ENDS[result.failure.body]}."
    if any(np.isnan(values).any() for values in drawn.values()):
        caption += " A gap is where the semi-infinite coupling gives no temperature that can be."
    if len(time) < FEW_POINTS:
        caption += " Only the dots are results; a shorter output.interval_s gives more of them."
    figure = Figure("temperatures", caption, draw, 1.2 * len(bodies) + 1.8)
    return Passage("Temperatures against time", [figure, *_weather(result)])


def _weather(result: Result) -> list[Figure]:
    """For a long run, or one whose weather changes."""
    ambient, times = result.case.ambient, result.history["time_s"]
    shown = {"Air, °C": (ambient.temperature_C, GREY)}
    if ambient.h is None:
        shown["Wind, m/s"] = ambient.wind, BLUE
    if ambient.sunny:
        shown["Sun, W/m²"] = ambient.sun, COPPER
    if (tension := result.case.wire.tension_kN) and not tension.constant:
        shown["Tension, kN"] = tension, PURPLE
    if times[-1] <= LONG_RUN_S and all(series.constant for series, _ in shown.values()):
        return []

    def draw(canvas: Canvas) -> None:
        panels = canvas.subplots(len(shown), sharex=True, squeeze=False)[:, 0]
        for axes, (label, (series, colour)) in zip(panels, shown.items(), strict=True):
            own = np.r_[0, series.times[(series.times > 0) & (series.times < times[-1])], times[-1]]
            style = "default" if series.linear else "steps-post"
            axes.plot(*thinned(own, series.after(own)), color=colour, drawstyle=style)
            axes.set(ylabel=label)
            if series is not ambient.temperature_C:
                axes.set_ylim(top=max(1.0, 1.05 * axes.dataLim.y1))
                axes.set_ylim(bottom=-0.03 * axes.get_ylim()[1])
        label_time(panels[-1])

    caption = f"The weather{' and the tension' * ('Tension, kN' in shown)} that the run used."
    caption += " The sun is after cloud." * ambient.sunny
    return [Figure("weather", caption, draw, 0.5 + 0.9 * len(shown))]


def elapsed(result: Result, time_s: float) -> str:
    """In the unit of the run's plots."""
    long = result.history["time_s"][-1] > LONG_RUN_S
    return f"{time_s / HOUR_S:.4g} h" if long else seconds(time_s)


def heat_along_W(result: Result, frame: int) -> tuple[Array, Array]:
    """Places along the wire in m, and the heat conducted past each towards the right."""
    field, wire = result.fields["wire_axis"], result.case.wire
    x, order = np.unique(field.points_m.reshape(len(field.points_m), -1)[:, 0], return_index=True)
    if field.heat_flux_W_per_m2 is not None:
        return x, wire.area * field.heat_flux_W_per_m2[frame, order, -1]
    # Each side alone, as the slope jumps at the contact.
    T = field.temperature_C[frame, order]
    slope = np.concatenate([np.gradient(T[side], x[side]) for side in (x < 0, x >= 0)])
    return x, -wire.area * wire.material.conductivity(T) * slope


def wire_profile(result: Result) -> Passage | None:
    field = result.fields.get("wire_axis")
    if field is None:
        return None
    position = field.points_m.reshape(len(field.points_m), -1)[:, 0]
    order = np.argsort(position)
    hottest = hottest_frame(result, "wire", field)
    others = {nearest_frame(field, share * field.time_s[-1]) for share in (0.1, 0.3, 1)} - {0}

    def draw(canvas: Canvas) -> None:
        axes, flow = canvas.subplots(2, sharex=True, height_ratios=(3, 2))
        colours = iter((GREEN, PURPLE, BLUE))
        for frame in sorted({hottest, *others}):
            (line,) = axes.plot(
                1e3 * position[order],
                field.temperature_C[frame, order],
                label=f"At {elapsed(result, field.time_s[frame])}",
                color=COPPER if frame == hottest else next(colours),
                lw=2 if frame == hottest else 1.1,
            )
            x, heat = heat_along_W(result, frame)
            flow.plot(1e3 * x, heat, color=line.get_color(), lw=line.get_linewidth())
        if bar := result.fields.get("bar_axis"):
            in_the_bar = bar.temperature_C[hottest, order]
            axes.plot(1e3 * position[order], in_the_bar, "--", color=GREY, label="Bar")
        draw_limit(axes, result.wire.limit_C, "Limit")
        middle = "contact" if len(result.case.layout.strip_places) == 1 else "strips"
        axes.set(ylabel="Temperature, °C")
        flow.set(xlabel=f"Distance from the middle of the {middle}, mm", ylabel="Heat flow, W")
        legend(axes)

    caption = (
        "The mean temperature of the wire's section along its length, and the heat conducted "
        "along it, positive to the right. "
        f"The thick line is {moment(result, 'wire', field)}."
    ) + " The bar is shown at that time." * ("bar_axis" in result.fields)
    return Passage("Profile along the wire", [Figure("wire_profile", caption, draw, 3.5)])


def heat_flows(result: Result) -> Passage:
    history = result.history

    def draw(canvas: Canvas) -> None:
        panels = canvas.subplots(3, sharex=True, height_ratios=(3, 2, 2))
        for axes, (title, lines) in zip(panels, _FLOWS.items(), strict=True):
            for key, (label, colour) in lines.items():
                if key in history and (key != "sun_W" or history[key].any()):
                    dashes = "--" if colour == BLUE else "-"  # the two shares may coincide
                    curve(axes, history["time_s"], history[key], label, color=colour, ls=dashes)
            axes.update_datalim([(0, 0)])
            axes.set(title=title, ylabel="Power, W")
            legend(axes)
        label_time(panels[-1])

    caption = "Where heat is made, how the contact shares it, and what leaves each body."
    return Passage("Heat flows", [Figure("heat_flows", caption, draw, 3.9)])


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
    return f"at {elapsed(result, field.time_s[hottest_frame(result, body, field)])}, {event}"


def _mark_peak(axes: Axes, result: Result, body: Body) -> None:
    found, end = getattr(result, body), result.history["time_s"][-1]
    failed = found.peak_C is None
    x = end if failed else found.peak_time_s
    y = result.history[f"{body}_hottest_C"][-1] if failed else found.peak_C
    axes.plot(x, y, "X" if failed else "o", color=RED if failed else "black", ms=4, clip_on=False)
    axes.annotate(
        " ".join(peak(result, body, bar=False)).replace(seconds(x), elapsed(result, x)),
        (x, y),
        xytext=(-4 if x > 0.7 * end else 4, 4),
        textcoords="offset points",
        ha="right" if x > 0.7 * end else "left",
        fontweight="bold",
    )
