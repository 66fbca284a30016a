"""Names for the array and mesh types."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.floating[Any]]
Indices: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Mesh: TypeAlias = Any  # a skfem.Mesh, with named `boundaries` and `subdomains`
