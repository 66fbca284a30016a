"""`railtherm refine` on the terminal, in its report and in its data files."""

from pathlib import Path

from fem import Case
from fem.standstill.simulator import versions
from meshes import write_mesh
from verification.refinement.levels import Refinement
from verification.refinement.subjects import Run
from verification.reports import gci
from verification.reports.document import Banner, Chapter, Content, Passage, Tabular, Tone
from verification.reports.inputs import inputs_section
from verification.reports.solve import problem_inputs
from verification.reports.wording import force_sentences, number

FILES = gci.FILES
FIGURES = ("convergence", "time_convergence")

_METHOD = (
    "The order and the extrapolated value come from the finest three levels, by the procedure of "
    "Celik et al. (2008). The uncertainty is that of the finest value, in space and in time. It "
    "trusts no order above 2, which is all that a contact's edges allow, or above 1 for the finite "
    "differences. Its safety factor is 1.25, or 3 if the values are not monotonic. A divergent "
    "quantity has none."
)


def chapter(study: Refinement) -> Chapter:
    from verification.reports.mesh_series import mesh_blocks

    findings = gci.findings_table(study.quantities)
    sections = [
        Passage("Findings", [_banner(study), findings, _METHOD]),
        Passage("Mesh", _mesh(study)),
        Passage("The meshes", mesh_blocks(study.meshes)),
        Passage("Element order", _order(study)),
        Passage("Time", _time(study)),
        _inputs(study),
    ]
    kept = [section for section in sections if section.blocks]
    return Chapter("Refinement study", study.name, kept, versions())


def write_data(study: Refinement, folder: Path) -> None:
    gci.write_findings(study.quantities, folder)
    for level, meshes in study.meshes.items():
        for name, mesh in meshes.items():
            (folder / "meshes").mkdir(exist_ok=True)
            write_mesh(folder / "meshes" / f"{name}-level-{level}.msh", mesh)


def _inputs(study: Refinement) -> Passage:
    if isinstance(study.subject, Case):
        return inputs_section(study.subject)
    return Passage("Inputs", [problem_inputs(study.subject)])


def _banner(study: Refinement) -> Banner:
    level = study.level_needed
    enough = level is not None and level <= study.settings.level
    tone: Tone = "good" if enough else "caution"
    numbers = [
        (name, f"{each.values[0]:.3f} °C", f"± {each.uncertainty:.2g} K on the finest mesh")
        for name, each in study.quantities.items()
        if name.endswith("_C") and each.uncertainty is not None
    ]
    return Banner("Resolved" if enough else "Refine", level_sentence(study), tone, numbers[:4])


def _mesh(study: Refinement) -> list[Content]:
    runs = study.mesh_runs
    table = gci.values_table([f"Level {run.settings.level}" for run in runs], study.quantities)
    costs = [
        ("Unknowns", *(f"{run.unknowns:,}" for run in runs)),
        ("Solve, s", *(f"{run.seconds:.2g}" for run in runs)),
    ]
    return [
        "Each level halves every cell. The element order and a tight time tolerance are held.",
        Tabular(table.header, [*table.rows, *costs], table.align),
        gci.convergence_figure("convergence", study.quantities),
    ]


def _order(study: Refinement) -> list[Content]:
    if not study.order_runs:
        return []
    rows = []
    for name, each in study.quantities.items():
        cells = [name]
        for value in (run.quantities.get(name) for run in study.order_runs):
            limit = each.values[0] if each.extrapolated is None else each.extrapolated
            cells += [number(value), "–" if value is None else f"{value - limit:+.2g}"]
        rows.append(cells)
    quadratic, linear = (f"{run.unknowns:,}" for run in study.order_runs)
    header = ("Quantity", "Quadratic", "Error", "Linear", "Error")
    caption = (
        f"Both on level {study.settings.level}, with {quadratic} and {linear} unknowns. "
        "Errors are against the mesh study's extrapolated value."
    )
    return [Tabular(header, rows, "lrrrr", caption)]


def _time(study: Refinement) -> list[Content]:
    if not study.time_runs:
        return []
    if study.stepper_check:
        return _time_on_the_reduced_path(study, study.stepper_check)
    moving = {n: each for n, each in study.time_quantities.items() if each.behaviour != "converged"}
    steps = [f"Steps / {run.settings.substeps}" for run in study.time_runs]
    level = study.time_runs[0].settings.level
    why = "" if level == study.settings.level else ", since stepping a finer solid is slow"
    blocks: list[Content] = [
        f"This study is on level {level}{why}. "
        "The steps that the stepper chooses are cut in two, and then in four. Its order is 2. "
        "A quantity whose errors nearly cancel may show another order, or none: judge its spread.",
        gci.values_table(steps, study.time_quantities),
        gci.findings_table(study.time_quantities),
    ]
    if moving:
        blocks.append(gci.convergence_figure("time_convergence", moving, "Step"))
    if exact := study.exact_in_time:
        rows = [
            (
                name,
                number(exact.quantities[name]),
                f"{each.values[0] - exact.quantities[name]:+.2g}",
            )
            for name, each in study.time_quantities.items()
            if name in exact.quantities
        ]
        caption = "This case is linear, so it runs on the reduced path, which takes no time steps."
        blocks.append(
            Tabular(("Quantity", "Reduced", "Finest steps less that"), rows, "lrr", caption)
        )
    return blocks


def _time_on_the_reduced_path(study: Refinement, stepper: Run) -> list[Content]:
    settings = [run.settings for run in study.time_runs]
    header = [f"Tolerance {each.tolerance:.3g}, intervals / {each.substeps}" for each in settings]
    rows = []
    for name, each in study.time_quantities.items():
        stepped = stepper.quantities.get(name)
        gap = "–" if stepped is None else f"{stepped - each.values[0]:+.2g}"
        rows.append((name, f"{each.uncertainty:.2g}", number(stepped), gap))
    caption = (
        "The stepper, which needs no reduced basis, solves the same mesh at a tolerance of "
        f"{stepper.settings.tolerance:.3g}. The gap includes its own error."
    )
    handed_over = not all(run.reduced for run in study.time_runs)
    return [
        f"This study is on level {settings[0].level}. The case runs on the reduced path, so its "
        "intervals are cut in two and then in four, while a tighter tolerance enlarges its basis. "
        "A basis grows by jumps and has no order: judge the spread."
        + " At a tighter tolerance, the stepper had to finish the run."
        * handed_over,
        gci.values_table(header, study.time_quantities),
        Tabular(("Quantity", "Spread", "Stepper", "Less the finest"), rows, "lrrr", caption),
    ]


def summary(study: Refinement) -> list[str]:
    levels = ", ".join(str(run.settings.level) for run in study.mesh_runs[::-1])
    force = force_sentences(study.subject.force) if isinstance(study.subject, Case) else []
    return [f"Levels {levels}", *gci.summary(study.quantities), level_sentence(study), *force]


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
