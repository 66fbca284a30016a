"""The findings of `railtherm contact`, worded once for the terminal and the reports."""

from math import floor, log10

from fem.contact import ContactPosition, ForceRegression, Imprint, ThermalResistances
from verification.reports.words.numerals import significant

LABELS = {
    "area_mm2": "Area, mm²",
    "thermal_resistance_K_per_W": "Thermal resistance, K/W",
    "electrical_resistance_ohm": "Electrical resistance, Ω",
    "gaussian": "Gaussian",
    "model": "Model's profile",
}


def area(imprint: Imprint) -> list[str]:
    low, high = imprint.area_range_mm2
    chosen = "given" if "threshold" in imprint.record.settings else "automatic"
    return [
        f"Area: {significant(imprint.area_mm2)} mm², from {imprint.pixels:,} pixels at "
        f"{imprint.resolution_dpi:g} dpi.",
        f"Threshold: {imprint.threshold} ({chosen}). Moving it by a tenth of the contrast gives "
        f"{significant(low)} to {significant(high)} mm².",
    ]


def resistance(found: ThermalResistances) -> list[str]:
    lines = [
        f"Row {test.row}{f', {test.force_N:g} N' if test.force_N else ''}: "
        f"{_within(test.thermal_resistance_K_per_W, test.standard_uncertainty_K_per_W)} K/W"
        for test in found.tests
    ]
    if "uncertainty" in found.record.settings:
        return [*lines, "± is one standard uncertainty of the readings, not of the 1D method."]
    return [*lines, "The uncertainty is unknown, as the file has no [uncertainty]."]


def regression(found: ForceRegression) -> list[str]:
    lines = []
    for key, fit in found.fits.items():
        a, b = fit.coefficients.values()
        line = f"{significant(a, 4)} {'−' if b < 0 else '+'} {significant(abs(b), 4)} F"
        law = f"{significant(a, 4)} F^{b:.4g}" if fit.law == "power" else line
        quality = "undefined" if fit.r_squared is None else f"= {fit.r_squared:.3f}"
        lines.append(
            f"{LABELS[key]}: {law}, for F from {fit.tested_N[0]:g} to {fit.tested_N[1]:g} N; "
            f"R² {quality}{' in logarithms' * (fit.law == 'power')}, on {len(fit.values)} points."
        )
    return lines


def position(found: ContactPosition) -> list[str]:
    lines = [
        f"{LABELS[name]}: contact at {_within(fit.position_mm, fit.standard_uncertainty_mm)} mm; "
        f"rms residual {significant(fit.rms_residual_K, 2)} K."
        for name, fit in found.fits.items()
    ]
    lines.append("± is one standard uncertainty, from the scatter about the fit alone.")
    if "model" not in found.fits:
        lines.append("Late in a test the peak is not Gaussian. Give case and time_s for the model.")
    return lines


def _within(value: float, uncertainty: float | None) -> str:
    if not uncertainty:
        return significant(value, 4)
    places = min(1 - floor(log10(uncertainty)), 4)
    return " ± ".join(f"{round(x, places) + 0.0:.{max(places, 0)}f}" for x in (value, uncertainty))
