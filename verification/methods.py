"""One entry for both methods."""

from fem import Case, Result, Simulator
from fem.decisions.envelope import with_envelope
from fem.io.output import PathLike
from fem.standstill.case.case import as_case


def simulate(case: Case | PathLike, *, fields: bool = True) -> Result:
    """Solve a case by its `solver.method`: finite elements, or the thesis's finite differences.

    Args:
        case: A case, or its file's path.
        fields: Keep the temperature fields, which a report's maps need.
    """
    return simulate_on(Simulator(), as_case(case), fields=fields)


def simulate_on(simulator: Simulator, case: Case, *, fields: bool) -> Result:
    """`simulate`, on a simulator that later solves share."""
    if case.solver.method == "fd":
        from verification import finite_differences

        def solve(case: Case, fields: bool = False) -> Result:
            return finite_differences.simulate(simulator.inference.as_given(case), fields=fields)

        return with_envelope(solve(case, fields), solve)
    return with_envelope(simulator.simulate(case, fields=fields), simulator.simulate)
