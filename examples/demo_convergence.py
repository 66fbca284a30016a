"""The order of convergence on the wire's curved section, by a manufactured solution.

Strong form, for the steady rise θ above the air:

    −∇·k∇θ = s          in the disc, of radius r
    k ∂θ/∂n + hθ = q    on its whole boundary

Weak form: find θ such that, for every v,

    ∫ k ∇θ·∇v + ∮ hθv = ∫ s v + ∮ q v

We choose the answer, θ = cos(x/r) sin(y/r), and give it the s = 2kθ/r² and the q that it needs.
With elements of degree p, the root mean square error should fall as the cell size to the p + 1.

Usage: python demo_convergence.py [FOLDER]
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from skfem import Basis, ElementTriP1, ElementTriP2, solve
from skfem.helpers import dot

from fem.equations import conduction, convection, source
from meshes import refine_mesh, wire_section_mesh

r, contact_width, k, h = 6e-3, 2e-3, 10.0, 1000.0


def exact(x, y):
    return np.cos(x / r) * np.sin(y / r)


def exact_gradient(x, y):
    return np.array([-np.sin(x / r) * np.sin(y / r), np.cos(x / r) * np.cos(y / r)]) / r


def error_on(mesh, element):
    cells = Basis(mesh, element, intorder=6)
    edge = cells.boundary(intorder=6)
    inside, on_edge = cells.global_coordinates(), edge.global_coordinates()
    s = 2 * k * exact(*inside) / r**2
    q = k * dot(exact_gradient(*on_edge), edge.normals) + h * exact(*on_edge)

    matrix = conduction.assemble(cells, conductivity=k) + convection.assemble(edge, h=h)
    rise = solve(matrix, source.assemble(cells, density=s) + source.assemble(edge, density=q))
    return np.sqrt(np.average((cells.interpolate(rise) - exact(*inside)) ** 2, weights=cells.dx))


coarsest = wire_section_mesh(r, contact_width, level=0)
series = [refine_mesh(coarsest, times=times) for times in range(4)]
sizes = 0.5 ** np.arange(len(series))

figure, axes = plt.subplots(layout="constrained")
errors, orders = {}, {}
for degree, element in (1, ElementTriP1()), (2, ElementTriP2()):
    errors[degree] = np.array([error_on(mesh, element) for mesh in series])
    orders[degree] = np.log2(errors[degree][-2] / errors[degree][-1])
    label = f"degree {degree}: order {orders[degree]:.2f}, in theory {degree + 1}"
    print(f"{label}; finest error {errors[degree][-1]:.2e} K")
    axes.loglog(sizes, errors[degree], "o", label=label)
    axes.loglog(sizes, errors[degree][-1] * (sizes / sizes[-1]) ** (degree + 1), "k:")

axes.set_xscale("log", base=2)
axes.set(xlabel="Cell size, over the coarsest mesh's", ylabel="Root mean square error, K")
axes.legend(title="Dotted: the slopes in theory")
folder = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
folder.mkdir(parents=True, exist_ok=True)
figure.savefig(folder / "convergence.png", dpi=150)
