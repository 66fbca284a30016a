"""One entry for both methods."""

import fem
from fem import Case, Result


def simulate(case: Case, *, fields: bool = True) -> Result:
    """Solve a case by its `solver.method`: finite elements, or the thesis's finite differences."""
    return fem.simulate(case, fields=fields)
