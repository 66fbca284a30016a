"""The published figures. A topic is a module with a `TITLE` and `compare()`, listed below."""

from importlib import import_module

from fem.errors import InputError
from verification.validation.rows import Topic

TOPICS = (
    "gradient",
    "properties",
    "alloys",
    "regression",
    "strip_resistance",
    "dimensionless",
    "line_ratings",
    "bench_scores",
    "models",
    "atp_surfaces",
    "atp_uncertainty",
    "monte_carlo",
)


def compare_topics(only: str | None = None) -> tuple[Topic, ...]:
    """Every topic, or those whose name or title holds some text."""
    modules = {name: import_module(f"{__name__}.{name}") for name in TOPICS}
    text = (only or "").strip().casefold()
    chosen = [each for name, each in modules.items() if text in f"{name} {each.TITLE}".casefold()]
    if not chosen:
        raise InputError(f"only: no topic holds '{only}'. Choose from: {', '.join(TOPICS)}.")
    return tuple(module.compare() for module in chosen)
