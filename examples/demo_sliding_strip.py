"""A collector strip that slides under its contact, with the motion as a term of one's own.

Seen from the contact, the strip moves along x at the speed u. The contact, of width l, heats it
with the flux q. The motion soon makes the field steady in that frame.

Strong form:

    ρc u ∂T/∂x − ∇·k∇T = 0      in the strip
    k ∂T/∂n = q                 on the contact
    T = T₀                      where the strip comes in; the other edges conduct no heat

Weak form: find T, equal to T₀ where the strip comes in, such that for every v that is zero there

    ∫ k ∇T·∇v = ∮ q v − ∫ ρc u ∂T/∂x v

railtherm has the first two terms, and the last is a `Term`. On a deep strip, Jaeger's moving band
gives the surface's rise exactly. With p = ρc u / 2k, and K₀ a modified Bessel function,

    T − T₀ = q/(πk) ∫ exp(p (x − s)) K₀(p |x − s|) ds,    s from −l/2 to l/2

Usage: python demo_sliding_strip.py [FOLDER]
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy.integrate import quad
from scipy.special import k0e
from skfem import LinearForm
from skfem.helpers import grad

from fem import Boundary, Problem, Term, solve
from meshes import strip_mesh

# The library's plain carbon, in SI units. The contact's width, its flux and the speeds are assumed.
k, capacity = 4.5, 1700 * 750.0
length, height, contact_width = 0.06, 0.03, 2e-3
flux, start_C = 1e6, 20.0


@LinearForm
def motion(v, w):
    return -capacity * w.speed_m_per_s * grad(w.temperature_C)[0] * v


problem = Problem(
    strip_mesh(length, height, contact_width, level=3),
    regions={"strip": {"conductivity_W_per_mK": k}},
    boundaries={
        "contact": Boundary(flux_W_per_m2=flux),
        "incoming": Boundary(where={"x": -length / 2}, temperature_C=start_C),
    },
    terms=[Term(motion, over="strip", values={"speed_m_per_s": 0.01})],
)


def jaeger_C(x, speed):
    p = capacity * speed / (2 * k)

    def line_source(behind):
        return np.exp(p * (behind - abs(behind))) * k0e(p * abs(behind))

    # K₀ is singular at 0, so the integral is taken outwards from there.
    to_the_front, to_the_back = (
        quad(line_source, 0, x + side * contact_width / 2)[0] for side in (1, -1)
    )
    return start_C + flux / (np.pi * k) * (to_the_front - to_the_back)


figure, (surface, section) = plt.subplots(1, 2, figsize=(10, 3.4), layout="constrained")
errors = {}
for speed in 0.003, 0.01, 0.03:
    solution = solve(problem.with_values({"terms.motion.speed_m_per_s": speed}))
    x, y = solution.basis.doflocs
    top = np.flatnonzero((y == 0) & (abs(x - 2e-3) < 6e-3))
    top = top[x[top].argsort()]
    found, exact = solution.temperature_C[top], np.array([jaeger_C(each, speed) for each in x[top]])
    errors[speed] = abs(found - exact).max() / (exact.max() - start_C)
    carried_W = -solution.term_power_W["motion"]
    print(f"At {1e3 * speed:.0f} mm/s: {solution.peak_C:.2f} °C, and Jaeger {exact.max():.2f} °C")
    print(f"  The surface is off by {errors[speed]:.3%} of the rise at most.")
    print(f"  The motion carries off {carried_W:.1f} W for each metre of the strip's width.")
    surface.plot(1e3 * x[top], found, label=f"{1e3 * speed:.0f} mm/s")
    marks = np.linspace(-3.5e-3, 7.5e-3, 23)
    (dots,) = surface.plot(
        1e3 * marks, [jaeger_C(each, speed) for each in marks], "k.", markersize=4
    )

dots.set_label("Jaeger")
surface.set(
    xlabel="x, mm", ylabel="Temperature, °C", title="The surface; the strip moves to the right"
)
surface.legend()
bands = section.tricontourf(1e3 * x, 1e3 * y, solution.temperature_C, levels=24, cmap="inferno")
section.set(xlim=(-2, 6), ylim=(-3, 0), xlabel="x, mm", ylabel="y, mm", title="The wake at 30 mm/s")
figure.colorbar(bands, ax=section, label="°C")
folder = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
folder.mkdir(parents=True, exist_ok=True)
figure.savefig(folder / "sliding_strip.png", dpi=150)
