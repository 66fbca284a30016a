"""A grid study in words, the same on the terminal and in the reports."""

from collections.abc import Mapping

from verification.refinement.levels import Refinement
from verification.refinement.richardson import Convergence
from verification.reports.words.columns import aligned

HEADER = ("Quantity", "Finest", "Behaviour", "Order", "Extrapolated", "Uncertainty")


def number(value: float | None, digits: int = 7) -> str:
    return "–" if value is None else f"{value:.{digits}g}"


def row(name: str, study: Convergence) -> tuple[str, ...]:
    finest, limit = number(study.values[0]), number(study.extrapolated)
    uncertainty = "–" if study.uncertainty is None else f"± {study.uncertainty:.2g}"
    return name, finest, study.behaviour, number(study.order, 3), limit, uncertainty


def summary(quantities: Mapping[str, Convergence]) -> list[str]:
    return aligned([HEADER, *(row(name, study) for name, study in quantities.items())])


def level_sentence(study: Refinement) -> str:
    return " ".join([_level_needed(study), *study.left_out])


def _level_needed(study: Refinement) -> str:
    level, accuracy = study.level_needed, f"{study.accuracy_K:g} K"
    if level is None:
        return f"No level can be named for {accuracy}: a temperature is not yet converging."
    how = (
        ", by extrapolation (it may pass the size limit)"
        if level > study.mesh_runs[0].settings.level
        else ""
    )
    return (
        f"Level {level} puts the mesh's error within {accuracy}{how}. "
        f"The input is set to level {study.settings.level}."
    )
