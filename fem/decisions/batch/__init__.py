"""Many variants of one case: in this process, on this machine's cores, or on a Dask cluster."""

from fem.decisions.batch.rows import Row
from fem.decisions.batch.runner import run_batch

__all__ = ["Row", "run_batch"]
