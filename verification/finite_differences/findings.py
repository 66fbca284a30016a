"""Peaks, limits, failure, energy and history, read from a finished march."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from fem.arrays import Array
from fem.errors import InputError
from fem.inputs.case import Case
from fem.standstill.drive import output_times
from fem.standstill.result import BodyResult, Energy, Failure
from verification.finite_differences.march import Trace, heat_flows
from verification.finite_differences.model import Model
from verification.finite_differences.spacing import Spacing

_FEW_TIMES = 10


def history_of(case: Case, trace: Trace) -> dict[str, Array]:
    """At the output times, or at every step of a run that halted too soon to show a curve."""
    times = trace.columns["time_s"]
    kept = np.isin(times, output_times(case)) | (times == times[-1])
    if trace.halted_by and kept.sum() <= _FEW_TIMES:
        return trace.columns
    return {name: values[kept] for name, values in trace.columns.items()}


def body_result(model: Model, trace: Trace, part: str) -> BodyResult:
    case, (rise, when) = model.case, trace.peaks[part]
    limit_C = case.limits.wire_C if part == "wire" else case.limits.strip_C
    failed = trace.halted_by == part and not _stopped(case, trace)
    times, hottest = trace.columns["time_s"], trace.columns[f"{part}_hottest_C"]
    return BodyResult(
        peak_C=None if failed else case.start_C + rise,
        peak_time_s=None if failed else when.time,
        limit_C=limit_C,
        time_to_limit_s=None if limit_C is None else _crossing(times, hottest, limit_C),
        resistance_ohm=model.resistance(part),
    )


def failure_of(model: Model, trace: Trace) -> Failure | None:
    case, end = model.case, trace.last
    if trace.halted_by is None or _stopped(case, trace):
        return None
    part: Literal["wire", "strip"] = "wire" if trace.halted_by == "wire" else "strip"
    solid = case.wire if part == "wire" else case.strip
    if zero := solid.material.non_positive(case.start_C, solid.melting_point_C):
        raise InputError(
            f"{case.origin}: {part}.material.{zero[0]}: falls to zero at {zero[1]:.0f} °C, "
            f"which the {part} nears after {end.time:.4g} s. Give a law that stays positive."
        )
    before, now = (heat_flows(model, part, f * end.rise, end.signals) for f in (0.99, 1))
    more_joule, more_lost = np.subtract(now, before)
    return Failure(part, "runaway" if more_joule > more_lost else "melting", end.time)


def energy(model: Model, trace: Trace) -> Energy:
    """Backward Euler holds each flow at its value at the end of the step."""
    steps = np.diff(trace.columns["time_s"])

    def integral(*names: str) -> float:
        return sum(float(steps @ trace.columns[name][1:]) for name in names)

    states = [state for part in model.parts for state in model.states(part, trace.last.rise)]
    return Energy(
        contact_J=integral("contact_power_W"),
        joule_J=integral("wire_joule_W", "strip_joule_W"),
        sun_J=integral("sun_W"),
        stored_J=sum(float(body.stored(rise).sum()) for body, rise in states),
        lost_J=integral("wire_loss_W", "strip_loss_W"),
    )


def unresolved(model: Model, spacing: Spacing, trace: Trace) -> Iterator[str]:
    """Warn of a limit or a melt that comes before the heat has crossed the contact's first cell."""
    case = model.case
    beneath = [("strip", case.strip, spacing.depth), ("wire", case.wire, spacing.radius)]
    for part, solid, stretch in beneath[: 1 if case.solver.model == "1d" else 2]:
        halted = trace.last.time if trace.halted_by == part else None
        time = body_result(model, trace, part).time_to_limit_s or halted
        material = solid.material
        diffusivity = material.conductivity(case.start_C) / material.capacity(case.start_C)
        if time and diffusivity * time < stretch.ticks[1] ** 2:
            yield (
                f"solver.grid: after {time:.2g} s the heat has entered the {part} by less than one "
                "cell. The true time may be much shorter, and the other body may be first. Use a "
                "graded grid at a higher level."
            )


def _stopped(case: Case, trace: Trace) -> bool:
    stop_C = case.limits.stop_C
    return (
        trace.halted_by == "wire"
        and stop_C is not None
        and stop_C < case.wire.ceiling_C(case.start_C)
    )


def _crossing(times: Array, values: Array, level: float) -> float | None:
    if values.max() < level:
        return None
    after = int(np.argmax(values >= level))
    around = slice(max(after - 1, 0), after + 1)
    return float(np.interp(level, values[around], times[around]))
