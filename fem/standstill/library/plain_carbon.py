"""What plain carbon's contact is assumed to be, where only impregnated carbon's was tested."""

from dataclasses import replace

from fem.standstill.library.laws import ForceLaw

PLAIN, IMPREGNATED = "carbon", "carbon-impregnated"
LEAST_FORCE_N = 60.0
"""Plain carbon ran hotter at 30 N, and the same at this force (Bausseron 2014, 3.5.1.3)."""


def as_impregnated(law: ForceLaw) -> ForceLaw:
    above = (point for point in law.points if point[0] > LEAST_FORCE_N)
    return replace(
        law,
        points=((LEAST_FORCE_N, float(law(LEAST_FORCE_N))), *above),
        source=(
            f"Assumed: impregnated carbon's value, as the two ran alike at {LEAST_FORCE_N:g} N "
            f"(Bausseron 2014, 3.5.1.3). {law.source}"
        ),
        assumed=True,
        basis="assumed",
        least_N=LEAST_FORCE_N,
    )
