"""The report and the data files of `railtherm compare`."""

from functools import partial
from pathlib import Path

from matplotlib.figure import Figure as Canvas

from verification.comparisons.models import Comparison
from verification.reports.document import Banner, Block, Chapter, Figure, Notes, Section, Table
from verification.reports.figures import COLOURS, curve
from verification.reports.run import inputs_section
from verification.reports.run.findings import TONES, WHY_COUPLINGS_DIFFER, patch_caution
from verification.reports.run.histories import TIME, draw_limit
from verification.reports.spreadsheets import write_csv, write_xlsx
from verification.reports.words.compare import HEADER, KEY, agreement, cautions, cells
from verification.reports.words.run import force_sentences

FILES = ("comparison.csv", "comparison.xlsx")
FIGURES = ("models",)

_CURVES = {
    "wire_hottest_C": "Hottest point of the wire, °C",
    "strip_hottest_C": "Hottest point of the strip, °C",
    "wire_power_W": "Into the wire, W",
}
_MODELS = (
    "1d has one temperature across the wire, 2.5d meshes the wire's section over the contact, and "
    "both have a plane strip. 3d meshes both bodies as solids. From 2.5d to 3d is the effect of "
    "the third dimension; from 3d to 3d with a patch is that of the patch's shape. Cautious means "
    "hottest among these runs, and not nearest to the truth. The peaks have no error bars here."
)


def chapter(study: Comparison) -> Chapter:
    case, (word, sentence) = study.case, agreement(study)
    findings: list[Block] = [
        Banner(word, sentence, TONES[word]),
        *force_sentences(case.force),
        Notes(cautions(study)),
        Table(HEADER, [cells(row) for row in study.rows if row.result], "llrrrrrr", KEY),
        Notes([". ".join(cells(row)) for row in study.rows if not row.result], "Missing rows"),
    ]
    if patched := [row.result for row in study.rows if row.result and row.patch_length_mm]:
        findings.append(Notes([patch_caution(patched[0].case)], "The patch's shape"))
    if count := len(case.assumed):
        findings.append(f"The results rest on assumed values ({count}), marked under Inputs.")
    caption = (
        "A colour for each model: solid for the semi-infinite coupling, dashed for the finite."
    )
    sections = [
        Section("Findings", [*findings, Notes(study.warnings, "Warnings")]),
        Section("Against time", [Figure("models", caption, partial(_draw, study), 6.2)]),
        Section("Why they differ", [_MODELS, WHY_COUPLINGS_DIFFER]),
        inputs_section(case),
    ]
    method = "finite elements" if case.solver.method == "fem" else "finite differences"
    return Chapter(
        case.title or "Comparison of models",
        f"{Path(case.origin).name} in each model and coupling: {method}, level {case.solver.level}",
        sections,
        next(iter(study.results.values())).versions,
    )


def _draw(study: Comparison, canvas: Canvas) -> None:
    panels = canvas.subplots(3, sharex=True, height_ratios=(3, 2.5, 2))
    shapes = list(dict.fromkeys(row.shape for row in study.rows))
    for axes, (key, label) in zip(panels, _CURVES.items(), strict=True):
        for row in study.rows:
            if row.result:
                history, rank = row.result.history, shapes.index(row.shape)
                # Each is thinner than the last, so that curves which coincide all show.
                style = {"color": COLOURS[rank], "lw": 2.4 - 0.45 * rank}
                dashes = "--" if row.coupling == "finite" else "-"
                curve(axes, history["time_s"], history[key], row.name, ls=dashes, **style)
        axes.set(ylabel=label)
    run = next(iter(study.results.values()))
    draw_limit(panels[0], run.wire.limit_C, "Wire's limit")
    draw_limit(panels[1], run.strip.limit_C, "Strip's limit")
    panels[-1].set(xlabel=TIME)
    canvas.legend(*panels[0].get_legend_handles_labels(), loc="outside right upper", handlelength=3)


def write_data(study: Comparison, folder: Path) -> None:
    rows = [row.to_dict() for row in study.rows]
    nested = {
        "wire": ("peak_C", "time_to_limit_s"),
        "strip": ("peak_C", "time_to_limit_s"),
        "failure": ("body", "time_s"),
    }
    columns = {key: [row[key] for row in rows] for key in rows[0] if key not in nested}
    for group, keys in nested.items():
        columns |= {f"{group}_{k}": [row[group] and row[group][k] for row in rows] for k in keys}
    write_csv(folder / "comparison.csv", columns)
    curves = {
        f"row {number}": {key: row.result.history[key] for key in ("time_s", *_CURVES)}
        for number, row in enumerate(study.rows, start=1)
        if row.result
    }
    numbered = {"row": range(1, len(rows) + 1), **columns}
    write_xlsx(folder / "comparison.xlsx", {"comparison": numbered, **curves})
