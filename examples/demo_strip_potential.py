"""The potential in the collector strip, and the strip's own resistance.

The strip is a rectangle of length L and height H, and is W wide. A current I enters evenly
through the contact, of width l, and leaves by the base.

Strong form:

    −∇·σ∇U = 0          in the strip
    σ ∂U/∂n = j         on the contact, where j = I/(lW)
    U = 0               on the base; no current crosses the other edges

Weak form: find U, zero on the base, such that for every v that is zero there

    ∫ σ ∇U·∇v = ∮ j v

The resistance R is the contact's mean potential over I. Separating the variables gives it exactly:

    R = (H + 2 Σ sinc²(κl/2) tanh(κH)/κ) / (σLW),    κ = 2πn/L,  n = 1, 2, …

Usage: python demo_strip_potential.py [FOLDER]
"""

import sys
from importlib.resources import files
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from skfem import Basis, ElementQuad2, condense, solve

from fem import simulate
from fem.equations import conduction, source
from meshes import strip_mesh

# The strip of `railtherm example reference`, in SI units.
length, height, width, contact_width = 0.7, 0.03, 0.05, 1e-4
sigma, current = 1e5, 90.0

mesh = strip_mesh(length, height, contact_width, level=2)
basis = Basis(mesh, ElementQuad2())

stiffness = conduction.assemble(basis, conductivity=sigma)
inflow = source.assemble(basis.boundary("contact"), density=current / (contact_width * width))
potential = solve(*condense(stiffness, inflow, D=basis.get_dofs("base")))
resistance = width * inflow @ potential / current**2

kappa = 2 * np.pi * np.arange(1, 1_000_000) / length
sinc = np.sin(kappa * contact_width / 2) / (kappa * contact_width / 2)
exact = (height + 2 * np.sum(sinc**2 * np.tanh(kappa * height) / kappa)) / (sigma * length * width)
simulated = simulate(str(files("verification") / "examples/reference/case.toml")).strip

for name, ohms in ("demo", resistance), ("simulate", simulated.resistance_ohm), ("exact", exact):
    print(f"{name:9} {1e3 * ohms:.5f} mOhm  {ohms / exact - 1:+.3%}")

figure, views = plt.subplots(1, 2, figsize=(10, 3), layout="constrained")
x_mm, y_mm = 1e3 * basis.doflocs
for axes, reach_mm in zip(views, (30, 0.3), strict=True):
    bands = axes.tricontourf(x_mm, y_mm, 1e3 * potential, levels=24)
    axes.set(xlim=(-reach_mm, reach_mm), ylim=(-reach_mm, 0), aspect="equal")
    axes.set(xlabel="x, mm", ylabel="y, mm", title=f"Within {reach_mm} mm of the contact's middle")
figure.colorbar(bands, ax=views, label=f"Potential at {current:.0f} A, mV")
folder = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
folder.mkdir(parents=True, exist_ok=True)
figure.savefig(folder / "strip_potential.png", dpi=150)
