"""The reference strip against other solutions, and one time path against the other."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fem import Case
from verification.checks.runs import TIMES_S, ReferenceRun
from verification.checks.study import Family, Study

_RECORDED = "Recorded from separate scikit-fem and NGSolve models, whose rises agree to 0.002 K"
STRIP_RISES_K = (90.811, 58.513, 36.973)


def _studies() -> Iterator[Study]:
    run = ReferenceRun()
    recorded = partial(Study, tolerance=1e-3, relative=True, source=_RECORDED)
    for time, rise in zip(TIMES_S, STRIP_RISES_K, strict=True):
        found = partial(run.rise, "strip_contact_C", time)
        yield recorded(f"Strip, rise at {time} s", found, expected=rise, unit="K")
    yield recorded(
        "Strip, resistance",
        lambda: 1e3 * (run.result.strip.resistance_ohm or np.nan),
        expected=lambda: 1e3 * strip_resistance(run.case),
        unit="mΩ",
        source="Fourier series on the rectangle",
    )
    for coupling in ("semi-infinite", "finite"):
        yield Study(
            f"Reduced path against stepper, {coupling}",
            partial(_gap_between_paths, coupling),
            expected=0,
            tolerance=0.1,
            unit="%",
            source="The stepper, which integrates the unreduced equations",
        )


def strip_resistance(case: Case) -> float:
    """The mean potential of a central contact that feeds 1 A evenly, with the base at zero."""
    strip = case.strip
    k = 2 * np.pi * np.arange(1, 1_000_000) / strip.length
    half_contact = case.contact.area / strip.width / 2
    spreading = 2 * np.sum(np.sinc(k * half_contact / np.pi) ** 2 * np.tanh(k * strip.height) / k)
    resistivity = strip.material.resistivity(case.start_C)
    return float(resistivity * (strip.height + spreading) / (strip.length * strip.width))


def _gap_between_paths(coupling: str) -> float:
    reduced, stepped = (
        ReferenceRun({"contact.coupling": coupling, "solver.integration": path}).result.history
        for path in ("reduced", "stepper")
    )
    names = [name for name in reduced if name.startswith(("wire", "strip")) and name.endswith("_C")]
    gaps = [np.abs(reduced[name] - stepped[name]).max() / np.ptp(stepped[name]) for name in names]
    return float(100 * np.max(gaps))


FAMILY = Family(
    "reference",
    "The reference case",
    "The rise at the strip's contact is compared with recorded values, and the strip's resistance "
    "with a series. The case is then integrated by both time paths. Their gap is the largest "
    "over every second and every temperature history, as a share of that history's range.",
    _studies,
)
