"""Evidence, and what people see: studies, reports and the command line."""

from typing import TYPE_CHECKING

from meshes.lazy import lazy_names

if TYPE_CHECKING:
    from verification.methods import simulate
    from verification.outputs import write_outputs, write_report
    from verification.studies.compare import Comparison, ModelRun, compare
    from verification.studies.crosscheck import Agreement, Crosscheck, crosscheck
    from verification.studies.error_bars import with_error_bars
    from verification.studies.gci import GridStudy, grid_study
    from verification.studies.refinement import Refinement, refine
    from verification.studies.richardson import Convergence, extrapolate
    from verification.studies.validate import Validation, validate
    from verification.studies.validate.scores import Score
    from verification.studies.verify.study import Outcome, Study
    from verification.studies.verify.suite import Verification, verify

__all__ = [
    "Agreement",
    "Comparison",
    "Convergence",
    "Crosscheck",
    "GridStudy",
    "ModelRun",
    "Outcome",
    "Refinement",
    "Score",
    "Study",
    "Validation",
    "Verification",
    "compare",
    "crosscheck",
    "extrapolate",
    "grid_study",
    "refine",
    "simulate",
    "validate",
    "verify",
    "with_error_bars",
    "write_outputs",
    "write_report",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "verification.methods": ["simulate"],
        "verification.outputs": ["write_outputs", "write_report"],
        "verification.studies.compare": ["Comparison", "ModelRun", "compare"],
        "verification.studies.crosscheck": ["Agreement", "Crosscheck", "crosscheck"],
        "verification.studies.error_bars": ["with_error_bars"],
        "verification.studies.gci": ["GridStudy", "grid_study"],
        "verification.studies.refinement": ["Refinement", "refine"],
        "verification.studies.richardson": ["Convergence", "extrapolate"],
        "verification.studies.validate": ["Validation", "validate"],
        "verification.studies.validate.scores": ["Score"],
        "verification.studies.verify.study": ["Outcome", "Study"],
        "verification.studies.verify.suite": ["Verification", "verify"],
    },
)
