"""A comparison of models in words, the same on the terminal and in the report."""

from verification.comparisons.models import Comparison, ModelRun
from verification.reports.words.run import Body, force_sentences, peak, seconds

HEADER = (
    "Model",
    "Verdict",
    "Wire peak",
    "To its limit",
    "Strip peak",
    "Share",
    "Unknowns",
    "Cost",
)
KEY = (
    "Share is the wire's part of the contact's heat at the wire's peak. "
    "Where no patch is named, the contact runs the strip's whole width."
)


def cells(row: ModelRun) -> tuple[str, ...]:
    """Under `HEADER`; or the name and the reason, for a row that was not solved."""
    result, share = row.result, row.wire_share
    if result is None:
        return row.name, f"Not solved: {row.why_missing}"
    time = result.wire.time_to_limit_s

    def highest(body: Body) -> str:
        value, when = peak(result, body)
        return f"{value} {when}" if result.failure and result.failure.body == body else value

    return (
        *(row.name, result.verdict, highest("wire")),
        "not reached" if time is None else seconds(time),
        *(highest("strip"), "–" if share is None else f"{100 * share:z.0f} %"),
        *(str(result.unknowns), f"{result.solve_seconds:.2f} s"),
    )


def agreement(study: Comparison) -> tuple[str, str]:
    """The common verdict, or `study`, and a sentence."""
    verdicts = [result.verdict for result in study.results.values()]
    solved = f"{len(verdicts)} of {len(study.rows)} runs were solved"
    if len(set(verdicts)) == 1:
        return verdicts[0], f"{solved}, and all give this verdict."
    counts = ", ".join(f"{verdicts.count(word)} {word}" for word in sorted(set(verdicts)))
    return "study", f"{solved}, and the verdict depends on the model: {counts}."


def cautions(study: Comparison) -> list[str]:
    lines = [
        f"Cautious for the {body}: {'; '.join(rows)}." for body, rows in study.cautious.items()
    ]
    times = {n: t for n, r in study.results.items() if (t := r.wire.time_to_limit_s) is not None}
    if times and (first := min(times, key=times.__getitem__)) not in study.cautious["wire"]:
        lines.append(f"But the wire reaches its limit first in: {first}.")
    if not any(row.patch_length_mm and row.result for row in study.rows):
        lines.append(
            "Every contact here runs the strip's whole width. In 3d, a shorter "
            "contact.patch_length_mm can make the strip far hotter."
        )
    return lines


def summary(study: Comparison) -> list[str]:
    table = [HEADER, *map(cells, study.rows)]
    full = [row for row in table if len(row) == len(HEADER)]
    widths = [max(map(len, column)) for column in zip(*full, strict=True)]
    first = max(len(row[0]) for row in table)
    lines = (
        "  ".join(["", name.ljust(first), *map(str.rjust, rest, widths[1:])])
        for name, *rest in table
    )
    word, sentence = agreement(study)
    force = force_sentences(study.case.force)
    return [f"{word.upper()}. {sentence}", *lines, KEY, *cautions(study), *force]
