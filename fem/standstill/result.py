"""What a standstill run found."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from math import inf
from typing import TYPE_CHECKING, Any

from fem.arrays import Array
from fem.display.charts import TIME, Chart, Charts, Curve, over_time
from fem.display.maps import draw_field
from fem.display.shown import Plotted, choose
from fem.display.style import RED
from fem.display.tables import Table, named, table
from fem.display.verdicts import worded
from fem.errors import InputError
from fem.solver.fields import Field, nodal_values
from fem.standstill.case.case import Case
from fem.standstill.case.keys import SETTLED
from fem.standstill.outcomes import BodyResult, ContactResult, Energy, Failure, HasBodies, Verdict
from fem.standstill.spreads import Envelope, Range, ends_table
from fem.standstill.tension import tension_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Result(Plotted, HasBodies):
    """A solved `case`.

    Attributes:
        verdict: `safe`, `critical`, or `study` where an envelope or an early stop leaves it open.
        wire, strip: Each one's peak in °C and time to its limit in s.
        bar: The same for a rigid bar; None if the case has none.
        failure: The melt that ended the run, if one did.
        stopped_at_s: When the wire reached `limits.stop_C`, if it did.
        history: Arrays of equal length, by names that end in their units, such as `time_s`.
        energy: The heat made, stored and lost, in J.
        fields: Maps by body, such as `wire_axis`, `wire_section` and `strip`, if asked for.
        integration: `reduced`, `stepper`, or `backward-euler` for the finite differences.
        unknowns: The number of temperatures in the mesh.
        solve_seconds: The time for meshing, assembly and solving.
        assumptions, warnings: What the result rests on, and what to check, in words.
        versions: Of railtherm and its libraries.
        envelope: The ends of the case's bounds, if it has any.
        range: How hot the wire may be, once `with_range` has found it.
    """

    case: Case
    verdict: Verdict
    wire: BodyResult
    strip: BodyResult
    failure: Failure | None
    stopped_at_s: float | None
    history: Mapping[str, Array]
    energy: Energy
    fields: Mapping[str, Field]
    integration: str
    unknowns: int
    solve_seconds: float
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    versions: Mapping[str, str]
    envelope: Envelope | None = None
    range: Range | None = None
    bar: BodyResult | None = None
    _peaks_C: Mapping[str, float] = field(default_factory=dict, repr=False)
    """Of all that the search watched. A result stored by 0.1.0 has only its history."""

    @property
    def energy_imbalance(self) -> float:
        return self.energy.imbalance

    @property
    def contacts(self) -> list[ContactResult]:
        """Strip by strip along the first wire, and then along the second."""
        touches, found = self.case.layout.touches, []
        force = self.case.force.each_N if self.case.force else None
        for number, (wire, strip, share) in enumerate(touches, start=1):
            highest = [self._highest_C(number, body) for body in ("wire", "strip")]
            found.append(ContactResult(wire + 1, strip + 1, share, highest[0], highest[1], force))
        return found

    def _highest_C(self, contact: int, body: str) -> float | None:
        if self.failure:
            return None
        name = f"contact_{contact}_{body}_C"
        stored = self.history.get(name, self.history[f"{body}_contact_C"])
        return self._peaks_C.get(name, float(stored.max()))

    def quantities(self) -> dict[str, float]:
        """Each body's peak, time to its limit and resistance, and a melt's time, by dotted name."""
        bodies = self.bodies.items()
        found = {f"{name}.peak_C": body.peak_C for name, body in bodies}
        found |= {f"{name}.time_to_limit_s": body.time_to_limit_s or None for name, body in bodies}
        found["failure.time_s"] = self.failure.time_s if self.failure else None
        found |= {f"{name}.resistance_ohm": body.resistance_ohm for name, body in reversed(bodies)}
        return {name: value for name, value in found.items() if value is not None}

    def to_dict(self) -> dict[str, Any]:
        """The object that `railtherm run --json` prints."""
        tension, answer = tension_of(self.case), self.range and self.range.answer
        return {
            "verdict": self.verdict,
            **({"answer": answer.to_dict()} if answer else {}),
            **({"range": self.range.to_dict()} if self.range else {}),
            **{name: asdict(body) for name, body in self.bodies.items()},
            **({"envelope": self.envelope.to_dict()} if self.envelope else {}),
            "contacts": [asdict(each) for each in self.contacts],
            "force": self.case.force and self.case.force.to_dict(),
            **({"tension": asdict(tension)} if tension else {}),
            **({"cycles": cycles} if (cycles := self._cycles()) else {}),
            "failure": asdict(self.failure) if self.failure else None,
            "stopped_at_s": self.stopped_at_s,
            "energy": {"made_J": self.energy.made_J, **asdict(self.energy)},
            "energy_imbalance": self.energy_imbalance,
            "integration": self.integration,
            "unknowns": self.unknowns,
            "solve_seconds": self.solve_seconds,
            "assumptions": list(self.assumptions),
            "warnings": list(self.warnings),
            "versions": dict(self.versions),
            "history": {name: values.tolist() for name, values in self.history.items()},
        }

    def _cycles(self) -> dict[str, Any]:
        if not (cycle := self.case.current.cycle):
            return {}
        solved = int((self.history["time_s"][-1] - cycle.start) / cycle.period + 1e-9)
        repeat = SETTLED if cycle.repeats == inf else int(cycle.repeats)
        rest_s = cycle.period - cycle.busy
        return {"repeat": repeat, "solved": solved, "period_s": cycle.period, "rest_s": rest_s}

    def plot_field(
        self,
        body: str | None = None,
        quantity: str = "temperature_C",
        *,
        time_s: float | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw a `quantity` of one `body` in `fields`, on `ax` or new axes, and return them.

        `time_s` is one of the field's own times, and by default its hottest.
        """
        if not self.fields:
            raise InputError("This result has no fields. Use simulate(case, fields=True).")
        body = body or (
            "wire_section" if "wire_section" in self.fields else next(iter(self.fields))
        )
        found = choose(self.fields, body, "field")
        return draw_field(found, nodal_values(found), quantity, time_s, body, ax, upwards="y")

    def _headline(self) -> str:
        melt = self.failure
        ending = f"; the {melt.body} melts at {melt.time_s:.4g} s" if melt else ""
        if self.stopped_at_s is not None:
            ending += f"; stopped at {self.stopped_at_s:.4g} s"
        if self.range:
            return self.range._headline()
        return worded(self.verdict, "envelope" if self.envelope else "given") + ending

    def _facts(self) -> dict[str, Any]:
        facts: dict[str, Any] = {"wire.peak_C": self.wire.peak_C, "wire.limit_C": self.wire.limit_C}
        for name, spread in (("range", self.range), ("envelope", self.envelope)):
            if spread:
                facts[f"{name}.high_peak_C"] = spread.high_peak_C
        facts["wire.time_to_limit_s"] = self.wire.time_to_limit_s
        others = {f"{name}.peak_C": body.peak_C for name, body in self.bodies.items()}
        return facts | others | {"title": self.case.title}

    def _tables(self) -> dict[str, Table]:
        spreads = {"range": self.range, "envelope": self.envelope}
        return {
            "history": self.history,
            "bodies": named("body", self.bodies),
            "contacts": table(self.contacts),
            **{name: ends_table(each._ends()) for name, each in spreads.items() if each},
        }

    def _charts(self) -> Charts:
        curves = [self._curve(body, body) for body in self.bodies]
        for name, spread in (("range", self.range), ("envelope", self.envelope)):
            if spread and spread.high:
                curves.append(spread.high.curve(f"wire, top of the {name}", RED, "--"))
        limits = {f"{name}'s limit": body.limit_C for name, body in self.bodies.items()}
        hottest = Chart(TIME, "Hottest point, °C", curves, limits=limits)
        return {"hottest": hottest, **over_time(self.history)}

    def _curve(self, body: str, label: str, colour: str | None = None) -> Curve:
        return Curve(label, self.history["time_s"], self.history[f"{body}_hottest_C"], "-", colour)
