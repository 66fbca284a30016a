"""What a study of refinement asks of a model: its meshes, and its results on them."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from fem.arrays import Array, Indices
from fem.model.solved import Cache, Solved

Meshes: TypeAlias = Mapping[str, Any]
"""scikit-fem's, by name."""

EDGE_ORDER = 2.0
"""The flux jumps at a contact's edge, where the field goes as r ln r. That holds errors to h²,
whatever the elements' degree. A user's mesh is taken to have such edges too."""


class Resolution(NamedTuple):
    level: int
    order: int
    tolerance: float
    substeps: int
    stepped: bool = False
    """Whether to step in time even where the reduced path would do."""

    @property
    def solver(self) -> dict[str, Any]:
        return {key: value for key, value in self._asdict().items() if key != "stepped"}

    @property
    def tighter(self) -> "Resolution":
        """With a tenth of the tolerance, which shortens the steps and widens a reduced basis."""
        return self._replace(tolerance=max(self.tolerance / 10, 1e-9))


class Hottest(NamedTuple):
    """How hot each node of a solve ever gets, which shows every place that could hold the peak.

    Attributes:
        points_m: Of shape (dimension, node).
        cells: Each cell's nodes, of shape (node, cell).
        ceiling_C: What the maximum principle allows. It may be infinite.
        noise_K: A change within this may be the time steps' or the solvers', and not the mesh's.
    """

    points_m: Array
    cells: Indices
    temperature_C: Array
    ceiling_C: float
    noise_K: float


class Meshing(ABC):
    """A model's discretisation.

    Attributes:
        settings: The model's own.
        levels: Those to refine through, unless others are asked for.
        has_orders, has_steps: Whether the elements' order and the time steps can be refined.
        time_level: The level on which to refine the time step, where its own would be slow.
        highest_order: The fastest that the error can be trusted to fall from level to level.
        is_ragged: Whether a contact ends inside a facet, at another place on each level.
        left_out: Errors that no level shows.
        curved: The meshes that follow an outline more closely on each level than by halving.
    """

    settings: Resolution
    levels: tuple[int, ...]
    has_orders: bool = True
    has_steps: bool = True
    time_level: int | None = None
    highest_order: float = EDGE_ORDER
    is_ragged: bool = False
    left_out: tuple[str, ...] = ()
    curved: tuple[str, ...] = ()

    # Level by level

    @abstractmethod
    def meshes(self, level: int) -> Meshes: ...

    @abstractmethod
    def solve(self, settings: Resolution, cache: Cache) -> Solved: ...

    @abstractmethod
    def series(self, meshes: Sequence[Any]) -> "Meshing":
        """With the user's own meshes for its levels, from the coarsest up."""

    def size(self, level: int) -> float:
        """The size of a level's cells, relative to level 0."""
        return 2.0**-level

    def is_reduced(self, solved: Solved) -> bool:
        """Whether a run kept to the reduced path until its end."""
        return False

    def is_exact_in_time(self, solved: Solved) -> bool:
        return False

    def unrefined_errors(self, solved: Solved) -> Mapping[str, float]:
        """By quantity, the errors that no setting lessens."""
        return {}

    def outline_errors(self) -> Mapping[str, float]:
        """By quantity, the error of a shape that every level keeps."""
        return {}

    def hottest(self, solved: Solved) -> Hottest | None:
        """For `peak_C`. None where the mesh is made for its hot spots, so that none can hide."""
        return None

    def levels_for_a_bar(self, solved: Solved) -> Sequence[int]:
        """The few levels, finest first, that give the error of this solve on the own level."""
        return sorted(self.levels, reverse=True)[:3]

    # Cell by cell

    @abstractmethod
    def adapting(self, quantity: str) -> "Meshing":
        """Made ready for adaptivity in one quantity, which starts from its `start`."""

    @abstractmethod
    def start(self) -> Meshes: ...

    @abstractmethod
    def graded(self, level: int) -> Meshes:
        """Finer towards where the field is expected to be singular, without a solve."""

    @abstractmethod
    def uniform(self, level: int) -> Meshes: ...

    @abstractmethod
    def solve_on(self, meshes: Meshes, settings: Resolution) -> Solved:
        """Solve on these meshes. The level of the `settings` plays no part."""

    @abstractmethod
    def cell_errors(self, meshes: Meshes, order: int, quantity: str) -> Mapping[str, Array]:
        """By mesh: each cell's part in the error of elements one below `order`."""
