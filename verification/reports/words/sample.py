"""A sampling in words, the same on the terminal and in the report."""

from collections.abc import Callable
from math import ceil, floor, log10

from fem import Sampling
from fem.decisions.sampling.statistics import Influence
from verification.reports.words.run import force_sentences, model


def percent(share: float, rounded: Callable[[float], int] = round) -> str:
    """Two digits of the share or of its complement, so that near certainty is not certainty."""
    nearest = round(100 * min(share, 1 - share), 12)
    places = max(1 - floor(log10(nearest)), 1) if nearest else 0
    return f"{rounded(100 * share * 10**places) / 10**places:.{places}f} %"


def interval(sampling: Sampling) -> str:
    low, high = sampling.probability_interval
    return f"{percent(low, floor)} to {percent(high, ceil)}"


def celsius(value: float | None, otherwise: str = "melts") -> str:
    return otherwise if value is None else f"{value:.1f} °C"


def peak(sampling: Sampling, wanted: int) -> str:
    return next(celsius(p.peak_C) for p in sampling.peak_percentiles if p.percent == wanted)


def effect(influence: Influence) -> str:
    if not influence.significant:
        return "not told from chance"
    return "more is hotter" if influence.rank_correlation > 0 else "more is cooler"


def finding(sampling: Sampling) -> str:
    limits = sampling.case.limits
    strip = "" if limits.strip_C is None else f" or the strip's of {limits.strip_C:g} °C"
    melted = f", {sampling.melted:,} of them by melting" if sampling.melted else ""
    failed = f" {sampling.failed:,} more failed, which widens that." if sampling.failed else ""
    return (
        f"{sampling.over_limit:,} of {sampling.samples - sampling.failed:,} samples exceed the "
        f"wire's limit of {limits.wire_C:g} °C{strip}{melted}. The probability is "
        f"{interval(sampling)}, at 95 % confidence.{failed}"
    )


def caveat(sampling: Sampling) -> str:
    laws = sampling.case.distributions.values()
    assumed = sum(not law.source for law in laws)
    return (
        "The interval covers the count of samples alone, not errors in the model, the mesh or the "
        "distributions. Inputs are drawn independently."
    ) + (f" Distributions assumed, with no source: {assumed} of {len(laws)}." if assumed else "")


def summary(sampling: Sampling) -> list[str]:
    peaks = ", ".join(f"P{each} {peak(sampling, each)}" for each in (5, 50, 95))
    width = max(map(len, sampling.inputs))
    ranks = [
        f"  {each.key:<{width}}  {each.rank_correlation:+.2f}  {effect(each)}"
        for each in sampling.ranking
    ]
    return [
        finding(sampling),
        f"The wire's peak: {peaks}.",
        *(["Rank correlation with the peak:", *ranks] if ranks else []),
        *force_sentences(sampling.force),
        caveat(sampling),
        f"From {sampling.case.origin} and seed {sampling.seed}, with the {model(sampling.case)}.",
    ]
