"""The electrical resistances that the twenty tests imply, and each test left out in turn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import exp, sqrt

import numpy as np

from verification.validation.bench_tests import AIR_C, Response

COVERAGE = 0.9


@dataclass(frozen=True)
class Inferred:
    """The resistance by force; and the bench's centre and interval, as multiples of it."""

    ohms: Mapping[float, float]
    centre: float
    low: float
    high: float
    geometric_deviation: float
    tests: int


def infer(tests: Sequence[Response]) -> Inferred:
    """From tests that are all worn, or all new.

    The worn have a level at each force, and one pooled deviation. The new keep the published
    resistances, and have one level about those.
    """
    from scipy.special import stdtrit

    forces = np.array([each.test.force_N for each in tests])
    logs = np.log([each.implied_ohm for each in tests])
    if tests[0].test.worn:
        ohms = {float(force): exp(logs[forces == force].mean()) for force in np.unique(forces)}
        counts = [int(np.sum(forces == force)) for force in ohms]
    else:
        ohms, counts = {each.test.force_N: each.library_ohm for each in tests}, [len(tests)]
    ratios = logs - np.log([ohms[force] for force in forces])
    centre, freedom = ratios.mean(), len(tests) - len(counts)
    deviation = sqrt(np.sum((ratios - centre) ** 2) / freedom)
    # Student's prediction interval, for the level that has the fewest tests.
    reach = stdtrit(freedom, (1 + COVERAGE) / 2) * deviation * sqrt(1 + 1 / min(counts))
    multiples = exp(centre), exp(centre - reach), exp(centre + reach)
    return Inferred(ohms, *multiples, exp(deviation), len(tests))


@dataclass(frozen=True)
class Prediction:
    """Of one test, from the others. Temperatures are the top's peak while the test ran."""

    test: str
    coupling: str
    doubtful: bool
    measured_C: float
    predicted_C: float
    low_C: float
    high_C: float
    measured_stop_s: float | None
    predicted_stop_s: float | None
    error_percent: float
    """On the rise."""
    inside: bool


def left_out(one: Response, tests: Sequence[Response], coupling: str) -> Prediction:
    test = one.test
    found = infer([each for each in tests if each is not one and each.test.worn == test.worn])
    ohms = found.ohms[test.force_N]
    peak_C, low_C, high_C = (one.peak_C(ohms * factor) for factor in (1, found.low, found.high))
    return Prediction(
        test=test.label,
        coupling=coupling,
        doubtful=test.doubtful,
        measured_C=test.peak_C,
        predicted_C=peak_C,
        low_C=low_C,
        high_C=high_C,
        measured_stop_s=test.until_s if test.stopped else None,
        predicted_stop_s=one.stop_s(ohms),
        error_percent=100 * (peak_C - test.peak_C) / (test.peak_C - AIR_C),
        inside=low_C <= test.peak_C <= high_C,
    )
