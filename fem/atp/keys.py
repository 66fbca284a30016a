"""The keys of a test file."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fem.atp.formulas.propagation import SEED, TRIALS
from fem.atp.formulas.quantities import Quantity, repeated
from fem.atp.log import LogSection
from fem.atp.steadiness import SteadinessSection
from fem.io.documents import Finite, NonNegative, Positive, Section

Size = Annotated[Finite, Field(ge=1e-6, le=1e7)]
Error = Annotated[NonNegative, Field(le=1e6)]


class Readings(Section):
    readings: Annotated[list[Size], Field(min_length=1)]
    tolerance: Error = 0.0

    @model_validator(mode="after")
    def _above_zero(self) -> Self:
        if self.tolerance >= min(self.readings):
            raise ValueError("the tolerance is as large as a reading. Give both in the key's unit.")
        return self


Measured = Size | Readings


def quantity(given: Measured) -> Quantity:
    if isinstance(given, Readings):
        return repeated(given.readings, given.tolerance)
    return Quantity(given)


class Dimensions(Section):
    length_m: Measured
    width_m: Measured
    height_m: Measured | None = None
    wall_height_m: Measured | None = None
    crown_height_m: Measured | None = None


class DoorSection(Section):
    width_m: Size
    height_m: Size
    thickness_m: Error
    count: Annotated[int, Field(ge=1, le=1000)] = 1


class Insulation(Section):
    end_walls_m: Measured
    side_walls_m: Measured
    floor_m: Measured
    roof_m: Measured
    doors: tuple[DoorSection, ...] = ()


class InsulatedBodySection(Section):
    shape: Literal["rounded-roof", "box"] | None = None
    surface_method: Literal["A", "B", "C", "D"] | None = None
    surface_m2: Measured | None = None
    inside_surface_m2: Measured | None = None
    outside_surface_m2: Measured | None = None
    inside: Dimensions | None = None
    outside: Dimensions | None = None
    insulation: Insulation | None = None
    conductivity_W_per_mK: Measured | None = None
    inside_h_W_per_m2K: Size | None = None
    outside_h_W_per_m2K: Size | None = None


class Steady(Section):
    power_W: Size
    temperature_difference_K: Finite


class Instruments(Section):
    power_class_percent: Annotated[NonNegative, Field(lt=100)]
    temperature_tolerance_K: Error


class Cable(Section):
    length_m: Error
    section_mm2: Size
    resistivity_ohm_mm2_per_m: Positive = 0.0175
    voltage_V: Size


class Fans(Section):
    power_W: Error | Readings


class UncertaintySection(Section):
    coverage_factor: Annotated[Finite, Field(ge=1, le=4)] = 2.0
    trials: Annotated[int, Field(ge=10_000, le=2_000_000)] = TRIALS
    seed: Annotated[int, Field(ge=0)] = SEED


class AtpFile(Section):
    format: int
    title: str = ""
    method: Literal["heating", "cooling"]
    body: InsulatedBodySection
    log: LogSection | None = None
    steady: Steady | None = None
    steadiness: SteadinessSection | None = None
    instruments: Instruments | None = None
    cable: Cable | None = None
    fans: Fans | None = None
    uncertainty: UncertaintySection | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.log is None) == (self.steady is None):
            raise ValueError("give either [log], with the logger's file, or [steady], with means.")
        return self
