"""What a result assumes of the air, and where that may flatter it, in words."""

from collections.abc import Iterator, Mapping

from fem.heat_transfer.correlations.air import air_at
from fem.heat_transfer.correlations.catalogue import CORRELATIONS
from fem.heat_transfer.exposure import WIND_LAWS
from fem.standstill.air import convection_laws
from fem.standstill.case.case import Case
from fem.standstill.frozen import extremes, frozen_h, lags_behind_the_air

_NEGLIGIBLE = 1e-3
"""As a share of the rise."""
_WIND_LAWS = {
    "cigre": "Its angle counts by CIGRE TB 601's law for a smooth conductor, on the strip too, and "
    "h is the larger of natural and forced convection.",
    "thesis": "Its angle counts by the thesis's law, and natural and forced convection are "
    "blended. In a light or slanting wind, that runs cooler than CIGRE TB 601 and IEEE 738.",
}


def air_assumptions(case: Case, frozen: tuple[float, float] | None) -> Iterator[str]:
    ambient = case.ambient
    if ambient.h is not None:
        yield f"Every exposed surface convects with the given h of {ambient.h:g} W/m²K."
    else:
        yield from _computed_h(case, frozen)
    if ambient.radiation:
        yield "Both bodies radiate to surroundings at the air's temperature."
    else:
        yield "Radiation is left out, which is cautious for a body warmer than its surroundings."
    if ambient.sunny:
        yield "The sun is overhead: it falls on the wire's breadth and on the strip's top."
    else:
        yield "There is no sun, which is not cautious for a wire in the open by day."


def air_cautions(case: Case, peaks_C: Mapping[str, float]) -> Iterator[str]:
    if case.ambient.h is not None:
        return
    if case.ambient.wind.values.any():
        yield from _wind_range(case)
        yield from _assumed_cross_wind(case, peaks_C)
    if case.ambient.frozen and not case.ambient.temperature_C.constant:
        yield from _warming_air(case, peaks_C)


def _computed_h(case: Case, frozen: tuple[float, float] | None) -> Iterator[str]:
    ambient = case.ambient
    if frozen:
        calmest = extremes(ambient.wind, case.current.duration)[0]
        yield (
            f"Convection is frozen at {frozen[0]:.3g} W/m²K on the wire and {frozen[1]:.3g} W/m²K "
            f"on the strip. These hold in the run's calmest wind, {calmest:.3g} m/s, and at a "
            "smaller rise than each body has on the way to its peak, so the peaks err on the hot "
            "side. The times to a limit may not."
        )
    else:
        yield "Convection, natural and forced, is computed from each point's own temperature."
    yield (
        f"The wire's correlations are {ambient.natural_correlation} in still air and "
        f"{ambient.forced_correlation} in wind. The strip's are those of plates and of a bar."
    )
    if ambient.wind.values.any():
        best = "" if ambient.wind_angle_given else ", which is assumed and cools the wire most"
        yield (
            f"The wind blows at {ambient.wind_angle_deg:g}° to the wire{best}. "
            f"{_WIND_LAWS[ambient.wind_law]}"
        )


def _wind_range(case: Case) -> Iterator[str]:
    """Checked once, at the strongest wind: in a lull, natural convection takes over."""
    ambient = case.ambient
    Re = air_at(case.start_C).reynolds(ambient.wind.values.max(), case.wire.diameter_in_air)
    for fault in CORRELATIONS[ambient.forced_correlation].check_range({"Re": Re})[1]:
        yield f"ambient.forced_correlation: in the strongest wind, {fault}"


def _assumed_cross_wind(case: Case, peaks_C: Mapping[str, float]) -> Iterator[str]:
    """Said where the verdict may hang on it: a rise grows at most as h falls."""
    share = float(WIND_LAWS[case.ambient.wind_law].on_wire(0.0))
    wire_C, air_C = peaks_C["wire"], extremes(case.ambient.temperature_C, case.current.duration)[0]
    worst_C = air_C + (wire_C - air_C) / share
    if not case.ambient.wind_angle_given and wire_C < case.limits.wire_C <= worst_C:
        yield (
            "ambient.wind_angle_deg: not given, so the wind is taken across the wire, where it "
            f"cools most. Along the wire it gives {share:.0%} of that h, and the wire may then "
            "pass its limit. Give the angle, or 0 if it is not known."
        )


def _warming_air(case: Case, peaks_C: Mapping[str, float]) -> Iterator[str]:
    lags = lags_behind_the_air(case, frozen_h(case, *convection_laws(case)))
    limits_C = case.limits.wire_C, case.limits.strip_C
    for name, lag, limit_C in zip(("wire", "strip"), lags, limits_C, strict=True):
        peak_C = peaks_C[name]
        if lag > _NEGLIGIBLE * (peak_C - case.start_C):
            decisive = limit_C is not None and peak_C < limit_C <= peak_C + lag
            yield (
                f"ambient.convection: warming air heats the {name}, and then the low frozen h is "
                f"not cautious. Its peak may be up to {lag:.2g} K too cool"
                f"{', which could pass its limit' if decisive else ''}. Use 'local'."
            )
