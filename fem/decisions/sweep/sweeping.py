"""One case over a grid of values, or over a table of cases."""

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from statistics import fmean
from typing import Any

from fem.decisions.batch import Row, run_batch
from fem.decisions.sweep.cases import Listed, read_listed
from fem.decisions.sweep.plan import MOST_CASES, plan
from fem.display.charts import Chart, Charts, Curve, literal
from fem.display.shown import Plotted
from fem.display.tables import Table, table
from fem.errors import InputError, warn_of
from fem.io.output import PathLike
from fem.io.taken import GivenKeys, Taken, table_keys
from fem.standstill.case.case import Case, as_case
from fem.standstill.case.force import FORCE_KEYS, force_key
from fem.standstill.simulator import versions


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


_MOST_WARNINGS = 8


def _counted(verdicts: Iterable[str | None]) -> dict[str, int]:
    found = Counter(verdict or "error" for verdict in verdicts)
    return {name: found[name] for name in ("safe", "study", "critical", "error")}


@dataclass(frozen=True)
class Sweep(Plotted):
    """A `case` solved with many sets of values.

    Attributes:
        rows: A `Row` for each set, in order.
        table: The name of the file of cases, if there is one.
        warnings, versions: What to check, and the software that was used.
        taken: How the file of cases was read.
    """

    case: Case
    rows: Sequence[Row] = field(repr=False)
    table: str | None
    warnings: tuple[str, ...]
    versions: Mapping[str, str] = field(repr=False)
    taken: tuple[Taken, ...] = field(default=(), repr=False)

    @cached_property
    def keys(self) -> list[str]:
        return list(dict.fromkeys(key for row in self.rows for key in row.inputs))

    @cached_property
    def ranking(self) -> list[Effect]:
        """The keys by their effect on the wire's peak, largest first."""
        return rank(self.rows, self.keys)

    @property
    def counts(self) -> dict[str, int]:
        """How many rows have each verdict, or an error."""
        return _counted(row.verdict for row in self.rows)

    @property
    def ranged(self) -> bool:
        return any(row.range for row in self.rows)

    @property
    def decided_counts(self) -> dict[str, int]:
        """The same by each row's range, where it has one."""
        return _counted(row.decided for row in self.rows)

    def to_dict(self) -> dict[str, Any]:
        """The object that `railtherm sweep --json` prints."""
        return {
            "rows": [_row(row) for row in self.rows],
            "counts": self.counts,
            **({"range_counts": self.decided_counts} if self.ranged else {}),
            "ranking": [asdict(effect) for effect in self.ranking],
            "case": self.case.origin,
            "table": self.table,
            "warnings": list(self.warnings),
            "versions": dict(self.versions),
        }

    def _headline(self) -> str:
        worst_first, found = ("critical", "error", "study", "safe"), self.decided_counts
        counts = ", ".join(f"{found[name]} {name}" for name in worst_first if found[name])
        if self.ranged:
            return f"{counts} over the range"
        return f"{counts} as given only: ranges are not computed" if found["safe"] else counts

    def _facts(self) -> dict[str, Any]:
        return {"rows": len(self.rows), "keys": ", ".join(self.keys)}

    def _tables(self) -> dict[str, Table]:
        rows = ({"verdict": row.decided, **row._facts(), "error": row.error} for row in self.rows)
        return {"rows": table(rows), "ranking": table(self.ranking)}

    def _charts(self) -> Charts:
        return {key: self._against(key) for key in self.keys}

    def _against(self, key: str) -> Chart:
        """A row in which a body melts is marked at the limit, as its wire may still be cool."""
        solved = [(row, row.wire) for row in self.rows if row.wire]
        places = [row.inputs.get(key, "as given") for row, _ in solved]
        if not all(isinstance(place, int | float) for place in places):
            places = [literal(str(place)) for place in places]
        marks: dict[tuple[str, str], list[tuple[Any, float | None]]] = {}
        styles = {"safe": "oC0", "study": "sC1", "critical": "^C3"}
        for place, (row, wire) in zip(places, solved, strict=True):
            peak = row.envelope_C[1] if row.envelope_C else wire.peak_C
            label = "safe as given" if row.verdict == "safe" else f"{row.verdict}"
            if row.range:
                peak, label = row.range.high_peak_C, row.range.verdict
            kind = (label, styles[row.decided or "study"])
            if row.failure or peak is None:
                kind, peak = ("melts (drawn at the limit)", "xk"), wire.limit_C
            marks.setdefault(kind, []).append((place, peak))
        curves = [
            Curve(label, [x for x, _ in at], [y for _, y in at], style)
            for (label, style), at in marks.items()
        ]
        limits = {wire.limit_C for _, wire in solved}
        levels = {"limit": limits.pop()} if len(limits) == 1 else {}
        return Chart(key, "The wire's highest peak, °C", curves, levels)


def sweep(
    case: Case | PathLike,
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    cases: PathLike | Sequence[Mapping[str, Any]] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    store: PathLike | None = None,
    progress: Callable[[], None] | None = None,
    table: GivenKeys = None,
    ranged: bool = False,
) -> Sweep:
    """Solve every combination of `vary`'s values, for each of `cases`.

    Args:
        case: A case or its file.
        vary: The values to try, by dotted key, in the key's unit.
        cases: A table's file, or a list of dictionaries of dotted keys.
        jobs: How many processes. Unless given, every core once the work is seen to be worth it.
        scheduler: The address of a Dask scheduler, whose workers then solve the cases.
        store: Where solved rows are kept, so that a later run need not solve them again.
        progress: Called after each case.
        table: Keys that say how to read the file of cases, as {"header_row": 3}.
        ranged: Whether each row also gets its `range`, over what is not known of the contact.
    """
    case = as_case(case)
    inputs, listed = planned(case, vary, cases, table)
    rows = run_batch(
        case, inputs, jobs=jobs, scheduler=scheduler, store=store, ranged=ranged, progress=progress
    )
    return gathered(case, rows, listed)


def planned(
    case: Case,
    vary: Mapping[str, Iterable[Any]] | None,
    cases: PathLike | Sequence[Mapping[str, Any]] | None,
    table: GivenKeys = None,
) -> tuple[Sequence[Mapping[str, Any]], Listed | None]:
    """Each case's inputs, and the table that they came from."""
    if isinstance(cases, str | os.PathLike):
        listed = read_listed(Path(cases), table_keys(table), MOST_CASES)
        return plan(case, vary or {}, listed.cases, Path(cases).name), listed
    if table:
        raise InputError("table: says how to read a table of cases. Give one with --cases.")
    if isinstance(cases, Mapping):
        raise InputError("cases: give a list with a dictionary for each case, or a table's file.")
    return plan(case, vary or {}, cases or [], "cases"), None


def gathered(case: Case, rows: Sequence[Row], listed: Listed | None) -> Sweep:
    notes = [*(listed.notes if listed else ()), *_notes(case, rows)]
    warn_of(notes, stacklevel=3)
    if listed is None:
        return Sweep(case, rows, None, tuple(notes), versions())
    return Sweep(case, rows, listed.taken.record.file, tuple(notes), versions(), (listed.taken,))


def _row(row: Row) -> dict[str, Any]:
    """`wire.peak_C` can be looked up in every row."""
    data = row.to_dict()
    return data | {body: data[body] or {"peak_C": None} for body in ("wire", "strip")}


def _notes(case: Case, rows: Sequence[Row]) -> list[str]:
    found = Counter(note for row in rows for note in row.warnings)
    notes = [f"{n} of {len(rows)} cases: {note}" for note, n in found.most_common(_MOST_WARNINGS)]
    if len(found) > _MOST_WARNINGS:
        notes.append(f"{len(found) - _MOST_WARNINGS} more warnings are in the rows.")
    varied = {force_key(key) or key.lower() for row in rows for key in row.inputs}
    notes += [
        f"{key}: is in [envelope] too, whose bounds do not move with it."
        for key in case.envelope
        if key.lower() in varied or (force_key(key) and not varied.isdisjoint(FORCE_KEYS))
    ]
    if errors := [(n, row.error) for n, row in enumerate(rows, start=1) if row.error]:
        number, error = errors[0]
        notes.append(f"{len(errors)} of {len(rows)} cases have no result. Case {number}: {error}")
    return notes
