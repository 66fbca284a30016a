"""The verdict, the peak and the times of events, on cases whose answers are closed forms."""

from collections.abc import Callable, Iterator, Mapping
from math import exp, log1p, nan, pi
from typing import Any

from scipy.optimize import brentq

from verification.checks import runs as bare
from verification.checks.runs import AIR_C, WIRE_CAPACITY, ReferenceRun, bare_run, joule
from verification.checks.study import Family, Study

_TOP_A, _RAMP_S, _H = 1000.0, 600.0, 25.0
_LAG_S = WIRE_CAPACITY / (_H * pi * bare.DIAMETER)
_MARGIN_K = 0.2
_RAMP = "The closed form of an evenly heated wire under a falling current"
_INSULATED = "The closed form of an insulated body"


def _studies() -> Iterator[Study]:
    for path in ("reduced", "stepper"):
        yield from _between_outputs(path)
    yield from _strip_limit()
    for path in ("auto", "stepper"):  # near a melt, the reduced path may hand over
        yield from _melt(path)
    yield from _envelope()


def _ramp_rise(time: float) -> float:
    """τθ′ + θ = u(t), with u quadratic, is met by u − τu′ + τ²u″ less a decaying start."""

    def following(t: float) -> float:
        left, lag = 1 - t / _RAMP_S, _LAG_S / _RAMP_S
        return left**2 + 2 * lag * left + 2 * lag**2

    steady = joule(_TOP_A) * _LAG_S / WIRE_CAPACITY
    return steady * (following(time) - following(0) * exp(-time / _LAG_S))


def _ramp_peak() -> tuple[float, float]:
    """The time at which the wire loses what it makes, and its temperature then."""
    time = brentq(
        lambda t: joule(_TOP_A * (1 - t / _RAMP_S)) - WIRE_CAPACITY * _ramp_rise(t) / _LAG_S,
        0,
        _RAMP_S,
    )
    return float(time), AIR_C + _ramp_rise(time)


def _ramp(limit_C: float, others: Mapping[str, Any]) -> ReferenceRun:
    """Its history holds only the start and the end, at which the wire is far below its peak."""
    current = {"points": [[0, _TOP_A], [_RAMP_S, 0]], "interpolation": "linear"}
    values = {"output.interval_s": _RAMP_S, "limits.wire_C": limit_C, "solver.level": 1, **others}
    return bare_run(current, {"h_W_per_m2K": _H}, values)


def _between_outputs(path: str) -> Iterator[Study]:
    peak_s, peak_C = _ramp_peak()
    safe, critical, early = (
        _ramp(peak_C + margin, {"solver.integration": path})
        for margin in (_MARGIN_K, -_MARGIN_K, -20)
    )
    yield number_study(
        f"Peak between output times, {path}",
        lambda: (safe.result.wire.peak_C or nan) - AIR_C,
        peak_C - AIR_C,
        "K",
        _RAMP,
    )
    yield _verdict(f"Limit just over the peak, {path}", safe, "safe", _RAMP)
    yield _verdict(f"Limit just under the peak, {path}", critical, "critical", _RAMP)
    yield number_study(
        f"Wire's time to its limit, {path}",
        lambda: early.result.wire.time_to_limit_s,
        brentq(lambda t: AIR_C + _ramp_rise(t) - (peak_C - 20), 0, peak_s),
        "s",
        _RAMP,
    )


def _strip_limit() -> Iterator[Study]:
    amperes, ohms, duration = 100.0, 0.02, 600.0
    rate = ohms * amperes**2 / bare.STRIP_CAPACITY

    def run(rise: float) -> ReferenceRun:
        values = {"contact.electrical_resistance_ohm": ohms, "limits.strip_C": AIR_C + rise}
        return bare_run({"amperes": amperes, "duration_s": duration}, {"h_W_per_m2K": 0}, values)

    over, under = (run(rate * duration + margin) for margin in (_MARGIN_K, -_MARGIN_K))
    yield _verdict("Strip's limit just over its peak", over, "safe", _INSULATED)
    yield _verdict("Strip's limit just under its peak", under, "critical", _INSULATED)
    yield number_study(
        "Strip's time to its limit",
        lambda: under.result.strip.time_to_limit_s,
        duration - _MARGIN_K / rate,
        "s",
        _INSULATED,
    )


def _melt(path: str) -> Iterator[Study]:
    """The resistivity grows from its value at 20 °C, so the rise is exponential."""
    amperes, slope, melting_C = 3000.0, 0.004, 1000.0
    values = {
        "wire.material.resistivity_slope_per_K": slope,
        "wire.material.melting_point_C": melting_C,
        "limits.wire_C": 900,
        "solver.integration": path,
    }
    ambient = {"temperature_C": 20, "h_W_per_m2K": 0}
    run = bare_run({"amperes": amperes, "duration_s": 600}, ambient, values)
    yield _verdict(f"A wire that melts, {path}", run, "critical", _INSULATED)
    yield number_study(
        f"Time to the melt, {path}",
        lambda: run.result.failure.time_s if run.result.failure else None,
        *(
            log1p(slope * (melting_C - 20)) * WIRE_CAPACITY / (slope * joule(amperes)),
            "s",
            _INSULATED,
        ),
    )


def _envelope() -> Iterator[Study]:
    """The rise goes as the current's square. The case's own current is the middle one."""
    rise = _ramp_peak()[1] - AIR_C
    low, high = 0.9, 1.1

    def run(scale: float, margin: float) -> ReferenceRun:
        return _ramp(AIR_C + scale**2 * rise + margin, {"envelope": {"current.scale": [low, high]}})

    yield _verdict("Envelope wholly under the limit", run(high, _MARGIN_K), "safe", _RAMP)
    yield _verdict("Envelope's hot end over the limit", run(high, -_MARGIN_K), "study", _RAMP)
    yield _verdict("Envelope's cool end under the limit", run(low, _MARGIN_K), "study", _RAMP)
    yield _verdict("Envelope wholly over the limit", run(low, -_MARGIN_K), "critical", _RAMP)


def _verdict(name: str, run: ReferenceRun, right: str, source: str) -> Study:
    return Study(
        f"{name}, is {right}",
        lambda: float(run.result.verdict == right),
        expected=1,
        tolerance=0,
        source=source,
    )


def number_study(
    name: str,
    found: Callable[[], float | None],
    expected: float | Callable[[], float],
    unit: str,
    source: str,
) -> Study:
    """An event that the run missed has no time, which fails the study."""
    return Study(
        name,
        lambda: nan if (value := found()) is None else value,
        expected=expected,
        tolerance=1e-3,
        relative=True,
        unit=unit,
        source=source,
    )


FAMILY = Family(
    "verdicts",
    "The verdict",
    "Each limit is set 0.2 K to one side of a peak that is known exactly. A study of a verdict "
    "has the value 1 if the run gives the verdict in its name, and 0 if it does not.",
    _studies,
)
