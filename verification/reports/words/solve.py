"""A solution in a few lines, for the terminal and the head of its report."""

from fem import Solution


def figure(value: float | None, unit: str = "", style: str = "z.5g") -> str:
    return "–" if value is None else f"{value:{style}} {unit}".rstrip()


def scope(solution: Solution) -> str:
    problem = solution.problem
    kind = f"Transient to {problem.end_s:g} s" if problem.transient else "Steady state"
    shape = "3D" if problem.mesh.dim() == 3 else f"2D, {problem.thickness_m or 1:g} m thick"
    return f"{kind}; {shape}; {solution.unknowns:,} unknowns"


def finding(solution: Solution) -> str:
    if solution.peak_position_m is None:
        return str(solution.failure)
    place = ", ".join(f"{round(x, 9):z.4g}" for x in solution.peak_position_m)
    when = "" if solution.peak_time_s is None else f", at {solution.peak_time_s:g} s"
    return f"The peak is {solution.peak_C:.2f} °C, at ({place}) m{when}."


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
    joule = figure(solution.joule_power_W, "W")
    return [*lines, f"Joule power {joule}; energy imbalance {solution.energy_imbalance:.1e}"]
