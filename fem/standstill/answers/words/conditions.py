"""A case's load, weather, parts and limits, as the phrases of a question."""

from math import inf

import numpy as np

from fem.standstill.answers.words.figures import between, duration, listed
from fem.standstill.case.case import Case
from fem.standstill.case.parts import Cycle
from fem.standstill.frozen import extremes


def limits(case: Case) -> str:
    limited = (each for each in case.conductors if each.limit_C is not None)
    return listed([f"the {each.name} under {each.limit_C:g} °C" for each in limited])


def held(case: Case) -> str | None:
    """How long the current flows, if it is one constant current, perhaps after an idle time."""
    profile, end_s, cycle = case.current.unscaled, case.current.duration, case.current.cycle
    if cycle:
        burst = f"for {duration(round(cycle.busy, 9))} in every {_cycles(cycle)}"
        return burst if _is_one_burst(case, cycle) else None
    changes = [time for time in profile.changes[:3].tolist() if 0 < time < end_s]
    least, greatest = extremes(profile, end_s)
    if least == greatest:
        return f"for {duration(end_s)}"
    if not profile.linear and len(changes) == 1 and not profile.first:
        return f"for {duration(end_s - changes[0])} (after {duration(changes[0])} idle)"
    return None


def _is_one_burst(case: Case, cycle: Cycle) -> bool:
    """Whether each cycle holds one constant current, without a pause."""
    profile = case.current.unscaled
    if profile.linear or len(set(profile.values.tolist()) - {0}) != 1:
        return False
    changes = int(np.count_nonzero(profile.changes < cycle.period * (1 - 1e-9)))
    return changes <= (1 if profile.first else 2)


def load(case: Case) -> str:
    least, greatest = extremes(case.current.amperes, case.current.duration)
    if lasting := held(case):
        return f"{between(greatest, greatest, 'A')} {lasting}"
    return f"a profile of {between(least, greatest, 'A')} over {length(case)}"


def length(case: Case) -> str:
    cycle = case.current.cycle
    return _cycles(cycle) if cycle else duration(case.current.duration)


def _cycles(cycle: Cycle) -> str:
    times = "once" if cycle.repeats == 1 else f"{cycle.repeats:,.0f} times"
    return f"{duration(round(cycle.period, 9))} ({'for ever' if cycle.repeats == inf else times})"


def weather(case: Case) -> str:
    ambient, duration_s = case.ambient, case.current.duration
    air = f"air at {between(*extremes(ambient.temperature_C, duration_s), '°C')}"
    if ambient.h is not None:
        air = f"{air} with h = {ambient.h:g} W/m²K"
    elif ambient.wind.values.any():
        air = f"{air} and a wind of {between(*extremes(ambient.wind, duration_s), 'm/s')}"
    else:
        air = f"still {air}"
    if not ambient.sunny:
        return f"in {air}, with no sun"
    return f"in {air}, under a sun of {between(*extremes(ambient.sun, duration_s), 'W/m²')}"


def parts(case: Case) -> str:
    """A whole sentence."""
    wire, strip, layout = case.wire, case.strip, case.layout
    wires = _counted(len(layout.wire_shares), wire.wear, wire.material.name, "wire")
    strips = _counted(len(layout.strip_shares), strip.wear, strip.material.name, "strip")
    bar = f" in a rigid bar of {1e6 * case.bar.area:.4g} mm²" if case.bar else ""
    sentence = f"The parts are {wires} of {1e6 * wire.area:.3g} mm²{bar}, on {strips}"
    if force := case.force:
        sentence += f", at {between(force.total_N, force.greatest_total_N, 'N')}"
        if force.contacts > 1:
            sentence += f" in all ({between(force.each_N, force.greatest_each_N, 'N')} a contact)"
    if min(layout.wire_shares) < 0:
        sentence += ", and the current bridges from one wire to the other"
    return f"{sentence}."


def _counted(count: int, wear: str, material: str, noun: str) -> str:
    named = "" if material == "custom" else f" {material}"
    return f"one {wear}{named} {noun}" if count == 1 else f"{count} {wear}{named} {noun}s"
