"""`railtherm solve` on the terminal, in its report and in its data files."""

from collections.abc import Collection
from dataclasses import asdict
from pathlib import Path

from fem import Problem, Solution
from fem.display.verdicts import LOOKS, worded
from fem.problem.stated import assumed_keys
from verification.reports.document import Banner, Chapter, Content, Figure, Notes, Passage, Tabular
from verification.reports.files_read import FILES_FIGURE, with_files_read
from verification.reports.inputs import inputs_table
from verification.reports.paraview import write_series
from verification.reports.spreadsheets import write_csv

FILES = ("probes.csv", "boundaries.csv", "nodes.csv", "history.csv", "fields/solution.pvd")
FIGURES = ("temperature", "potential", "history", FILES_FIGURE)


def figure(value: float | None, unit: str = "", style: str = "z.5g") -> str:
    return "–" if value is None else f"{value:{style}} {unit}".rstrip()


def scope(solution: Solution) -> str:
    problem = solution.problem
    kind = f"Transient to {problem.end_s:g} s" if problem.transient else "Steady state"
    shape = "3D" if problem.mesh.dim() == 3 else f"2D, {problem.thickness_m or 1:g} m thick"
    shape = "axisymmetric" if problem.axisymmetric else shape
    extent = " by ".join(f"{x.max() - x.min():.4g}" for x in problem.mesh.p)
    return f"{kind}; {shape}; the mesh spans {extent} m; {solution.unknowns:,} unknowns"


def finding(solution: Solution) -> str:
    if solution.peak_position_m is None:
        return str(solution.failure)
    place = ", ".join(f"{round(x, 9):z.4g}" for x in solution.peak_position_m)
    when = "" if solution.peak_time_s is None else f", at {solution.peak_time_s:g} s"
    peak = f"The peak is {solution.peak_C:.2f} °C, at ({place}) m{when}."
    if (limit_C := solution.problem.limit_C) is None:
        return peak
    return f"{peak} Against its limit of {limit_C:g} °C, it is {worded(solution.verdict, 'mesh')}."


def summary(solution: Solution) -> list[str]:
    lines = [scope(solution), finding(solution)]
    if solution.failure:
        return lines
    width = max(map(len, [*solution.probes, *solution.boundaries, ""]))
    for name, reading in solution.probes.items():
        volts = "" if reading.potential_V is None else f", {figure(reading.potential_V, 'V')}"
        lines.append(f"Probe {name:{width}}  {reading.temperature_C:z.2f} °C{volts}")
    for name, crossing in solution.boundaries.items():
        amperes = f", {figure(crossing.current_A, 'A')}" if crossing.current_A else ""
        lines.append(f"Into  {name:{width}}  {figure(crossing.heat_W, 'W')}{amperes}")
    if solution.faces_heat_W is not None:
        lines.append(f"Into the two faces  {figure(solution.faces_heat_W, 'W')}")
    for name, area in solution.contact_area_m2.items():
        power = solution.contact_power_W.get(name)
        made = "" if power is None else f", and makes {figure(power, 'W')}"
        lines.append(f"{_contact(solution, name)} touches over {figure(area, 'm²')}{made}")
    for name, power in solution.term_power_W.items():
        lines.append(f"Made by the term {name}  {figure(power, 'W')}")
    joule = figure(solution.joule_power_W, "W")
    return [*lines, f"Joule power {joule}; energy imbalance {solution.energy_imbalance:.1e}"]


def _contact(solution: Solution, name: str) -> str:
    return f"The contact {name}" if name in solution.problem.interfaces else f"The joint of {name}"


_MOST_CURVES = 6


@with_files_read(lambda solution: solution.problem.taken)
def chapter(solution: Solution) -> Chapter:
    from fem.versions import versions
    from verification.reports.solve.maps import maps

    problem = solution.problem
    sections = [
        Passage("Summary", _summary(solution)),
        Passage("Probes and boundaries", [] if solution.failure else _tables(solution)),
        Passage("Maps", maps(solution)),
        Passage("Histories", _histories(solution)),
        Passage("Inputs", [problem_inputs(problem)]),
        Passage("Assumptions", [Notes(solution.assumptions)]),
    ]
    return Chapter(
        problem.title or "Heating on a mesh",
        f"{Path(problem.origin).name}: {scope(solution)}",
        [section for section in sections if section.blocks],
        versions(),
    )


def write_data(solution: Solution, folder: Path) -> None:
    for kind, rows in (("probes", solution.probes), ("boundaries", solution.boundaries)):
        if records := [{"name": name, **asdict(row)} for name, row in rows.items()]:
            write_csv(folder / f"{kind}.csv", {k: [r[k] for r in records] for k in records[0]})
    if solution.history:
        write_csv(folder / "history.csv", solution.history)
    if field := solution.fields:
        columns = dict(zip(("x_m", "y_m", "z_m"), field.points_m.T, strict=False))
        columns["temperature_C"] = field.temperature_C[-1]
        if solution.problem.electrical:
            columns["potential_V"] = field.potential_V[-1]
        write_csv(folder / "nodes.csv", columns)
        write_series(folder / "fields", "solution", field)


def _summary(solution: Solution) -> list[Content]:
    warnings = [Notes(solution.warnings, "Warnings")] if solution.warnings else []
    if solution.failure:
        return [Banner(solution.failure.kind.capitalize(), finding(solution), "bad"), *warnings]
    when = "at the end" if solution.problem.transient else "in the whole body"
    numbers = [
        ("Peak", figure(solution.peak_C, "°C", ".2f"), "on this mesh"),
        ("Joule power", figure(solution.joule_power_W, "W"), when),
        ("Energy imbalance", figure(solution.energy_imbalance, "", ".1e"), "of the heat moved"),
    ]
    if solution.source_power_W:
        numbers.insert(2, ("Heat sources", figure(solution.source_power_W, "W"), when))
    word = solution.verdict
    error = "These values come from one mesh. The command railtherm refine estimates their error."
    return [
        Banner(word.capitalize(), finding(solution), LOOKS[word].tone, numbers),
        error,
        *warnings,
    ]


def _tables(solution: Solution) -> list[Content]:
    problem = solution.problem
    when = f"At {problem.end_s:g} s. " if problem.transient else ""
    probes = [
        (
            name,
            ", ".join(f"{x:g}" for x in problem.probes[name]),
            figure(reading.temperature_C, style="z.2f"),
            figure(reading.potential_V),
        )
        for name, reading in solution.probes.items()
    ]
    crossings = [(n, figure(c.current_A), figure(c.heat_W)) for n, c in solution.boundaries.items()]
    if solution.faces_heat_W is not None:
        crossings.append(("The two faces", figure(None), figure(solution.faces_heat_W)))
    contacts = [
        (name, figure(area), figure(solution.contact_power_W.get(name)))
        for name, area in solution.contact_area_m2.items()
    ]
    terms = [(name, figure(power)) for name, power in solution.term_power_W.items()]
    made = f"{when}A contact's heat is part of the Joule power."
    inwards = f"{when}Currents and heat are positive into the body."
    tables = [
        Tabular(("Probe", "Position, m", "Temperature, °C", "Potential, V"), probes, "llrr", when),
        Tabular(("Boundary", "Current, A", "Heat, W"), crossings, "lrr", inwards),
        Tabular(("Contact", "Area that touches, m²", "Heat made, W"), contacts, "lrr", made),
        Tabular(("Term", "Heat made, W"), terms, "lr", f"{when}Part of the heat sources."),
    ]
    return [table for table in tables if table.rows]


def _histories(solution: Solution) -> list[Content]:
    caption = "The hottest node at each time, and the probes."
    if len(solution.probes) > _MOST_CURVES:
        caption += f" The first {_MOST_CURVES} are drawn, and history.csv has them all."
    chart = solution._history_chart(_MOST_CURVES) if solution.history else None
    return [Figure.of("history", caption, chart, 3.0)] if chart else []


def problem_inputs(problem: Problem, fitted: Collection[str] = ()) -> Tabular:
    document = problem.to_document()
    document["probes"] = {f"{name}, m": point for name, point in document["probes"].items()}
    shape = {
        "file": problem.mesh_source,
        "dimension": problem.mesh.dim(),
        "cells": problem.mesh.nelements,
    }
    document.pop("distributions", None)
    sources = {
        f"regions.{name}.material.{key}": source
        for name, material in problem.regions.items()
        for key, source in material.sources.items()
    }
    sources |= dict.fromkeys(fitted, "This fit")
    assumed = [key for key in assumed_keys(problem) if key not in fitted]
    return inputs_table({"mesh": shape, **document}, sources, assumed)
