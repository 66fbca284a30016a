"""The keys of a problem file. A problem made in Python is checked against the same ones."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PlainValidator, StrictBool, WrapValidator, model_validator

from fem.io.documents import Celsius, Finite, Fraction, NonNegative, Positive, Section
from fem.problem.data import CORRELATION
from fem.problem.varying import of_place_and_time, of_temperature_too, or_a_correlation

DEFAULT_TOLERANCE = 1e-5
MOST_INTERVALS = 100_000

# Far outside real use, and small enough that their squares stay finite.
Load = Annotated[Finite, Field(ge=-1e20, le=1e20)]
Temperature = Annotated[Celsius, Field(le=1e5)]


def _grain(given: Any) -> Any:
    try:
        factors = np.array(given)
    except ValueError:
        factors = np.array(None)
    if factors.dtype.kind not in "fi" or factors.shape not in ((2,), (3,), (2, 2), (3, 3)):
        raise ValueError("is not a factor for each axis, or a matrix. Give one such as [1, 0.2]")
    tensor = np.diag(factors) if factors.ndim == 1 else factors
    if not (abs(tensor) <= 1e6).all() or abs(tensor - tensor.T).max() > 1e-9 * abs(tensor).max():
        raise ValueError("must be symmetric, with no factor over 1e6. Correct it")
    if np.linalg.eigvalsh(tensor).min() < 1e-6:
        raise ValueError("must be at least 1e-6 in every direction. Correct it")
    return factors.astype(float).tolist()


VaryingLoad = Annotated[Load, WrapValidator(of_place_and_time)]
VaryingTemperature = Annotated[Temperature, WrapValidator(of_place_and_time)]
VaryingHeat = Annotated[Load, WrapValidator(of_temperature_too)]
VaryingH = Annotated[NonNegative, Field(le=1e12), WrapValidator(or_a_correlation)]
Grain = Annotated[Any, PlainValidator(_grain)]
Conductance = Annotated[NonNegative, Field(le=1e20), WrapValidator(of_temperature_too)]


def _check_radiation(h: object, emissivity: float | None) -> None:
    if emissivity and isinstance(h, Mapping) and h.get(CORRELATION) == "pipe-in-room":
        raise ValueError(
            "pipe-in-room includes radiation, which would count twice. Remove emissivity"
        )


class RegionSection(Section):
    material: str | dict[str, Any]
    heat_W_per_m3: VaryingHeat = 0.0
    insulator: StrictBool = False
    thermal_anisotropy: Grain | None = None
    electrical_anisotropy: Grain | None = None


class InterfaceSection(Section):
    electrical_conductance_S_per_m2: Conductance | None = None
    thermal_conductance_W_per_m2K: Conductance | None = None
    heat_share: dict[str, Fraction] | None = None
    between: tuple[str | int, str | int] | None = None
    tolerance_m: Annotated[Positive, Field(le=1e6)] | None = None

    @model_validator(mode="after")
    def _whole(self) -> Self:
        shares = list((self.heat_share or {}).values())
        if len(shares) > 2 or (len(shares) == 2 and abs(sum(shares) - 1) > 1e-9):
            raise ValueError("heat_share must sum to 1 over the two sides. Give one region's share")
        table: object = self.electrical_conductance_S_per_m2
        rows = next(iter(table.values())) if isinstance(table, Mapping) else table
        if isinstance(rows, tuple) and min(value for _, value in rows) <= 0:
            raise ValueError(
                "an electrical conductance that varies must stay above 0, or the current would "
                "lose its path. Give a small value instead"
            )
        return self


class FacesSection(Section):
    h_W_per_m2K: VaryingH | None = None
    emissivity: Fraction | None = None
    ambient_C: VaryingTemperature

    @model_validator(mode="after")
    def _cools(self) -> Self:
        if self.h_W_per_m2K is None and self.emissivity is None:
            raise ValueError("ambient_C does nothing alone. Add h_W_per_m2K or emissivity")
        _check_radiation(self.h_W_per_m2K, self.emissivity)
        return self


class PlaceSection(Section):
    """Each coordinate is one value, or the two ends of a range."""

    x: Load | tuple[Load, Load] | None = None
    y: Load | tuple[Load, Load] | None = None
    z: Load | tuple[Load, Load] | None = None

    @model_validator(mode="after")
    def _is_a_place(self) -> Self:
        if all(value is None for _, value in self):
            raise ValueError("names no place. Give one such as { x = 0, y = [0, 5] }")
        return self


class BoundarySection(Section):
    where: PlaceSection | None = None
    potential_V: VaryingLoad | None = None
    current_A: VaryingLoad | None = None
    equipotential: StrictBool = False
    temperature_C: VaryingTemperature | None = None
    flux_W_per_m2: VaryingHeat | None = None
    h_W_per_m2K: VaryingH | None = None
    emissivity: Fraction | None = None
    ambient_C: VaryingTemperature | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = {key for key, value in self if value is not None}
        cooling = [key for key in ("h_W_per_m2K", "emissivity") if key in given]
        exclusive = [("potential_V", "current_A")]
        exclusive += [("temperature_C", key) for key in ("flux_W_per_m2", *cooling)]
        for first, second in exclusive:
            if first in given and second in given:
                raise ValueError(f"has both {first} and {second}, which conflict. Keep one")
        if self.equipotential and self.current_A is None:
            raise ValueError("equipotential needs current_A. Give it, or 0 for a floating terminal")
        if cooling and self.ambient_C is None:
            raise ValueError(f"{cooling[0]} needs ambient_C. Give the surroundings' temperature")
        if self.ambient_C is not None and not cooling:
            raise ValueError("ambient_C does nothing alone. Add h_W_per_m2K or emissivity")
        _check_radiation(self.h_W_per_m2K, self.emissivity)
        return self


class ProbeSection(Section):
    at: list[Load]
    side: str | None = None

    @model_validator(mode="wrap")
    @classmethod
    def _or_a_point(cls, given: Any, handler: Callable[[Any], Self]) -> Self:
        return handler(given if isinstance(given, Mapping) else {"at": given})


class TimeSection(Section):
    end_s: Annotated[Positive, Field(ge=1e-12, le=1e12)]
    initial_C: VaryingTemperature
    interval_s: Positive | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        start: object = self.initial_C
        if isinstance(start, tuple):
            raise ValueError("initial_C is at one time, so it is no table. Give a number")
        if self.interval_s and self.end_s > MOST_INTERVALS * self.interval_s:
            raise ValueError(f"the limit is {MOST_INTERVALS:,} intervals. Lengthen interval_s")
        return self


class ProblemSolverSection(Section):
    level: Annotated[int, Field(ge=0, le=12)] = 0
    order: Annotated[int, Field(ge=1, le=3)] = 2
    tolerance: Annotated[Positive, Field(ge=1e-9, le=1e-2)] = DEFAULT_TOLERANCE
    substeps: Annotated[int, Field(ge=1, le=16)] = 1


class ProblemLimitsSection(Section):
    peak_C: Temperature | None = None


INPUT_SECTIONS = (
    "regions",
    "boundaries",
    "interfaces",
    "faces",
    "probes",
    "time",
    "thickness_m",
    "terms",
)
"""Those whose keys may be given a distribution."""


class Statement(Section):
    """What a problem says about its mesh."""

    title: str = ""
    thickness_m: Annotated[Positive, Field(ge=1e-9, le=1e6)] | None = None
    regions: Annotated[dict[str, RegionSection], Field(min_length=1)]
    boundaries: dict[str, BoundarySection] = Field(default_factory=dict)
    interfaces: dict[str, InterfaceSection] = Field(default_factory=dict)
    faces: FacesSection | None = None
    axisymmetric: StrictBool = False
    probes: dict[str, ProbeSection] = Field(default_factory=dict)
    time: TimeSection | None = None
    limits: ProblemLimitsSection = Field(default_factory=ProblemLimitsSection)
    distributions: dict[str, Any] = Field(default_factory=dict)
    calibrated_on: str = ""
    terms: dict[str, dict[str, Load]] = Field(default_factory=dict)
    """The values of each `Term`. Its form comes from Python."""
    solver: ProblemSolverSection = Field(default_factory=ProblemSolverSection)


class ProblemFile(Statement):
    format: Literal[1] = 1
    mesh: str
    mesh_unit: Literal["m", "mm", "um", "µm", "μm"] = "m"
    libraries: str | list[str] = Field(default_factory=list)
