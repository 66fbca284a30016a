"""A rigid bar, a settled cycle and a hollowed strip, each against an answer found another way."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import skfem

from fem import Boundary, Case, Problem, solve
from fem.arrays import Array
from verification.checks.runs import ReferenceRun
from verification.checks.study import Family, Study

_H, _AMPERES, _SETTLED_S = 10.0, 300.0, 30_000.0
_BURST_S, _PERIOD_S, _HARMONICS = 20.0, 360.0, 400_000
_HOLLOW_MM = [(-350, 30), (-250, 28), (-100, 12), (60, 12), (200, 29), (350, 30)]
_HOLLOW_S = 600.0

_ALL_TO_THE_WIRE = {
    "solver.model": "1d",
    "contact.coupling": "finite",
    "contact.thermal_resistance_K_per_W": 1e12,
    "contact.wire_fraction": 1,
    "contact.electrical_resistance_ohm": 2e-4,
    "wire.arm_length_m": 2,
}
_BAR = {
    "material": {"base": "Al-6101", "resistivity_slope_per_K": 0},
    "section_mm2": 2200,
    "perimeter_mm": 400,
}


def _made_over_the_strip_W(case: Case) -> float:
    """In the 1d model, the whole current runs that length of the wire."""
    own_ohm = float(case.wire.material.resistivity(20.0)) * case.strip.width / case.wire.area
    return float((case.contact.electrical_resistance.first + own_ohm) * _AMPERES**2)


def coupled_fins_K(case: Case) -> Array:
    """The steady rises of the wire and of the bar over the strip, with the current from both sides.

    Along each arm, K θ'' = G θ − q, where θ holds both rises. It parts into two modes, each a fin.
    """
    assert case.bar
    wire, bar, width = case.wire, case.bar, case.strip.width
    areas = np.array([wire.area, bar.area])
    K = areas * [float(each.material.conductivity(20.0)) for each in (wire, bar)]
    conductances = areas / [float(each.material.resistivity(20.0)) for each in (wire, bar)]
    q = (_AMPERES / 2 / conductances.sum()) ** 2 * conductances
    perimeters = np.array([2 * np.sqrt(np.pi * wire.area), bar.perimeter])
    G = np.diag(_H * perimeters) + bar.clamp * np.array([[1, -1], [-1, 1]])
    squares, modes = np.linalg.eig(G / K[:, None])
    rates = np.sqrt(squares.real)
    arms = (
        2 * K[:, None] * (modes * rates * np.tanh(rates * wire.arm_length)) @ np.linalg.inv(modes)
    )
    over_the_strip = width * G - np.diag([_H * case.contact.area, 0])
    made = np.array([_made_over_the_strip_W(case), width * q[1] / 3]) + arms @ np.linalg.solve(G, q)
    return np.asarray(np.linalg.solve(over_the_strip + arms, made).real)


def settled_cycle_K(case: Case) -> float:
    """The wire's rise at the end of a burst, as the sum of its response to each harmonic."""
    wire, width = case.wire, case.strip.width
    s = 2j * np.pi * np.arange(_HARMONICS) / _PERIOD_S
    kA = float(wire.material.conductivity(20.0)) * wire.area
    taken = (
        _H * 2 * np.sqrt(np.pi * wire.area) + s * float(wire.material.capacity(20.0)) * wire.area
    )
    arms = 2 * np.sqrt(kA * taken) * np.tanh(np.sqrt(taken / kA) * wire.arm_length)
    q = float(wire.material.resistivity(20.0)) * (_AMPERES / 2) ** 2 / wire.area
    made = _made_over_the_strip_W(case) + arms * q / taken
    responses = made / (width * taken - _H * case.contact.area + arms)
    shares = np.r_[_BURST_S, 2 * np.expm1(s[1:] * _BURST_S) / s[1:]] / _PERIOD_S
    return float((shares * responses).real.sum())


def hollow_as_a_problem_K(case: Case) -> float:
    """The strip's rise under its contact, on triangles that share no line with the case's mesh."""
    strip, middle, half = case.strip, case.contact.offset, case.contact.width / 2
    bends, heights = np.transpose(_HOLLOW_MM) / 1e3
    away = np.r_[0, np.geomspace(half / 40, strip.length, 44)]
    within = half - away[away < 0.8 * half]
    x = middle + np.r_[0, within, -within, half + away, -half - away]
    x = np.unique(np.r_[x[abs(x) < strip.length / 2], bends])
    mesh = skfem.MeshTri.init_tensor(
        x, 1 - np.r_[np.geomspace(1, half / 40 / heights.min(), 32), 0]
    )
    along, up = mesh.p[:, mesh.facets].mean(axis=1)
    outer, touches = mesh.f2t[1] < 0, (up == 1) & (abs(along - middle) < half)
    groups = {"contact": touches, "base": up == 0, "rest": outer & ~touches & (up > 0)}
    mesh = skfem.MeshTri(
        mesh.p * [np.ones(mesh.nvertices), np.interp(mesh.p[0], bends, heights)], mesh.t
    )

    amperes = float(case.current.amperes.first)
    flux = case.contact.electrical_resistance.first * amperes**2 / (2 * half * strip.width)
    air = partial(Boundary, h_W_per_m2K=_H, ambient_C=case.start_C)
    problem = Problem(
        mesh.with_boundaries({name: np.flatnonzero(own) for name, own in groups.items()}),
        {"all": strip.material},
        {
            "contact": Boundary(current_A=amperes, flux_W_per_m2=flux),
            "base": air(potential_V=0),
            "rest": air(),
        },
        faces=air(),
        thickness_m=strip.width,
        end_s=_HOLLOW_S,
        initial_C=case.start_C,
    )
    top = middle, float(np.interp(middle, bends, heights))
    return (solve(problem).at(top).temperature_C or 0) - case.start_C


def _bar_studies() -> Iterator[Study]:
    for clamp in (1, 50, 1e9):
        run = ReferenceRun(
            {
                **_ALL_TO_THE_WIRE,
                "bar": {**_BAR, "clamp_W_per_mK": clamp},
                "current": {"amperes": _AMPERES, "duration_s": _SETTLED_S},
                "output.interval_s": 1000,
            }
        )
        for number, body in enumerate(("wire", "bar")):
            yield Study(
                f"Bar with a clamp of {clamp:g} W/mK, steady rise of the {body}",
                partial(run.rise, f"{body}_contact_C", _SETTLED_S),
                expected=partial(lambda run, n: float(coupled_fins_K(run.case)[n]), run, number),
                tolerance=1e-3,
                relative=True,
                unit="K",
                source="Two coupled fins, by their modes",
            )


def _studies() -> Iterator[Study]:
    yield from _bar_studies()
    burst = {"amperes": _AMPERES, "duration_s": _BURST_S, "rest_s": _PERIOD_S - _BURST_S}
    cycle = ReferenceRun({**_ALL_TO_THE_WIRE, "current": {**burst, "repeat": "settled"}})
    yield Study(
        "Settled cycle, the wire's greatest rise",
        lambda: (cycle.result.wire.peak_C or 0) - cycle.case.start_C,
        expected=lambda: settled_cycle_K(cycle.case),
        tolerance=1e-3,
        relative=True,
        unit="K",
        source="The fin's Fourier series in time",
    )
    hollow = ReferenceRun(
        {
            **_ALL_TO_THE_WIRE,
            "contact.area_mm2": 20,
            "contact.offset_mm": 40,
            "contact.wire_fraction": 0,
            "contact.electrical_resistance_ohm": 0.004,
            "strip.heights_mm": _HOLLOW_MM,
            "strip.wear": "worn",
            "current": {"amperes": 100, "duration_s": _HOLLOW_S},
        }
    )
    yield Study(
        "Hollowed strip, rise under the contact",
        partial(hollow.rise, "strip_contact_C", _HOLLOW_S),
        expected=lambda: hollow_as_a_problem_K(hollow.case),
        tolerance=1e-3,
        relative=True,
        unit="K",
        source="The same shape, solved as a problem on a mesh of its own",
    )


FAMILY = Family(
    "charging",
    "Rigid bars, cycles and worn strips",
    "The reference case's wire takes all the contact's heat from 300 A. Under a bar it runs until "
    "it is steady, with a loose, a middling and a perfect clamp. Alone, it takes bursts of 20 s in "
    "every 6 minutes until they settle. Last, a strip that is worn from 30 to 12 mm takes all the "
    "heat from 100 A for 10 minutes.",
    _studies,
)
