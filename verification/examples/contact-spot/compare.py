"""The spot's resistance and its sharing of heat, beside the closed forms for two half-spaces."""

from dataclasses import replace
from math import pi
from pathlib import Path

from fem import Interface, load_problem, solve

RADIUS_M, CURRENT_A, FILM_S_PER_M2 = 0.5e-3, 100.0, 1e9
K_COPPER, K_CARBON, RHO_COPPER, RHO_CARBON = 390.0, 15.0, 1.8e-8, 5e-6

filmed = load_problem(Path(__file__).with_name("problem.toml"))
clean = replace(filmed, interfaces={**filmed.interfaces, "spot": Interface()})

# Holm: each side's constriction is ρ/4a if the spot is at one potential. A film evens the current
# out, and an even current meets 32/3π² times that. With a film, the two are therefore bounds.
copper, carbon = RHO_COPPER / (4 * RADIUS_M), RHO_CARBON / (4 * RADIUS_M)
cases = {
    "clean": (clean, 0.0, 1.0),
    "filmed": (filmed, 1 / (FILM_S_PER_M2 * pi * RADIUS_M**2), 32 / (3 * pi**2)),
}

rows = {}
for name, (problem, film, evenness) in cases.items():
    solution = solve(problem)
    power = solution.joule_power_W or 0.0
    least, most = copper + carbon + film, evenness * (copper + carbon) + film
    rows[f"{name}: resistance, mΩ"] = 1e3 * power / CURRENT_A**2, 1e3 * least, 1e3 * most

    # Half of each side's constriction heat goes straight outwards. The rest of the heat reaches
    # the spot, and leaves it in proportion to k. With a film this is approximate, as the spot is
    # not quite at one potential.
    by_conductivity = K_COPPER / (K_COPPER + K_CARBON)
    shares = [
        (copper / 2 + by_conductivity * (R - (copper + carbon) / 2)) / R for R in (least, most)
    ]
    share = -(solution.boundaries["far_copper"].heat_W or 0.0) / power
    rows[f"{name}: copper's share of the heat"] = share, shares[0], shares[1]

print(f"{'':36}{'Solved':>8}  Closed form")
for label, (solved, low, high) in rows.items():
    print(f"{label:36}{solved:8.4f}  {low:.4f}" + (f" to {high:.4f}" if high > low else ""))
