"""Refine the 1d and the 2.5d model of one case, and write both studies into one report.

Usage: python refinement_comparison.py [FOLDER]
"""

import sys
from importlib.resources import files
from pathlib import Path

from fem import load_case
from verification import refine, write_report

case = load_case(str(files("verification") / "examples/reference/case.toml"))
studies = []
for model in ("1d", "2.5d"):
    variant = case.with_values({"solver.model": model, "title": f"Reference case, {model} wire"})
    studies.append(refine(variant, levels=[0, 1, 2], accuracy_K=0.05))
    peak = studies[-1].quantities["wire.peak_C"]
    print(f"{model}: {peak.values[0]:.3f} °C, {peak.behaviour}; level {studies[-1].level_needed}")

folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
print(write_report(folder / "refinement.html", *studies))
