"""What solving a problem finds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from fem.arrays import Array
from fem.display.charts import TIME, Bars, Chart, Charts, Curve, over_time
from fem.display.maps import draw_field
from fem.display.shown import Plotted
from fem.display.style import GREY
from fem.display.tables import Table, named
from fem.display.verdicts import worded
from fem.errors import SolveError
from fem.model.meshing import Hottest
from fem.problem.problem import Problem
from fem.problem.state import State
from fem.solver.fields import Field, nodal_values

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class RegionFailure:
    """A region reached its melting point. `time_s` is None in a steady problem."""

    kind: Literal["melting", "runaway"]
    region: str
    melting_point_C: float
    time_s: float | None

    def __str__(self) -> str:
        when = "before any steady state" if self.time_s is None else f"after {self.time_s:.4g} s"
        cause = "Thermal runaway" if self.kind == "runaway" else "Melting"
        return f"{cause}: region '{self.region}' melts ({self.melting_point_C:g} °C) {when}."


@dataclass(frozen=True)
class Reading:
    """At a probe. The potential is None where no boundary sets one or feeds a current."""

    temperature_C: float | None = None
    potential_V: float | None = None


@dataclass(frozen=True)
class Crossing:
    """What enters the body through a boundary."""

    current_A: float | None = None
    heat_W: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution(Plotted):
    """A solved `problem`. Values are at the end time, and None after a `failure`.

    Attributes:
        failure: The region that melted, and when; or None.
        probes: Each one's `temperature_C` and `potential_V`, by name.
        boundaries: The `current_A` and `heat_W` that enter through each, by name.
        peak_C, peak_time_s, peak_position_m: The hottest point, over all time.
        joule_power_W, source_power_W: The heat made by the current, and by sources and terms.
        term_power_W: The part of `source_power_W` that each `Term` makes, by name.
        contact_area_m2: Of each interface, and of each joint between sides whose nodes differ.
        contact_power_W: The part of `joule_power_W` that each interface makes, by name.
        faces_heat_W: What enters through a plane body's cooled faces.
        energy_imbalance: |made + entered − stored|, as a share of the heat that comes or goes.
        history: `time_s`, `hottest_C` and `probes.NAME.temperature_C`; empty if steady.
        unknowns, solve_seconds: The size and the cost of the solve.
        assumptions, warnings: What it rests on, and what to check.
    """

    problem: Problem
    failure: RegionFailure | None
    probes: Mapping[str, Reading]
    boundaries: Mapping[str, Crossing]
    peak_C: float | None = None
    peak_time_s: float | None = None
    peak_position_m: tuple[float, ...] | None = None
    joule_power_W: float | None = None
    source_power_W: float | None = None
    contact_power_W: Mapping[str, float] = field(default_factory=dict)
    term_power_W: Mapping[str, float] = field(default_factory=dict)
    contact_area_m2: Mapping[str, float] = field(default_factory=dict)
    faces_heat_W: float | None = None
    energy_imbalance: float | None = None
    history: Mapping[str, Array]
    unknowns: int
    solve_seconds: float
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    _field: Callable[[], Field] | None = field(repr=False)
    _state: State | None = field(default=None, repr=False)
    _hottest: Hottest | None = field(default=None, repr=False)

    @cached_property
    def fields(self) -> Field | None:
        """At the nodes, made when first asked for. A steady state that has melted has none."""
        return self._field() if self._field else None

    @property
    def verdict(self) -> str:
        """`critical` at a melt or at the problem's limit, `safe` under it, and else `solved`."""
        if (limit_C := self.problem.limit_C) is None and not self.failure:
            return "solved"
        return "safe" if self.peak_C is not None and self.peak_C < (limit_C or 0) else "critical"

    @property
    def basis(self) -> Any:
        """scikit-fem's, for `temperature_C` and `potential_V`. A contact has nodes on each side."""
        return self._final.space.basis

    @property
    def temperature_C(self) -> Array:
        """At each node of `basis`."""
        return self._final.temperature_C

    @property
    def potential_V(self) -> Array:
        """At each node of `basis`; 0 in insulators, and in parts with no electrical condition."""
        return self._final.potential_V

    def at(self, point: Sequence[float], side: str | None = None) -> Reading:
        """The `temperature_C` and `potential_V` at a `point` in metres.

        On a contact, `side` names the region to read.
        """
        return Reading(*self._final.at(point, None if side is None else str(side)))

    def integrate(
        self, integrand: Callable[[Any], Any], over: str | None = None, side: str | None = None
    ) -> float:
        """∫ `integrand`(w), through the whole body or `over` a named region or boundary.

        As in a scikit-fem `Functional`, w has `x`, `temperature_C` and `potential_V`, and on a
        boundary the normal `n`. The thickness, or 2πr, is included. On a contact, `side` names
        the region to read, and `n` points out of it.
        """
        return self._final.integral(integrand, over, None if side is None else str(side))

    @property
    def _final(self) -> State:
        if self._state is None:
            raise SolveError(f"{self.problem.origin}: {self.failure} It has no final temperature.")
        return self._state

    def quantities(self) -> dict[str, float]:
        """The peak, the probes' values, the boundaries' flows and the power, by dotted name."""
        if self.peak_C is None or self.joule_power_W is None:
            raise SolveError(f"{self.problem.origin}: {self.failure} It has no final temperature.")
        readings = {
            f"probes.{name}.{key}": value
            for name, reading in self.probes.items()
            for key, value in asdict(reading).items()
            if value is not None
        }
        flows = {}
        for name, crossing in self.boundaries.items():
            boundary = self.problem.boundaries[name]
            if crossing.current_A is not None and boundary.electrical:
                flows[f"boundaries.{name}.current_A"] = crossing.current_A
            if crossing.heat_W is not None and boundary.thermal:
                flows[f"boundaries.{name}.heat_W"] = crossing.heat_W
        power = {"joule_power_W": self.joule_power_W} if self.problem.electrical else {}
        power |= {f"interfaces.{name}.power_W": W for name, W in self.contact_power_W.items()}
        power |= {f"terms.{name}.power_W": W for name, W in self.term_power_W.items()}
        return {"peak_C": self.peak_C, **readings, **flows, **power}

    def to_dict(self) -> dict[str, Any]:
        limit_C, areas = self.problem.limit_C, self.contact_area_m2
        return {
            "title": self.problem.title,
            "end_s": self.problem.end_s,
            "failure": asdict(self.failure) if self.failure else None,
            **({} if limit_C is None else {"verdict": self.verdict, "limit_C": limit_C}),
            "peak_C": self.peak_C,
            "peak_time_s": self.peak_time_s,
            "peak_position_m": list(self.peak_position_m) if self.peak_position_m else None,
            "probes": {name: asdict(each) for name, each in self.probes.items()},
            "boundaries": {name: asdict(each) for name, each in self.boundaries.items()},
            "interfaces": {
                name: {"power_W": self.contact_power_W.get(name), "area_m2": areas.get(name)}
                for name in self.problem.interfaces
            },
            "joints": {
                name: {"area_m2": area}
                for name, area in areas.items()
                if name not in self.problem.interfaces
            },
            "terms": {
                term.name: {"power_W": self.term_power_W.get(term.name)}
                for term in self.problem.terms
            },
            "faces_heat_W": self.faces_heat_W,
            "joule_power_W": self.joule_power_W,
            "source_power_W": self.source_power_W,
            "energy_imbalance": self.energy_imbalance,
            "history": {name: values.tolist() for name, values in self.history.items()} or None,
            "unknowns": self.unknowns,
            "solve_seconds": self.solve_seconds,
            "assumptions": list(self.assumptions),
            "warnings": list(self.warnings),
        }

    def plot_field(
        self,
        quantity: str = "temperature_C",
        *,
        time_s: float | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw a `quantity` of `fields`, on `ax` or new axes, and return them.

        `time_s` is one of the field's own times, and by default its hottest.
        """
        if self.fields is None:
            raise SolveError(f"{self.problem.origin}: {self.failure} It has no field.")
        title = self._headline() or self.problem.title
        return draw_field(self.fields, nodal_values(self.fields), quantity, time_s, title, ax)

    def _headline(self) -> str:
        if self.failure or self.problem.limit_C is None:
            return str(self.failure or "")
        return worded(self.verdict, "mesh")

    def _facts(self) -> dict[str, Any]:
        facts = self._members("peak_C", "peak_time_s", "joule_power_W", "energy_imbalance")
        return facts | {"title": self.problem.title}

    def _tables(self) -> dict[str, Table]:
        return {
            "history": self.history,
            "probes": named("probe", self.probes),
            "boundaries": named("boundary", self.boundaries),
        }

    def _charts(self) -> Charts:
        probes = {name: each.temperature_C for name, each in self.probes.items()}
        bars = Bars("Temperature, °C", {"hottest point": self.peak_C, **probes}, absent="melted")
        together = {"history": self._history_chart(len(self.probes))} if self.history else {}
        return {**over_time(self.history), **together, "probes": bars}

    def _history_chart(self, most_probes: int) -> Chart:
        history, time = self.history, self.history["time_s"]
        curves = [
            Curve(name, time, history[f"probes.{name}.temperature_C"])
            for name in list(self.probes)[:most_probes]
        ]
        curves.append(Curve("hottest", time, history["hottest_C"], "--", GREY))
        return Chart(TIME, "Temperature, °C", curves, limits={"Limit": self.problem.limit_C})
