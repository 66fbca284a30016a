"""The report and the data files of `railtherm solve`."""

from dataclasses import asdict
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure as Canvas

from fem import Problem, Solution
from fem.standstill.simulator import versions
from verification.reports.document import Banner, Block, Chapter, Figure, Notes, Section, Table
from verification.reports.figures import GREY, curve, legend
from verification.reports.inputs import inputs_table
from verification.reports.paraview import write_series
from verification.reports.solve.maps import maps
from verification.reports.spreadsheets import write_csv
from verification.reports.words.solve import figure, finding, scope

FILES = ("probes.csv", "boundaries.csv", "nodes.csv", "history.csv", "fields/solution.pvd")
FIGURES = ("temperature", "potential", "history")

_MOST_CURVES = 6


def chapter(solution: Solution) -> Chapter:
    problem = solution.problem
    sections = [
        Section("Summary", _summary(solution)),
        Section("Probes and boundaries", [] if solution.failure else _tables(solution)),
        Section("Maps", maps(solution)),
        Section("Histories", _histories(solution)),
        Section("Inputs", [problem_inputs(problem)]),
        Section("Assumptions", [Notes(solution.assumptions)]),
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


def _summary(solution: Solution) -> list[Block]:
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
    error = "These values come from one mesh. The command railtherm refine estimates their error."
    return [Banner("Solved", finding(solution), "neutral", numbers), error, *warnings]


def _tables(solution: Solution) -> list[Block]:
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
    inwards = f"{when}Currents and heat are positive into the body."
    tables = [
        Table(("Probe", "Position, m", "Temperature, °C", "Potential, V"), probes, "llrr", when),
        Table(("Boundary", "Current, A", "Heat, W"), crossings, "lrr", inwards),
    ]
    return [table for table in tables if table.rows]


def _histories(solution: Solution) -> list[Block]:
    caption = "The hottest node at each time, and the probes."
    if len(solution.probes) > _MOST_CURVES:
        caption += f" The first {_MOST_CURVES} are drawn, and history.csv has them all."
    return [Figure("history", caption, partial(_draw, solution), 3.0)] if solution.history else []


def _draw(solution: Solution, canvas: Canvas) -> None:
    axes, history = canvas.subplots(), solution.history
    for name in list(solution.probes)[:_MOST_CURVES]:
        curve(axes, history["time_s"], history[f"probes.{name}.temperature_C"], f" {name}")
    curve(axes, history["time_s"], history["hottest_C"], " hottest", color=GREY, linestyle="--")
    axes.set(xlabel="Time, s", ylabel="Temperature, °C")
    legend(axes)


def problem_inputs(problem: Problem) -> Table:
    document = problem.to_document()
    document["probes"] = {f"{name}, m": point for name, point in document["probes"].items()}
    shape = {
        "file": problem.mesh_source,
        "dimension": problem.mesh.dim(),
        "cells": problem.mesh.nelements,
    }
    sources: dict[str, str] = {}
    assumed: list[str] = []
    for name, material in problem.regions.items():
        place = f"regions.{name}.material"
        sources |= {f"{place}.{key}": source for key, source in material.sources.items()}
        assumed += [f"{place}.{key}" for key in material.assumed]
    return inputs_table({"mesh": shape, **document}, sources, assumed)
