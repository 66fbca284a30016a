"""The heating of the wire's section over the contact: the `2.5d` model, written out.

A disc of area A stands for the length L of wire on the strip. The current I arrives along two
arms, half by each, and leaves by the contact. The arms are fins, and carry heat away.

Strong form, for the potential U and the rise θ above the air:

    −∇·σ∇U = I/(AL)                                   in the disc, with U = 0 on the contact
    ρc ∂θ/∂t − ∇·k∇θ = σ|∇U|² + s − Q/(AL)            in the disc, where s = (I/2A)²/3σ
    k ∂θ/∂n = q on the contact, and −hθ on the rim    where q is the wire's share of R_el I²
    ρc ∂θ/∂t − ∂(k ∂θ/∂z)/∂z + 2hθ/r = (I/2A)²/σ      in the arms, whose far ends are insulated

The arms' roots have the disc's mean temperature, and Q is the heat that enters them.

Weak form: Q drops out if the test functions v obey the same tie. With m = ρc ∂θ/∂t v + k ∇θ·∇v,

    ∫ σ ∇U·∇v = ∫ I/(AL) v
    L (∫ m + ∮ hθv) + A ∫ (m + 2hθv/r) dz = L (∫ (σ|∇U|² + s) v + ∮ q v) + A ∫ (I/2A)²/σ v dz

Usage: python demo_wire_heating.py [FOLDER]
"""

import sys
from importlib.resources import files
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import factorized
from skfem import Basis, ElementLineP2, ElementTriP2, condense, solve

from fem import equations as eq, simulate
from meshes import wire_axis_mesh, wire_section_mesh

# The first 120 s of `railtherm example reference`, in SI units.
A, L, contact_area, R_el, R_t = 107e-6, 0.05, 5e-6, 0.008, 464
k, rho_c, sigma, h, air_C = 390, 8900 * 385, 1 / 1.72e-8, 10, 20
r, current, dt, steps = np.sqrt(A / np.pi), 90.0, 0.1, 1200
strip_effusivity = np.sqrt(10 * 2200 * 800)
partition = eq.Partition(np.sqrt(k * rho_c), strip_effusivity, R_t * contact_area)

disc = Basis(wire_section_mesh(r, contact_area / L), ElementTriP2())
arms = Basis(wire_axis_mesh(1.0, L), ElementLineP2())
contact, rim = disc.boundary("contact"), disc.boundary("rim")
mean = eq.source.assemble(disc, density=1 / A)
electric = eq.conduction.assemble(disc, conductivity=sigma)
U = solve(*condense(electric, current / L * mean, D=disc.get_dofs("contact")))

axial = (current / (2 * A)) ** 2 / sigma
across = eq.joule_heating.assemble(disc, conductivity=sigma, potential=U)
along = eq.source.assemble(disc, density=axial / 3)
joule = np.r_[L * (across + along), A * eq.source.assemble(arms, density=axial)]
one_watt = np.r_[L * eq.source.assemble(contact, density=1 / contact_area), arms.zeros()]

M_disc, M_arms = (eq.storage.assemble(body, capacity=rho_c) for body in (disc, arms))
K_disc = eq.conduction.assemble(disc, conductivity=k) + eq.convection.assemble(rim, h=h)
K_arms = eq.conduction.assemble(arms, conductivity=k) + eq.convection.assemble(arms, h=2 * h / r)
M = sparse.block_diag([L * M_disc, A * M_arms])
K = sparse.block_diag([L * K_disc, A * K_arms])

# The tie takes the free values to all values: each root's is the disc's mean.
roots = disc.N + arms.get_dofs({"left_root", "right_root"}).all()
tie = sparse.eye(K.shape[0], format="lil")
tie[roots, : disc.N] = mean
tie = tie.tocsc()[:, np.delete(np.arange(K.shape[0]), roots)]

# Backward Euler, with the wire's share taken at the middle of each step.
step = factorized((tie.T @ (M / dt + K) @ tie).tocsc())
rise = np.zeros(K.shape[0])
for share in partition.wire_share(dt * (np.arange(steps) + 0.5)):
    load = joule + share * eq.contact_power(R_el, current) * one_watt
    rise = tie @ step(tie.T @ (M @ rise / dt + load))

T, (x_mm, y_mm) = air_C + rise[: disc.N], 1e3 * disc.doflocs
found = {"contact": T[np.hypot(x_mm, y_mm).argmin()], "mean": mean @ T, "top": T[y_mm.argmax()]}
history = simulate(str(files("verification") / "examples/reference/case.toml")).history
for name, value in found.items():
    simulated = np.interp(dt * steps, history["time_s"], history[f"wire_{name}_C"])
    print(f"{name:8} demo {value:.3f} C, simulate {simulated:.3f} C")

figure, axes = plt.subplots(layout="constrained")
figure.colorbar(axes.tricontourf(x_mm, y_mm, T, levels=24, cmap="inferno"), label="°C")
axes.set(xlabel="x, mm", ylabel="y, mm", aspect="equal", title="The wire after 120 s at 90 A")
folder = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
folder.mkdir(parents=True, exist_ok=True)
figure.savefig(folder / "wire_heating.png", dpi=150)
