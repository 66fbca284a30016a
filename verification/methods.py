"""One entry for both methods."""

from functools import partial

import fem
from fem import Case, Result
from fem.decisions.envelope import with_envelope
from fem.io.output import PathLike
from fem.standstill.case.case import as_case


def simulate(case: Case | PathLike, *, fields: bool = True) -> Result:
    """Solve a case by its `solver.method`: finite elements, or the thesis's finite differences.

    Args:
        case: A case, or its file's path.
        fields: Keep the temperature fields, which a report's maps need.
    """
    case = as_case(case)
    if case.solver.method == "fd":
        from verification import finite_differences

        result = finite_differences.simulate(case, fields=fields)
        return with_envelope(result, partial(finite_differences.simulate, fields=False))
    return fem.simulate(case, fields=fields)
