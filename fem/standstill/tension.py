"""The wire's tension against its cold strength, and the temperatures that railways allow it.

No law of strength against temperature or time is known here, and none is applied.
"""

from dataclasses import dataclass
from math import inf

from fem.standstill.case.case import Case
from fem.standstill.frozen import extremes

BREAKING_LOADS_KN = {80: 27.5, 100: 34.5, 107: 36.3, 120: 38.4, 150: 45.1}
"""Of new, cold wire of normal copper, by its section in mm²."""
BREAKING_SOURCE = "EN 50149 for normal Cu, as a wire maker tabulates it"
_COPPERS = ("Cu", "Cu-EN50149")


@dataclass(frozen=True)
class Threshold:
    """`secondary` where the figure was not read in the standard that sets it."""

    temperature_C: float
    meaning: str
    source: str
    secondary: bool = False


_THESIS, _ADIF = "Bausseron 2014, 2.1.1.1", "Notes on ADIF's standards"
WORKING_THRESHOLD = Threshold(90, "SNCF's working threshold for copper", _THESIS)
_ALLOY_LIMITS = {
    **dict.fromkeys(_COPPERS, Threshold(120, "SNCF's limit for copper under tension", _THESIS)),
    **{
        alloy: Threshold(150, f"The limit of {alloy} for 30 minutes at standstill", _ADIF, True)
        for alloy in ("CuAg0.1", "CuMg0.5")
    },
}


@dataclass(frozen=True)
class Tension:
    """Of one wire.

    Attributes:
        tension_kN: The greatest, if it varies.
        section_mm2: What wear has left.
        breaking_load_kN: Of that section, cold, at the new wire's breaking stress. None where
            the alloy or the new section is not tabulated.
    """

    tension_kN: float
    section_mm2: float
    stress_MPa: float
    breaking_load_kN: float | None


def tension_of(case: Case) -> Tension | None:
    """The greatest of the run."""
    if case.wire.tension_kN is None:
        return None
    keys, tension_kN = case.wire_keys, extremes(case.wire.tension_kN, case.current.duration)[1]
    left_mm2, breaking_kN = 1e6 * case.wire.area, None
    if case.wire.material.name in _COPPERS and keys.section_mm2 in BREAKING_LOADS_KN:
        new_mm2 = int(keys.section_mm2 or 0)
        breaking_kN = BREAKING_LOADS_KN[new_mm2] * min(left_mm2 / new_mm2, 1)
    return Tension(tension_kN, left_mm2, 1e3 * tension_kN / left_mm2, breaking_kN)


def breaks_cold(case: Case) -> bool:
    tension = tension_of(case)
    return tension is not None and tension.tension_kN >= (tension.breaking_load_kN or inf)


def alloy_limit(case: Case) -> Threshold | None:
    return _ALLOY_LIMITS.get(case.wire.material.name)
