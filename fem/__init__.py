"""The physics: load a case, simulate it, and read the result.

Names are imported when first used, so that a command loads only what it needs.
"""

from typing import TYPE_CHECKING

from meshes.lazy import lazy_names

if TYPE_CHECKING:
    from fem.decisions.batch.rows import Row
    from fem.decisions.calibration.result import Calibration, Fitted
    from fem.decisions.calibration.study import calibrate
    from fem.decisions.envelope import simulate
    from fem.decisions.rating import Rating, rate
    from fem.decisions.sampling.result import Sampling
    from fem.decisions.sampling.study import sample
    from fem.decisions.sweep.study import Sweep, sweep
    from fem.errors import InputError, RailthermWarning, SolveError
    from fem.inputs.case import Case, load_case
    from fem.problem.problem import Boundary, Problem, load_problem
    from fem.problem.solution import Solution
    from fem.problem.solver import solve
    from fem.standstill.result import BodyResult, ContactResult, Envelope, Result
    from fem.standstill.simulate import Simulator
    from fem.standstill.storage import load_result, save_result

__all__ = [
    "BodyResult",
    "Boundary",
    "Calibration",
    "Case",
    "ContactResult",
    "Envelope",
    "Fitted",
    "InputError",
    "Problem",
    "RailthermWarning",
    "Rating",
    "Result",
    "Row",
    "Sampling",
    "Simulator",
    "Solution",
    "SolveError",
    "Sweep",
    "calibrate",
    "load_case",
    "load_problem",
    "load_result",
    "rate",
    "sample",
    "save_result",
    "simulate",
    "solve",
    "sweep",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "fem.decisions.batch.rows": ["Row"],
        "fem.decisions.calibration.study": ["calibrate"],
        "fem.decisions.calibration.result": ["Calibration", "Fitted"],
        "fem.decisions.envelope": ["simulate"],
        "fem.decisions.rating": ["Rating", "rate"],
        "fem.decisions.sampling.study": ["sample"],
        "fem.decisions.sampling.result": ["Sampling"],
        "fem.decisions.sweep.study": ["Sweep", "sweep"],
        "fem.errors": ["InputError", "RailthermWarning", "SolveError"],
        "fem.inputs.case": ["Case", "load_case"],
        "fem.problem.problem": ["Boundary", "Problem", "load_problem"],
        "fem.problem.solution": ["Solution"],
        "fem.problem.solver": ["solve"],
        "fem.standstill.result": ["BodyResult", "ContactResult", "Envelope", "Result"],
        "fem.standstill.simulate": ["Simulator"],
        "fem.standstill.storage": ["load_result", "save_result"],
    },
)
