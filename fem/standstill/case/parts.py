"""The parts of a standstill case, in SI units and °C."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import pi, sqrt
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from fem.arrays import Array
from fem.io.series import Series
from fem.materials.lookup import Material
from meshes.generate.wire_profile import WireProfile

if TYPE_CHECKING:
    from meshes.generate.own_section import OwnSection


def within(section: str, keys: Iterable[str]) -> list[tuple[str, str]]:
    """Those of some dotted keys that lie in a section: without its name, and with it."""
    return [(key.removeprefix(f"{section}."), key) for key in keys if key.startswith(f"{section}.")]


@dataclass(frozen=True)
class Solid:
    material: Material
    melting_point_C: float
    emissivity: float = field(compare=False)
    """It acts through h, so solids that differ only in it can share their meshed bodies."""
    absorptivity: float
    wear: str = field(compare=False)
    sources: Mapping[str, str] = field(compare=False)
    assumed: tuple[str, ...] = field(compare=False)

    def ceiling_C(self, start_C: float) -> float:
        """The melting point, or just short of where a property's law stops being positive."""
        broken = self.material.non_positive(start_C, self.melting_point_C)
        return start_C + 0.98 * (broken[1] - start_C) if broken else self.melting_point_C

    def to_document(self) -> dict[str, Any]:
        """The material, with the melting point that was filled in if it had none."""
        material = replace(
            self.material,
            melting_point_C=self.melting_point_C,
            sources={name: self.sources[key] for name, key in within("material", self.sources)},
            assumed=tuple(name for name, _ in within("material", self.assumed)),
        )
        return {"material": material.to_document()}


WireShape: TypeAlias = "WireProfile | OwnSection"


@dataclass(frozen=True)
class Wire(Solid):
    shape: WireShape
    arm_length: float
    surface: str = field(compare=False)
    tension_kN: Series | None = field(default=None, compare=False)

    @property
    def area(self) -> float:
        return self.shape.area

    @property
    def radius(self) -> float:
        """Of the round wire with this area."""
        return sqrt(self.area / pi)

    @property
    def diameter_in_air(self) -> float:
        """Of the cylinder that gives its h. A thicker one has less, so the larger is taken."""
        girth = self.shape.convex_perimeter / pi
        return self.shape.breadth if self.round_and_new else max(self.shape.breadth, girth)

    @property
    def round_and_new(self) -> bool:
        shape = self.shape
        return isinstance(shape, WireProfile) and not (shape.groove or shape.flat_width)

    def to_document(self) -> dict[str, Any]:
        own = (
            {}
            if isinstance(self.shape, WireProfile)
            else {"section_mesh": self.shape.to_document()}
        )
        tension = {"tension_kN": self.tension_kN.to_document()} if self.tension_kN else {}
        return super().to_document() | own | tension


@dataclass(frozen=True)
class Inserts:
    """Blocks of a second material, across the strip's whole width."""

    material: Material
    boxes: tuple[tuple[float, float, float], ...]
    """Each one's first and last x, and its depth."""


@dataclass(frozen=True)
class Strip(Solid):
    length: float
    height: float
    width: float
    inserts: Inserts | None
    heights: tuple[tuple[float, float], ...] = ()
    """Places along it, each with the height that wear has left. `height` is then the greatest."""

    def height_at(self, x: float | Array) -> Array:
        places, heights = np.transpose(self.heights or [(0.0, self.height)])
        return np.asarray(np.interp(x, places, heights))

    @property
    def materials(self) -> dict[str, Material]:
        """By the mesh's regions."""
        return {
            "strip": self.material,
            **({"insert": self.inserts.material} if self.inserts else {}),
        }

    def material_under(self, offset: float) -> Material:
        if self.inserts and any(left < offset < right for left, right, _ in self.inserts.boxes):
            return self.inserts.material
        return self.material


LOOSEST_CLAMP, PERFECT_CLAMP = 1.0, 1e9
"""In W/K for each metre. The first is assumed: a gap of 0.15 mm of still air on 6 mm of jaws."""


@dataclass(frozen=True)
class Bar(Solid):
    """A rigid profile that holds a wire along its whole length."""

    area: float
    perimeter: float
    breadth: float
    given_clamp: float | None = field(compare=False)
    surface: str = field(compare=False)

    @property
    def clamp(self) -> float:
        """Between wire and bar, in W/K for each metre. If unknown, it is the loosest."""
        return LOOSEST_CLAMP if self.given_clamp is None else self.given_clamp

    @property
    def height(self) -> float:
        """Of the box with this perimeter and breadth."""
        return self.perimeter / 2 - self.breadth

    @property
    def diameter_in_air(self) -> float:
        """Of the cylinder that gives its h. It is wider than the bar, and so has less."""
        return self.perimeter / pi


class Conductor(NamedTuple):
    """A body that carries the current. Its `name` heads its keys, its results and its histories."""

    name: str
    solid: Solid
    limit_C: float | None
    stop_C: float | None = None
    """The run ends here, if that is below the melting point."""


@dataclass(frozen=True)
class Contact:
    area: float
    length: float
    """Along the wire."""
    width: float
    offset: float
    thermal_resistance: Series
    electrical_resistance: Series
    """The resistance that the solver takes, for the strip with most current.

    Where the case gives a voltage drop, it is the resistance that makes the same heat.
    """
    nominal_resistance: Series
    """The same at the currents where it is known, and so before any law against the current."""
    wire_fraction: float
    subtract_bodies: bool
    coupling: str
    force: Series | None
    voltage_drop: Series | None = None
    """As given."""
    strip_factors: tuple[float, ...] = ()
    """Each strip's resistance as a multiple of `electrical_resistance`, if they may differ."""
    guessed: bool = False
    """Whether a variant or a test has replaced the resistance that the case's file gives."""


class Touch(NamedTuple):
    """One wire on one strip, and the share of the current that passes down through it."""

    wire: int
    strip: int
    share: float


@dataclass(frozen=True)
class Layout:
    """Offsets are along the strips, and places along the wires."""

    wire_offsets: tuple[float, ...]
    wire_shares: tuple[float, ...]
    """Each wire's share of the current. In bridging, the second is −1."""
    strip_places: tuple[float, ...]
    strip_shares: tuple[float, ...]

    @cached_property
    def touches(self) -> tuple[Touch, ...]:
        return tuple(
            Touch(wire, strip, of_wire * of_strip)
            for wire, of_wire in enumerate(self.wire_shares)
            for strip, of_strip in enumerate(self.strip_shares)
        )


@dataclass(frozen=True)
class Cycle:
    """A profile that is repeated. The run holds `count` of its `repeats`, which may be infinite.

    If those are fewer, the rest are left out once the temperatures have settled.
    """

    period: float
    busy: float
    """The part of the period from the first current to the last."""
    repeats: float
    count: int
    may_settle: bool
    start: float = 0.0

    @property
    def skipped_s(self) -> float:
        return (self.repeats - self.count) * self.period

    def end_of(self, number: int) -> float:
        return self.start + number * self.period


@dataclass(frozen=True, eq=False)
class Supply:
    amperes: Series
    unscaled: Series
    step_ends: Array
    """The last one ends the run."""
    left_fraction: float
    written: Series
    """The profile in A, before any scale, rest or repeat."""
    cycle: Cycle | None = None

    @property
    def duration(self) -> float:
        return float(self.step_ends[-1])

    @property
    def is_repeated(self) -> bool:
        return self.cycle is not None and self.cycle.repeats > 1

    @property
    def unscaled_peak(self) -> float:
        """A held table's last row only ends the run."""
        profile = self.unscaled
        rows = profile.times.searchsorted(self.duration, "right" if profile.linear else "left")
        return float(profile.values[:rows].max())


@dataclass(frozen=True)
class Ambient:
    temperature_C: Series
    h: float | None
    frozen: bool
    forced_correlation: str
    natural_correlation: str
    wind: Series
    wind_law: str
    wind_angle_deg: float
    wind_angle_given: bool
    clear_sun: Series
    sun: Series
    """What gets through the cloud."""
    radiation: bool

    @cached_property
    def sunny(self) -> bool:
        return bool(self.sun.values.any())
