"""How far a result's peaks and times may be from the exact solution of its model."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from fem import Case, Envelope, InputError, Result, Simulator, SolveError
from fem.errors import warn_of
from fem.model import Cache
from fem.progress import portion
from fem.standstill.spreads import Extreme
from fem.standstill.studied.model import StudiedCase
from verification.methods import solve_quietly
from verification.refinement.richardson import (
    SAFETY_FACTOR,
    UNORDERED_SAFETY_FACTOR,
    extrapolate,
    held_to,
)
from verification.refinement.runs import Quantities, changes, run_at, time_errors

_EVENTS = {
    "wire.time_to_limit_s": "The wire reaches its limit",
    "strip.time_to_limit_s": "The strip reaches its limit",
    "bar.time_to_limit_s": "The bar reaches its limit",
    "failure.time_s": "The melt comes",
}


def with_error_bars(result: Result) -> Result:
    """A copy of `result` with each body's `peak_uncertainty_K`, from a few more solves.

    The bar is the sum of the mesh's part, from the levels either side, and the time path's, from
    a tighter tolerance. The bars of the times to a limit or a melt are added to `assumptions`.
    """
    return barred(result, Simulator())


def barred(result: Result, simulator: Simulator) -> Result:
    """`with_error_bars`, on a simulator that other solves share."""
    if any(body.peak_uncertainty_K is not None for body in result.bodies.values()):
        return result
    try:
        with portion(0.4 if result.envelope else 1):
            bars = error_bars(result, simulator)
        result = _marked(result, bars)
        messages = [*_limits_within_the_bars(result), *_without_a_bar(result, bars)]
        if result.envelope:
            with portion(0.6):
                envelope, doubts = _with_barred_ends(result.case, result.envelope, simulator)
            result, messages = replace(result, envelope=envelope), [*messages, *doubts]
    except (InputError, SolveError) as error:
        messages = [f"The peaks have no error bar, which needs other solves: {error}"]
    warn_of(messages)
    return replace(result, warnings=tuple(dict.fromkeys((*result.warnings, *messages))))


def _with_barred_ends(
    case: Case, envelope: Envelope, simulator: Simulator
) -> tuple[Envelope, list[str]]:
    """The hot ends decide the verdict, so they get bars of their own."""
    doubts: list[str] = []

    def with_bars(end: Extreme) -> Extreme:
        with portion(0.1):
            result = solve_quietly(case, end.inputs, simulator)
        with portion(0.4):
            result = _marked(result, error_bars(result, simulator))
        doubts.extend(f"envelope: {doubt}" for doubt in _limits_within_the_bars(result))
        return replace(end, wire=result.wire, strip=result.strip, bar=result.bar)

    high, strip_high = with_bars(envelope.high), envelope.strip_high
    if strip_high and case.limits.strip_C is not None:
        strip_high = high if strip_high.inputs == high.inputs else with_bars(strip_high)
    return replace(envelope, high=high, strip_high=strip_high), doubts


def error_bars(result: Result, simulator: Simulator | None = None) -> dict[str, float]:
    """For each peak and time that the other solves have too, by its name in `Result.quantities`."""
    if (result.case.solver.method, result.case.solver.grid) == ("fd", "thesis"):
        raise InputError("the thesis's grid has only one size.")
    if result.case.solver.method == "fd":
        return _by_way_of_the_elements(result)
    meshing = StudiedCase(result.case).meshing()
    cache: Cache = {Simulator: simulator} if simulator else {}
    found, levels = result.quantities(), meshing.levels_for_a_bar(result)
    own = meshing.settings
    time_level = 0 if len(levels) == 2 else own.level
    with portion(solves=len(levels)):
        # First, while the simulator still holds the run's own meshes.
        tighter = run_at(meshing, own._replace(level=time_level).tighter, cache)
        by_level = {
            level: found
            if level == own.level
            else run_at(meshing, own._replace(level=level), cache).quantities
            for level in levels
        }
    return _summed(
        _mesh_errors(by_level, own.level, meshing.highest_order),
        time_errors(by_level[time_level], tighter.quantities),
        meshing.unrefined_errors(result),
    )


def _mesh_errors(
    by_level: Mapping[int, Quantities], own: int, highest_order: float
) -> dict[str, float]:
    """The way from level `own` to the finest, and the finest's own error."""
    errors = {}
    for name, value in by_level[own].items():
        if all(name in each for each in by_level.values()):
            values = [each[name] for each in by_level.values()]
            errors[name] = SAFETY_FACTOR * abs(value - values[0]) + _finest(values, highest_order)
    return errors


def _finest(values: list[float], highest_order: float) -> float:
    """The error of the first of two or three levels."""
    if len(values) == 2:
        return float(UNORDERED_SAFETY_FACTOR * abs(values[1] - values[0]) / (2**highest_order - 1))
    return held_to(extrapolate([1, 2, 4], values), highest_order).uncertainty or 0.0


def _by_way_of_the_elements(result: Result) -> dict[str, float]:
    """For the finite differences: the way to the elements' answer, and that answer's own bar.

    Their own levels would not do. All can step over one short spike, and share a one-way coupling.
    """
    settings = {"method": "fem", "level": 1, "order": 2, "integration": "auto"}
    with portion(0.2):
        elements = solve_quietly(result.case, {f"solver.{key}": to for key, to in settings.items()})
    gaps = changes(result.quantities(), elements.quantities())
    return _summed(gaps, error_bars(elements))


def _summed(*parts: Quantities) -> dict[str, float]:
    """Over the quantities that every part has."""
    shared = [name for name in parts[0] if all(name in part for part in parts)]
    return {name: sum(part[name] for part in parts) for name in shared}


def _marked(result: Result, bars: Quantities) -> Result:
    stopped = result.stopped_at_s is not None  # the wire's peak is then an input
    wire = replace(result.wire, peak_uncertainty_K=None if stopped else bars.get("wire.peak_C"))
    strip = replace(result.strip, peak_uncertainty_K=bars.get("strip.peak_C"))
    bar = result.bar and replace(result.bar, peak_uncertainty_K=bars.get("bar.peak_C"))
    found = result.quantities()
    times = [
        f"{event} at {found[name]:.7g} s, with a discretisation error of ± {bars[name]:.2g} s."
        for name, event in _EVENTS.items()
        if name in bars
    ]
    assumptions = tuple(dict.fromkeys((*result.assumptions, *times)))
    return replace(result, wire=wire, strip=strip, bar=bar, assumptions=assumptions)


def _limits_within_the_bars(result: Result) -> Iterator[str]:
    for name, body in result.bodies.items():
        peak_C, limit_C, bar = body.peak_C, body.limit_C, body.peak_uncertainty_K
        if peak_C is not None and limit_C is not None and bar and abs(peak_C - limit_C) < bar:
            yield f"The {name}'s limit lies within its peak's error bar, so the verdict is unsure."


def _without_a_bar(result: Result, bars: Quantities) -> Iterator[str]:
    for name in result.quantities():
        if name in _EVENTS and name not in bars:
            yield f"{_EVENTS[name]} in this solve but not in every other, so that time is unsure."
        elif name.endswith("peak_C") and name not in bars:
            body = name.partition(".")[0]
            yield f"The {body} melts in one of the other solves, so the verdict is unsure."
