"""Seeded draws from a case's distributions, and checks of them before any solve."""

from collections.abc import Callable, Iterator, Mapping
from hashlib import sha256
from math import log1p, sqrt
from typing import Any

import numpy as np
from scipy import stats

from fem.arrays import Array
from fem.errors import InputError
from fem.io.document_errors import fold
from fem.io.documents import lookup
from fem.standstill.case.case import Case
from fem.standstill.case.scatter import Distribution

Quantile = Callable[[Any], Array]
"""The value below which a given share of a distribution lies."""

_REAL_MASS = 1e-4
_LEAST_KEPT = 1e-6


def quantile_of(distribution: Distribution, place: str) -> Quantile:
    law, ends = _law(distribution), distribution.truncation
    below, up_to = law.cdf(ends)
    if not up_to - below >= _LEAST_KEPT:
        raise InputError(
            f"{place}: min and max leave almost none of the distribution. Check their unit."
        )
    return lambda share: np.clip(law.ppf(below + share * (up_to - below)), *ends)


def _law(distribution: Distribution) -> Any:
    match distribution.distribution, list(distribution.parameters.values()):
        case "normal", [mean, sd]:
            return stats.norm(mean, sd)
        case "lognormal", [mean, sd]:
            variance = log1p(sd / mean * sd / mean)
            return stats.lognorm(sqrt(variance), scale=mean * np.exp(-variance / 2))
        case "triangular", [low, mode, high]:
            return stats.triang((mode - low) / (high - low), low, high - low)
    low, high = distribution.parameters.values()
    return stats.uniform(low, high - low)


def draw(quantiles: Mapping[str, Quantile], samples: int, seed: int) -> dict[str, Array]:
    """Each key has a stream of its own, so neither the count nor other keys change its draws."""

    def shares(key: str) -> Array:
        name = int.from_bytes(sha256(fold(key).encode()).digest()[:8])
        # Raw bits, which numpy keeps the same across versions; the half keeps off 0 and 1.
        bits = np.random.PCG64([name, seed]).random_raw(samples) >> np.uint64(12)
        return np.asarray((bits + 0.5) / 2**52)

    return {key: quantile(shares(key)) for key, quantile in quantiles.items()}


def at_the_medians(case: Case, quantiles: Mapping[str, Quantile]) -> Case:
    try:
        return case.with_values({key: float(each(0.5)) for key, each in quantiles.items()})
    except InputError as error:
        raise InputError(f"{error} This is from the medians of [distributions].") from None


def cautions(case: Case, median: Case, quantiles: Mapping[str, Quantile]) -> Iterator[str]:
    document = case.to_document()
    if force := case.force:
        # A distribution of either key replaces the one that the case gives.
        given = document["contact"].get("force_N") or document["contact"]["total_force_N"]
        either = {"force_N": force.each_N, "total_force_N": force.total_N}
        document["contact"] |= dict.fromkeys(either, given) if isinstance(given, dict) else either
    for key, quantile in quantiles.items():
        place = f'distributions."{key}"'
        for end, upper in (("min", False), ("max", True)):
            if mass := _invalid_mass(median, key, quantile, upper):
                yield (
                    f"{place}: {float(f'{100 * mass:.2g}'):g} % of it is too "
                    f"{'high' if upper else 'low'} to be valid, and those samples will fail. "
                    f"Truncate it with {end}, or choose another distribution."
                )
        try:
            own = lookup(document, key)
        except InputError:
            continue
        low, high = quantile(_REAL_MASS), quantile(1 - _REAL_MASS)
        if isinstance(own, Mapping | list):
            yield f"{place}: each sample has one constant in place of the case's table."
        elif isinstance(own, int | float) and not 2 * low - high <= own <= 2 * high - low:
            yield (
                f"{place}: runs from {low:.3g} to {high:.3g}, far from the case's own {own:g}. "
                "Check its unit."
            )
    if "h_W_per_m2K" in median.to_document()["ambient"].keys() - document["ambient"].keys():
        yield 'distributions."ambient.h_W_per_m2K": a constant replaces the computed convection.'


def _invalid_mass(median: Case, key: str, quantile: Quantile, upper: bool) -> float:
    """The share of one tail that the case refuses, with the other keys at their medians."""

    def valid(tail: float) -> bool:
        try:
            median.with_values({key: float(quantile(1 - tail if upper else tail))})
        except InputError:
            return False
        return True

    refused, accepted = _REAL_MASS, 0.5
    if valid(refused):
        return 0.0
    while accepted > 1.002 * refused:
        middle = sqrt(refused * accepted)
        refused, accepted = (refused, middle) if valid(middle) else (middle, accepted)
    return refused
