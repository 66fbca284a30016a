"""The report and the data files of `railtherm run`."""

from pathlib import Path

from fem import Result
from fem.standstill.storage import FILE_NAME, save_result
from verification.reports.document import Chapter, Notes, Passage
from verification.reports.files_read import FILES_FIGURE, of_case, with_files_read
from verification.reports.inputs import inputs_section
from verification.reports.paraview import write_series
from verification.reports.run import (
    findings,
    findings as envelope,
    histories,
    layout,
    maps,
    profiles,
    verdict,
)
from verification.reports.spreadsheets import write_csv, write_xlsx

FILES = ("history.csv", "history.xlsx", FILE_NAME, "fields/wire_axis.pvd", "fields/strip.pvd")
FIGURES = (
    "answer",
    "range",
    "set_up",
    "weather",
    "temperatures",
    "wire_profile",
    "heat_flows",
    "wire_maps",
    "wire_currents",
    "strip_maps",
    "strip_currents",
    FILES_FIGURE,
)


@with_files_read(lambda result: of_case(result.case))
def chapter(result: Result) -> Chapter:
    case = result.case
    sections = (
        verdict.range_section(result),
        verdict.as_given(result),
        verdict.limits(result),
        envelope.section(result),
        layout.section(result),
        findings.contacts(result),
        histories.temperatures(result),
        histories.wire_profile(result),
        histories.heat_flows(result),
        maps.wire(result),
        maps.strip(result),
        maps.at_chosen_times(result),
        findings.resistances(result),
        inputs_section(case),
        Passage("Assumptions", [Notes(result.assumptions)]),
        findings.numerical_error(result),
        findings.energy_balance(result),
    )
    return Chapter(
        title=case.title or "Heating of the contact wire at standstill",
        subtitle=f"Standstill heating of {Path(case.origin).name}",
        sections=[section for section in sections if section],
        versions=result.versions,
        front=verdict.front(result),
    )


def write_data(result: Result, folder: Path) -> None:
    write_csv(folder / "history.csv", result.history)
    write_xlsx(folder / "history.xlsx", {"history": result.history, **profiles.sheets(result)})
    save_result(result, folder / FILE_NAME)
    for body, field in result.fields.items():
        write_series(folder / "fields", body, field)
