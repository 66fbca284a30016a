from .errors import (
    InputError as InputError,
    RailthermWarning as RailthermWarning,
    SolveError as SolveError,
)
from .problem.loading import load_problem as load_problem
from .problem.problem import Problem as Problem
from .problem.solution import Solution as Solution
from .problem.solving import solve as solve
from .problem.stated import Boundary as Boundary, Interface as Interface
from .problem.studied.rows import ProblemRow as ProblemRow
from .problem.term import Term as Term
from .simulation import simulate as simulate
from .standstill.answers.ranges import with_range as with_range
from .standstill.answers.rated import Rating as Rating
from .standstill.answers.rating import rate as rate
from .standstill.case.case import Case as Case, load_case as load_case
from .standstill.outcomes import BodyResult as BodyResult, ContactResult as ContactResult
from .standstill.result import Result as Result
from .standstill.simulator import Simulator as Simulator
from .standstill.spreads import Envelope as Envelope, Range as Range
from .standstill.storage import load_result as load_result, save_result as save_result
from .standstill.studied.rows import Row as Row
from .studies.calibration.findings import Calibration as Calibration, Fitted as Fitted
from .studies.sampling.findings import Sampling as Sampling
from .studies.sweep.findings import Sweep as Sweep
from .studying import calibrate as calibrate, sample as sample, sweep as sweep
