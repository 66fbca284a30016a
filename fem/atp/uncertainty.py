"""The uncertainty of K: by the 2017 text, and by three other methods beside it."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from fem.atp.conditions import telling_digits
from fem.atp.formulas import propagation
from fem.atp.formulas.coefficient import UNCERTAINTY_LIMITS_PERCENT, straddled_classes
from fem.atp.formulas.propagation import Budget, MonteCarlo, Term, budget_2017
from fem.atp.formulas.quantities import Model, Quantity, sensitivities, values_of
from fem.atp.formulas.surfaces import ROOF_ERROR, Number, roof_perimeter
from fem.atp.geometry import BodyGeometry
from fem.atp.heat_balance import DIFFERENCE, FANS, INSIDE, POWER, HeatBalance, InsideLag
from fem.atp.keys import AtpFile, UncertaintySection

LEAST_COVERAGE = 1.96  # the text asks for a level of confidence of 95 % or more


@dataclass(frozen=True)
class Uncertainty:
    K: float
    coverage_factor: float
    limit_percent: float
    budget: Budget
    surface_u_m2: float
    lags: tuple[InsideLag, ...]
    zero_lag: Mapping[tuple[str, str], float]
    signed_u: float
    simulation: MonteCarlo
    overall_error_percent: float
    maximum_error_percent: float

    @property
    def expanded(self) -> float:
        return self.coverage_factor * self.budget.u

    @property
    def percent(self) -> float:
        return 100 * self.expanded / self.K

    @property
    def signed_percent(self) -> float:
        return 100 * self.coverage_factor * self.signed_u / self.K

    @property
    def simulated_percent(self) -> float:
        """Half the width of the Monte Carlo interval."""
        return 50 * (self.simulation.high - self.simulation.low) / self.K

    @property
    def confidence_percent(self) -> int:
        """Of a normal distribution, rounded down as in the text: 95 at k = 2, and 99 at k = 3."""
        return math.floor(100 * _probability(self.coverage_factor))

    @property
    def checked_percent(self) -> float:
        """What is held against the limit, which a small coverage factor must not help to meet."""
        return self.percent * max(1.0, LEAST_COVERAGE / self.coverage_factor)

    @property
    def within_limit(self) -> bool:
        return self.checked_percent <= self.limit_percent

    @property
    def percent_places(self) -> int:
        return telling_digits(self.checked_percent, 2, lambda x: x <= self.limit_percent)

    @property
    def straddles(self) -> tuple[str, ...]:
        return straddled_classes(self.K, self.expanded)

    def to_dict(self) -> dict[str, Any]:
        return {
            "standard_W_per_m2K": self.budget.u,
            "expanded_W_per_m2K": self.expanded,
            "coverage_factor": self.coverage_factor,
            "confidence_percent": self.confidence_percent,
            "limit_percent": self.limit_percent,
            "within_limit": self.within_limit,
            "straddles": list(self.straddles),
            "surface_u_m2": self.surface_u_m2,
            "budget": [self._line(term) for term in self.budget.terms],
            "lags": [asdict(lag) for lag in self.lags],
            "zero_lag": {f"{a} × {b}": r for (a, b), r in self.zero_lag.items()},
            "signed_gum": {"u": self.signed_u, "expanded_percent": self.signed_percent},
            "monte_carlo": {**asdict(self.simulation), "expanded_percent": self.simulated_percent},
            "overall_error_percent": self.overall_error_percent,
            "maximum_error_percent": self.maximum_error_percent,
        }

    def _line(self, term: Term) -> dict[str, Any]:
        figures = {k: getattr(term.quantity, k, None) for k in ("value", "type_a", "type_b", "u")}
        return {
            "name": term.name,
            **figures,
            "sensitivity": term.sensitivity,
            "correlation": term.correlation,
            "share_percent": self.budget.share_percent(term),
        }


def uncertainty_of(file: AtpFile, heat: HeatBalance, geometry: BodyGeometry) -> Uncertainty:
    def surface(x: Mapping[str, Number]) -> Number:
        return geometry.surface(x, heat.power(x), heat.difference(x))

    def coefficient(x: Mapping[str, Number]) -> Number:
        return heat.power(x) / (surface(x) * heat.difference(x))

    settings, measured = (
        file.uncertainty or UncertaintySection(),
        {**heat.inputs, **geometry.inputs},
    )
    inputs = measured | _roofs(heat, geometry, measured, separate=True)
    lags, zero_lag, k = heat.lags(), heat.zero_lag(), settings.coverage_factor
    lagged = {(lag.leader, INSIDE): lag.correlation for lag in lags}
    limited = measured | _roofs(heat, geometry, measured, separate=False)
    return Uncertainty(
        coefficient(values_of(inputs)),
        k,
        UNCERTAINTY_LIMITS_PERCENT[file.method],
        budget_2017(coefficient, inputs, lagged),
        budget_2017(surface, inputs, lagged).u,
        lags,
        zero_lag,
        propagation.signed_gum(coefficient, inputs, zero_lag),
        propagation.monte_carlo(
            coefficient,
            inputs,
            zero_lag,
            probability=_probability(k),
            trials=settings.trials,
            seed=settings.seed,
        ),
        *_older_errors(surface, heat, limited),
    )


def _probability(coverage_factor: float) -> float:
    return math.erf(coverage_factor / math.sqrt(2))


def _roofs(
    heat: HeatBalance, geometry: BodyGeometry, inputs: Mapping[str, Quantity], separate: bool
) -> dict[str, Quantity]:
    """A measured roof's P is a separate input. A derived one must go on following its sources."""
    x, roofs = values_of(inputs), {}
    for side, body in geometry.bodies(x, heat.power(x), heat.difference(x)).items():
        if body.crown_height_m is None:
            continue

        def perimeter(x: Mapping[str, Number], side: str = side) -> Number:
            return roof_perimeter(geometry.bodies(x, heat.power(x), heat.difference(x))[side])

        error = ROOF_ERROR * perimeter(x)
        if separate and f"{side}.width_m" in x:
            carried = budget_2017(perimeter, inputs).u
            roofs[f"{side}.roof_perimeter_m"] = Quantity(perimeter(x), carried, error)
        else:
            roofs[f"{side}.roof_formula_error_m"] = Quantity(0.0, 0.0, error)
    return roofs


def _older_errors(
    surface: Model, heat: HeatBalance, inputs: Mapping[str, Quantity]
) -> tuple[float, float]:
    """In per cent, from the tolerances alone. ΔS has every dimension at its worst."""
    x, limits = values_of(inputs), {name: each.tolerance for name, each in inputs.items()}
    slopes = sensitivities(surface, inputs, [name for name in x if name not in heat.inputs])
    return propagation.older_errors(
        100 * sum(abs(c) * limits[name] for name, c in slopes.items()) / surface(x),
        100 * (limits[POWER] + limits.get(FANS, 0.0)) / heat.power(x),
        100 * (limits[INSIDE] if INSIDE in x else limits[DIFFERENCE] / 2**0.5) / heat.difference(x),
    )
