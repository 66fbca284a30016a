"""The keys of a standstill case file, in the file's own units."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from fem.io.document_errors import fold
from fem.io.documents import Celsius, Finite, Fraction, NonNegative, Positive, Section, respelt
from fem.io.tables import TableKeys, TableRecord
from fem.io.tables.units import known_unit
from fem.standstill.library.laws import ELECTRICAL, KEYS
from fem.standstill.library.lookup import Coupling, Wear
from fem.standstill.library.scatter import ContactScatter


def between(lowest: float, highest: float) -> Any:
    """Bounds far outside real use: a value beyond them is in another unit, or mistyped."""
    return Field(ge=lowest, le=highest)


Millimetres = Annotated[Positive, between(0.1, 1e4)]
ForcedCorrelation = Literal["cigre-smooth", "hilpert", "churchill-bernstein", "whitaker-cylinder"]


class TimeTable(TableKeys):
    """A quantity against time: a file, or [[time_s, value], …]."""

    file: str | None = None
    column: str | None = None
    points: list[tuple[Finite, Finite]] | None = None
    interpolation: Literal["hold", "linear"] = "hold"
    source: str | None = None
    """Where the points come from, for the report."""
    read: TableRecord | None = None
    """In a stored case: how the file that gave the points was read."""


class BodySection(Section):
    material: str | dict[str, Any]
    wear: Wear = "new"
    emissivity: Fraction | None = None
    absorptivity: Fraction | None = None


class GrooveSection(Section):
    diameter_mm: Millimetres | None = None
    neck_mm: Millimetres = 5.6
    upper_flank_deg: Annotated[Finite, between(5, 70)] = 27.0
    lower_flank_deg: Annotated[Finite, between(5, 70)] = 51.0


class InsertsSection(Section):
    material: str | dict[str, Any] = "Cu"
    offsets_mm: Annotated[list[Finite], Field(min_length=1, max_length=12)]
    length_mm: Millimetres
    depth_mm: Millimetres | None = None


class WireSection(BodySection):
    section_mm2: Annotated[Positive, between(0.1, 1e4)] | None = None
    shape: Literal["round", "grooved"] = "round"
    groove: GrooveSection | None = None
    lost_area_percent: Annotated[NonNegative, between(0, 100)] | None = None
    remaining_height_mm: Millimetres | None = None
    tilt_deg: Annotated[Finite, between(-90, 90)] = 0.0
    section_mesh: str | dict[str, Any] | None = None
    section_mesh_unit: Literal["m", "mm"] = "mm"
    arm_length_m: Annotated[Positive, between(1e-3, 1e3)] = 1.0
    tension_kN: Annotated[Positive, Field(le=1e3)] | str | TimeTable | None = None
    surface: Literal["unknown", "bright", "oxidised"] = "unknown"


class StripSection(BodySection):
    length_mm: Millimetres
    height_mm: Millimetres
    width_mm: Millimetres
    lost_height_mm: NonNegative = 0.0
    heights_mm: (
        Annotated[list[tuple[Finite, Millimetres]], Field(min_length=2, max_length=50)] | None
    ) = None
    inserts: InsertsSection | None = None
    count: Annotated[int, between(1, 8)] = 1
    spacing_mm: Millimetres | None = None
    current_fractions: list[Fraction] | None = None


class BarSection(Section):
    material: str | dict[str, Any]
    section_mm2: Annotated[Positive, between(1, 1e5)] | None = None
    perimeter_mm: Millimetres | None = None
    width_mm: Millimetres | None = None
    clamp_W_per_mK: Annotated[Positive, between(1e-6, 1e9)] | None = None
    surface: Literal["unknown", "bright", "oxidised"] = "unknown"
    emissivity: Fraction | None = None
    absorptivity: Fraction | None = None


HEAT_KEYS = {ELECTRICAL: "electrical_resistance_at_A", "voltage_drop_V": "voltage_drop_at_A"}
"""The keys that give a contact's heat, each with that of the current at which it was measured."""
TESTED_CONTACT_KEYS = (
    *("force_N", "total_force_N", "offset_mm"),
    *("area_mm2", "patch_length_mm", "thermal_resistance_K_per_W"),
)
"""Those of [contact] that describe a set-up, and so may differ between a test and the job."""
REPEATS_SCATTER_PERCENT = 12.0
"""Inferred: repeats differ by 4 to 6 % on average (Bausseron 2014). This holds nine in ten."""
Amperes = Annotated[Positive, between(1e-3, 1e6)]


def dotted(values: Mapping[str, Any]) -> dict[str, Any]:
    """TOML makes a table of a dotted key that has no quotes. This gives the key back."""
    flat: dict[str, Any] = {}
    for key, value in values.items():
        if isinstance(value, Mapping) and "." not in key:
            flat |= {f"{key}.{name}": inner for name, inner in value.items()}
        else:
            flat[key] = value
    return flat


class StandstillTest(Section):
    """A constant current from a cold start, in still air and shade unless `set` says otherwise."""

    amperes: Amperes
    duration_s: Annotated[Positive, between(1e-3, 31 * 86_400)]
    air_C: Annotated[Finite, between(-100, 200)]
    wire_C: Annotated[Celsius, Field(le=900)] | None = None
    wire_at_most_C: Annotated[Celsius, Field(le=900)] | None = None
    scatter_percent: Annotated[NonNegative, between(0, 90)] | None = None
    source: str = ""
    set: dict[str, Any] = Field(default_factory=dict)

    @property
    def reading_C(self) -> float:
        """What the wire reached, or what it stayed under."""
        reading = self.wire_at_most_C if self.wire_C is None else self.wire_C
        assert reading is not None
        return reading

    @property
    def scatter(self) -> float:
        """As a share of the rise."""
        percent = self.scatter_percent
        return (REPEATS_SCATTER_PERCENT if percent is None else percent) / 100

    @field_validator("set")
    @classmethod
    def _of_the_set_up(cls, given: dict[str, Any]) -> dict[str, Any]:
        for key in dotted(given):
            section, _, name = fold(key).partition(".")
            if section in ("wire", "strip", "second_wire", "bar"):
                continue
            if section == "ambient" and name not in ("", "temperature_c"):
                continue
            if section == "contact" and name in map(fold, TESTED_CONTACT_KEYS):
                continue
            if (section, name) != ("current", "left_fraction"):
                raise ValueError(
                    f"'{key}' is no part of a test's set-up. It takes the keys of wire, strip, bar "
                    "and second_wire, those of ambient but its temperature, current.left_fraction, "
                    f"and contact's {', '.join(TESTED_CONTACT_KEYS)}"
                )
        return dotted(given)

    @model_validator(mode="after")
    def _one_reading(self) -> Self:
        if (self.wire_C is None) == (self.wire_at_most_C is None):
            raise ValueError(
                "give either wire_C, the highest reading at the wire's top, or wire_at_most_C, "
                "the limit of a test that is only known to have passed"
            )
        if self.reading_C <= self.air_C:
            raise ValueError(
                f"the wire's {self.reading_C:g} °C is not above the air's {self.air_C:g} °C. "
                "Give the wire's temperature, and not its rise"
            )
        return self


class ContactSection(Section):
    force_N: Positive | str | TimeTable | None = None
    total_force_N: Positive | str | TimeTable | None = None
    area_mm2: Positive | None = None
    thermal_resistance_K_per_W: NonNegative | str | TimeTable | None = None
    electrical_resistance_ohm: NonNegative | str | TimeTable | None = None
    voltage_drop_V: NonNegative | str | TimeTable | None = None
    electrical_resistance_at_A: Amperes | None = None
    voltage_drop_at_A: Amperes | None = None
    current_exponent: Fraction | None = None
    tests: Annotated[list[StandstillTest], Field(max_length=12)] = Field(default_factory=list)
    sharing: Literal["unknown", "calibrated"] | None = None
    resistance_factor: Annotated[NonNegative, between(0, 1e3)] = 1.0
    scatter: ContactScatter | None = None
    patch_length_mm: Annotated[Positive, between(0.01, 1e4)] | None = None
    offset_mm: Finite = 0.0
    wire_fraction: Fraction = 0.5
    subtract_bodies: bool = False
    coupling: Coupling | None = None
    sources: dict[str, str] = Field(default_factory=dict)
    assumed: list[str] = Field(default_factory=list)
    by_coupling: list[str] = Field(default_factory=list)
    """In a stored case: the keys whose values the built-in library gave for its coupling."""
    from_library: dict[str, str] = Field(default_factory=dict)
    """In a stored case: the keys whose values a library gave, each with its basis."""
    library_A: tuple[Amperes, Amperes] | None = None
    """In a stored case: the currents through one contact at which the library was tested."""

    @field_validator("tests", mode="before")
    @classmethod
    def _listed(cls, given: Any) -> Any:
        if isinstance(given, Mapping):
            raise ValueError(
                "is a list of tests. Head each with double brackets: [[contact.tests]]"
            )
        return given

    @field_validator("assumed", "sources", "by_coupling", "from_library")
    @classmethod
    def _respelt(cls, given: list[str] | dict[str, str]) -> list[str] | dict[str, str]:
        return respelt(given, cls.model_fields)

    @model_validator(mode="after")
    def _one_force(self) -> Self:
        if self.force_N is not None and self.total_force_N is not None:
            raise ValueError(
                "has both force_N and total_force_N. Give the force on each contact, or the "
                "pantograph's total"
            )
        return self

    @model_validator(mode="after")
    def _one_heat(self) -> Self:
        if self.electrical_resistance_ohm is not None and self.voltage_drop_V is not None:
            raise ValueError("has both electrical_resistance_ohm and voltage_drop_V. Keep one")
        for key, its_current in HEAT_KEYS.items():
            if getattr(self, its_current) is not None and getattr(self, key) is None:
                raise ValueError(f"has {its_current}, but no {key}. Give both or neither")
        return self

    @property
    def left_to_the_library(self) -> list[str]:
        replaced = (ELECTRICAL,) if self.tests or self.voltage_drop_V is not None else ()
        return [key for key in KEYS if getattr(self, key) is None and key not in replaced]


class SecondWireSection(Section):
    offset_mm: Finite
    current_fraction: Fraction | Literal["resistance"] | None = None
    bridging: bool = False
    thermal_resistance_K_per_W: NonNegative | None = None
    electrical_resistance_ohm: NonNegative | None = None


class CurrentStep(Section):
    until_s: Positive
    amperes: NonNegative | None = None
    power_kW: NonNegative | None = None

    @model_validator(mode="after")
    def _one_load(self) -> Self:
        if (self.amperes is None) == (self.power_kW is None):
            raise ValueError("give either amperes or power_kW")
        return self


INPUT_SECTIONS = ("wire", "strip", "bar", "contact", "second_wire", "current", "ambient")
"""Those whose keys may be bounded or sampled."""
CURRENT_FORMS = ("steps", "amperes", "power_kW", "file", "points")
SETTLED = "settled"


class CurrentSection(TimeTable):
    steps: Annotated[list[CurrentStep], Field(min_length=1)] | None = None
    amperes: NonNegative | None = None
    power_kW: NonNegative | None = None
    duration_s: Positive | None = None
    line_V: Annotated[Positive, between(10, 1e5)] | None = None
    power_factor: Annotated[Positive, between(0.1, 1)] | None = None
    repeat: Annotated[int, between(1, 10**9)] | Literal["settled"] | None = None
    rest_s: Annotated[NonNegative, between(0, 7 * 86_400)] | None = None
    scale: NonNegative = 1.0
    left_fraction: Fraction = 0.5

    @property
    def table_is_of_power(self) -> bool:
        units = self.unit.values() if isinstance(self.unit, Mapping) else [self.unit or ""]
        known = (known_unit(each) for each in units)
        says_so = any(unit and unit.quantity == "power" for unit in known)
        return bool(self.file and self.line_V) or (bool(self.file or self.points) and says_so)

    @property
    def amperes_per_kW(self) -> float:
        assert self.line_V
        return 1e3 / (self.line_V * (self.power_factor or 1.0))

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = [form for form in CURRENT_FORMS if getattr(self, form) is not None]
        if len(given) != 1:
            found = f"has both {' and '.join(given)}" if given else "has no profile"
            raise ValueError(
                f"{found}. Give one of steps, amperes or power_kW with duration_s, file or points"
            )
        constant = "amperes" if self.power_kW is None else "power_kW"
        if (getattr(self, constant) is None) != (self.duration_s is None):
            raise ValueError(f"{constant} and duration_s go together. Give both or neither")
        if self.rest_s is not None and self.repeat is None:
            raise ValueError('rest_s needs repeat. Give the number of bursts, or "settled"')
        if self.steps and self.interpolation == "linear":
            raise ValueError("steps hold their current. For a ramp, give points or a file")
        return self

    @model_validator(mode="after")
    def _power_has_its_voltage(self) -> Self:
        powers = (each.power_kW for each in (self, *(self.steps or ())))
        is_power = self.table_is_of_power or any(each is not None for each in powers)
        if is_power and self.line_V is None:
            raise ValueError("a power needs line_V. Give the line's lowest voltage, in V")
        if not is_power and (self.line_V or self.power_factor):
            raise ValueError(
                "has line_V or power_factor, but no power. Remove them, give power_kW, or say that "
                'points are of power with unit = "kW" or "W"'
            )
        return self


class AmbientSection(Section):
    temperature_C: Celsius | str | TimeTable
    h_W_per_m2K: Annotated[NonNegative, between(0, 1e6)] | None = None
    convection: Literal["local", "frozen"] = "local"
    forced_correlation: ForcedCorrelation | None = None
    natural_correlation: Literal["churchill-chu", "morgan"] = "churchill-chu"
    wind_m_per_s: NonNegative | str | TimeTable = 0.0
    wind_law: Literal["cigre", "thesis"] = "cigre"
    wind_angle_deg: Annotated[Finite, between(0, 180)] = 90.0
    sun_W_per_m2: NonNegative | str | TimeTable = 0.0
    cloud_fraction: Fraction = 0.0
    radiation: bool = False


class LimitsSection(Section):
    wire_C: Celsius = 90.0
    strip_C: Celsius | None = None
    bar_C: Celsius | None = None
    stop_C: Celsius | None = None


class SolverSection(Section):
    model: Literal["1d", "2.5d", "3d"] = "2.5d"
    method: Literal["fem", "fd"] = "fem"
    grid: Literal["graded", "thesis"] = "graded"
    integration: Literal["auto", "reduced", "stepper"] = "auto"
    level: Annotated[int, between(0, 5)] = 1
    order: Annotated[int, between(1, 3)] = 2
    tolerance: Annotated[Positive, between(1e-9, 1e-2)] = 2e-4
    substeps: Annotated[int, between(1, 16)] = 1


class OutputSection(Section):
    interval_s: Annotated[Positive, between(1e-6, 1e7)] = 1.0
    wire_positions_mm: Annotated[list[Finite], Field(max_length=200)] | None = None
    map_times_s: Annotated[list[Positive], Field(max_length=6)] | None = None


class CaseFile(Section):
    format: Literal[1] = 1
    title: str = ""
    caveats: str | list[str] = Field(default_factory=list)
    assumed: list[str] = Field(default_factory=list)
    libraries: str | list[str] = Field(default_factory=list)
    wire: WireSection
    strip: StripSection
    bar: BarSection | None = None
    contact: ContactSection
    second_wire: SecondWireSection | None = None
    current: CurrentSection
    ambient: AmbientSection
    envelope: dict[str, Any] = Field(default_factory=dict)
    distributions: dict[str, Any] = Field(default_factory=dict)
    calibrated_on: str | None = None
    limits: LimitsSection = Field(default_factory=LimitsSection)
    solver: SolverSection = Field(default_factory=SolverSection)
    output: OutputSection = Field(default_factory=OutputSection)

    @property
    def coupling(self) -> Coupling:
        return self.contact.coupling or ("finite" if self.solver.model == "3d" else "semi-infinite")
