"""The published figures: each topic's name, its title, and the function that compares it."""

from collections.abc import Callable

from fem.errors import InputError
from verification.validation.rows import Topic
from verification.validation.topics import (
    atp_surfaces,
    atp_uncertainty,
    dimensionless,
    line_ratings,
    models,
    monte_carlo,
    thesis_bench,
    thesis_runs,
    twenty_tests,
)

TOPICS: dict[str, tuple[str, Callable[[], Topic]]] = {
    "twenty_tests": (twenty_tests.TITLE, twenty_tests.compare),
    "gradient": (thesis_runs.GRADIENT, thesis_runs.gradient),
    "properties": (thesis_runs.PROPERTIES, thesis_runs.properties),
    "alloys": (thesis_runs.ALLOYS, thesis_runs.alloys),
    "regression": (thesis_bench.REGRESSION, thesis_bench.regression),
    "strip_resistance": (thesis_bench.STRIP_RESISTANCE, thesis_bench.strip_resistance),
    "dimensionless": (dimensionless.TITLE, dimensionless.compare),
    "line_ratings": (line_ratings.TITLE, line_ratings.compare),
    "bench_scores": (thesis_bench.BENCH_SCORES, thesis_bench.bench_scores),
    "models": (models.TITLE, models.compare),
    "atp_surfaces": (atp_surfaces.TITLE, atp_surfaces.compare),
    "atp_uncertainty": (atp_uncertainty.TITLE, atp_uncertainty.compare),
    "monte_carlo": (monte_carlo.TITLE, monte_carlo.compare),
}


def compare_topics(only: str | None = None) -> tuple[Topic, ...]:
    """Every topic, or those whose name or title holds some text."""
    text = (only or "").strip().casefold()
    chosen = [
        make for name, (title, make) in TOPICS.items() if text in f"{name} {title}".casefold()
    ]
    if not chosen:
        raise InputError(f"only: no topic holds '{only}'. Choose from: {', '.join(TOPICS)}.")
    return tuple(make() for make in chosen)
