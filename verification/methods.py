"""One entry for both methods."""

import fem
from fem import Case, Result


def simulate(case: Case, *, fields: bool = True) -> Result:
    """Solve a case by its `solver.method`: finite elements, or the thesis's finite differences."""
    if case.solver.method == "fd":
        from verification import finite_differences

        return finite_differences.simulate(case, fields=fields)
    return fem.simulate(case, fields=fields)
