"""Which input matters most, from cases that differ in that input alone."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from fem.decisions.batch import Row


@dataclass(frozen=True)
class Effect:
    """The span of the wire's peak in each group of cases that differ only in `key`."""

    key: str
    mean_span_K: float | None
    least_span_K: float | None
    greatest_span_K: float | None
    groups: int


def whole_peak(row: Row) -> float | None:
    """A run that a failure cut short has no peak to compare."""
    return row.wire.peak_C if row.wire and not row.failure else None


def rank(rows: Sequence[Row], keys: Sequence[str]) -> list[Effect]:
    """Largest first. A key that never changes alone has no spans, and comes last."""
    keys = [key for key in keys if key.lower() != "title"]
    cases = [
        ([repr(row.inputs.get(key)) for key in keys], peak)
        for row in rows
        if (peak := whole_peak(row)) is not None
    ]
    effects = []
    for j, key in enumerate(keys):
        groups: defaultdict[tuple[str, ...], dict[str, float]] = defaultdict(dict)
        for values, peak in cases:
            groups[(*values[:j], *values[j + 1 :])][values[j]] = peak
        spans = [max(g.values()) - min(g.values()) for g in groups.values() if len(g) > 1]
        least, greatest = min(spans, default=None), max(spans, default=None)
        effects.append(Effect(key, fmean(spans) if spans else None, least, greatest, len(spans)))
    return sorted(effects, key=lambda effect: (not effect.groups, -(effect.mean_span_K or 0)))
