"""The wire's tension in words."""

from fem.standstill.case.case import Case
from fem.standstill.tension import BREAKING_LOADS_KN, tension_of


def tension_phrases(case: Case) -> list[str]:
    """One phrase if the case gives a tension, and none otherwise."""
    if (tension := tension_of(case)) is None:
        return []
    greatest = "up to " if case.wire.tension_kN and not case.wire.tension_kN.constant else ""
    stress = (
        f"{greatest}{tension.tension_kN:g} kN on {tension.section_mm2:.1f} mm² is "
        f"{tension.stress_MPa:.0f} MPa"
    )
    if (breaking := tension.breaking_load_kN) is None:
        sections = ", ".join(map(str, BREAKING_LOADS_KN))
        return [f"{stress}; the cold breaking load is known only for Cu of {sections} mm²"]
    share = tension.tension_kN / breaking
    broken = ": the wire may break even when cold" if share >= 1 else ""
    return [f"{stress}, {100 * share:.0f} % of the cold breaking load of {breaking:.1f} kN{broken}"]
