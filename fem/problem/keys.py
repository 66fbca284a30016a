"""The keys of a problem file. A problem made in Python is checked against the same ones."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from fem.io.documents import Celsius, Finite, Fraction, NonNegative, Positive, Section

DEFAULT_TOLERANCE = 1e-5
MOST_INTERVALS = 100_000

# Far outside real use, and small enough that their squares stay finite.
Load = Annotated[Finite, Field(ge=-1e20, le=1e20)]
Temperature = Annotated[Celsius, Field(le=1e5)]


class RegionSection(Section):
    material: str | dict[str, Any]
    heat_W_per_m3: Load = 0.0


class BoundarySection(Section):
    potential_V: Load | None = None
    current_A: Load | None = None
    temperature_C: Temperature | None = None
    flux_W_per_m2: Load | None = None
    h_W_per_m2K: Annotated[NonNegative, Field(le=1e12)] | None = None
    emissivity: Fraction | None = None
    ambient_C: Temperature | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = self.model_dump(exclude_none=True)
        cooling = [key for key in ("h_W_per_m2K", "emissivity") if key in given]
        exclusive = [("potential_V", "current_A")]
        exclusive += [("temperature_C", key) for key in ("flux_W_per_m2", *cooling)]
        for first, second in exclusive:
            if first in given and second in given:
                raise ValueError(f"has both {first} and {second}, which conflict. Keep one")
        if cooling and self.ambient_C is None:
            raise ValueError(f"{cooling[0]} needs ambient_C. Give the surroundings' temperature")
        if self.ambient_C is not None and not cooling:
            raise ValueError("ambient_C does nothing alone. Add h_W_per_m2K or emissivity")
        return self


class TimeSection(Section):
    end_s: Annotated[Positive, Field(ge=1e-12, le=1e12)]
    initial_C: Temperature
    interval_s: Positive | None = None

    @model_validator(mode="after")
    def _few_enough(self) -> Self:
        if self.interval_s and self.end_s > MOST_INTERVALS * self.interval_s:
            raise ValueError(f"the limit is {MOST_INTERVALS:,} intervals. Lengthen interval_s")
        return self


class ProblemSolverSection(Section):
    level: Annotated[int, Field(ge=0, le=12)] = 0
    order: Annotated[int, Field(ge=1, le=3)] = 2
    tolerance: Annotated[Positive, Field(ge=1e-9, le=1e-2)] = DEFAULT_TOLERANCE
    substeps: Annotated[int, Field(ge=1, le=16)] = 1


class Statement(Section):
    """What a problem says about its mesh."""

    title: str = ""
    thickness_m: Annotated[Positive, Field(ge=1e-9, le=1e6)] | None = None
    regions: Annotated[dict[str, RegionSection], Field(min_length=1)]
    boundaries: dict[str, BoundarySection] = Field(default_factory=dict)
    probes: dict[str, list[Load]] = Field(default_factory=dict)
    time: TimeSection | None = None
    solver: ProblemSolverSection = Field(default_factory=ProblemSolverSection)


class ProblemFile(Statement):
    format: Literal[1] = 1
    mesh: str
    mesh_unit: Literal["m", "mm", "um", "µm", "μm"] = "m"
    libraries: str | list[str] = Field(default_factory=list)
