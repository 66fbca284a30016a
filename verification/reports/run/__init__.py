"""The report and the data files of `railtherm run`."""

from pathlib import Path

from fem import Case, Result
from fem.standstill.storage import FILE_NAME, save_result
from verification.comparisons.couplings import BothCouplings
from verification.reports.document import Chapter, Notes, Section
from verification.reports.inputs import inputs_table
from verification.reports.paraview import write_series
from verification.reports.run import envelope, findings, histories, maps
from verification.reports.spreadsheets import write_csv, write_xlsx
from verification.reports.words.run import force_sentences, model

FILES = ("history.csv", "history.xlsx", FILE_NAME, "fields/wire_axis.pvd", "fields/strip.pvd")
FIGURES = ("temperatures", "wire_profile", "heat_flows", "wire_maps", "strip_maps", "couplings")


def chapter(runs: BothCouplings) -> Chapter:
    result, case = runs.own, runs.own.case
    sections = (
        findings.verdict(runs),
        envelope.section(result),
        findings.contacts(result),
        histories.temperatures(result),
        histories.wire_profile(result),
        histories.heat_flows(result),
        maps.wire(result),
        maps.strip(result),
        findings.resistances(result),
        findings.couplings(runs),
        inputs_section(case),
        Section("Assumptions", [Notes(result.assumptions)]),
        findings.energy_balance(result),
    )
    return Chapter(
        title=case.title or "Heating of the contact wire at standstill",
        subtitle=f"Standstill heating of {Path(case.origin).name}: {model(case)}",
        sections=[section for section in sections if section],
        versions=result.versions,
    )


def inputs_section(case: Case) -> Section:
    """With the defaults in use that the document leaves to be resolved again."""
    document = case.to_document()
    for name, solid in (("wire", case.wire), ("strip", case.strip)):
        for key in ("emissivity", "absorptivity"):
            if f"{name}.{key}" in (*case.assumed, *case.sources):
                document[name].setdefault(key, getattr(solid, key))
    if case.ambient.h is not None:
        laws = "convection", "forced_correlation", "natural_correlation", "wind_law"
        for unused in (*laws, "wind_angle_deg"):
            document["ambient"].pop(unused, None)
    table = inputs_table(document, case.sources, case.assumed)
    return Section("Inputs", [*force_sentences(case.force), table])


def write_data(result: Result, folder: Path) -> None:
    write_csv(folder / "history.csv", result.history)
    write_xlsx(folder / "history.xlsx", {"history": result.history})
    save_result(result, folder / FILE_NAME)
    for body, field in result.fields.items():
        write_series(folder / "fields", body, field)
