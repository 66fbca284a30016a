"""What whoever signs the report should know first."""

from collections.abc import Iterator

from fem.atp.formulas.coefficient import CLASS_LIMITS
from fem.atp.geometry import Geometry
from fem.atp.record import Record
from fem.atp.steadiness import SteadyPart
from fem.atp.uncertainty import LEAST_COVERAGE, Uncertainty

_PLAUSIBLE_K = (0.05, 5.0)  # from vacuum panels to a bare wall


def cautions(
    test: Record, steady: SteadyPart | None, geometry: Geometry, found: Uncertainty | None, K: float
) -> Iterator[str]:
    file = test.file
    if steady:
        yield from (*steady.log.warnings, *steady.warnings)
    yield from geometry.notes
    if not _PLAUSIBLE_K[0] <= K <= _PLAUSIBLE_K[1]:
        yield f"K = {K:.3g} W/m²K is unlike any insulated body's. Check the units: m, W and K."
    if unused := sorted(test.limits.model_fields_set - test.limits_in_use.keys()):
        keys = ", ".join(f"steadiness.{key}" for key in unused)
        yield f"Not used, since there is no log with times: {keys}."
    if file.cable and file.method == "cooling":
        yield "The cable's loss was taken off the cooling power. Remove [cable] if it has no cable."
    if found is None:
        if file.uncertainty:
            yield "[uncertainty] is not used, since there is no [instruments]."
        return
    if exact := [f"body.{name}" for name, each in geometry.inputs.items() if not each.u]:
        yield f"Taken as exact, having no tolerance and no scatter: {', '.join(exact)}."
    if steady is None:
        yield "[steady] has no scatter of readings or of sensors, so the uncertainty leaves it out."
    elif min(len(steady.log.inside_names), len(steady.log.outside_names)) == 1:
        yield "A side has one sensor, so the uncertainty leaves out its spread of temperature."
    if found.coverage_factor < LEAST_COVERAGE:
        yield (
            f"k = {found.coverage_factor:g} gives less than the 95 % confidence that the text asks "
            f"for, so the limit is checked at k = {LEAST_COVERAGE}."
        )
    if not found.within_limit:
        yield (
            f"The expanded uncertainty, {found.checked_percent:.{found.percent_places}f} %, is "
            f"past the {found.limit_percent:g} % allowed for inside {file.method}."
        )
    for name in found.straddles:
        yield f"K ± U straddles the limit of class {name}, {CLASS_LIMITS[name]:.2f} W/m²K."
