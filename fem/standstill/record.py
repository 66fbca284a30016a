"""Reading the solution as it comes: histories, peaks, crossings, energy and a few whole states."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fem.arrays import Array
from fem.conduction.span import Span, read_off, state_of
from fem.conduction.system import PERFECT_CONTACT
from fem.conduction.timeline import Timeline
from fem.conduction.watch import Hottest
from fem.inputs.positions import position_column
from fem.standstill.drive import AIR, CONTACT_POWER, CURRENT, PARTITION, SUN, THERMAL_RESISTANCE
from fem.standstill.model import Model
from fem.standstill.part import Functional
from fem.standstill.result import Energy
from meshes.tags import numbered

_FEW_TIMES = 10


@dataclass
class Watch:
    """One part's hottest point. Temperatures are rises."""

    limit: float
    ceiling: float
    """Reaching this ends the run."""
    best: Hottest | None = None
    """Over the span that holds the peak."""
    time_to_limit: float | None = None
    halted: bool = False

    @cached_property
    def peak(self) -> tuple[float, float, Array]:
        """The rise, the time and the weights, once the run is over."""
        assert self.best is not None
        return self.best.peak()

    @property
    def peak_frame(self) -> tuple[float, Array]:
        assert self.best is not None
        return self.peak[1], self.best.state(self.peak[2])


@dataclass
class Record:
    model: Model
    timeline: Timeline
    watches: dict[str, Watch]
    frame_times: Array
    end: float = field(init=False, default=0.0)

    def __post_init__(self) -> None:
        system, parts = self.model.system, self.model.parts
        self.state: Array = np.zeros(system.size)
        self.frames: dict[float, Array] = {0.0: self.state}
        probes = {name: p for part in parts for name, p in self.model.side(part).probes.items()}
        self._touches = self.model.case.layout.touches
        for number, touch in enumerate(self._touches if len(self._touches) > 1 else (), start=1):
            for name, part in parts.items():
                probes[f"contact_{number}_{name}_C"] = part.sides[touch].probes[f"{name}_contact_C"]
        probes |= self._along_the_wire()
        self._probe_names = list(probes)
        self._probes = np.array([system.spread(*probe) for probe in probes.values()])
        self._slices = {name: [system.parts[b] for b in parts[name].bodies] for name in parts}
        self._members = np.array([[b in p.bodies for b in system.bodies] for p in parts.values()])
        self._rows: list[Array] = []
        self._flow_integrals = np.zeros((2, len(system.bodies)))
        self._signal_integrals = np.zeros(len(self.timeline.names))
        for watch in self.watches.values():
            watch.time_to_limit = 0.0 if watch.limit <= 0 else None

    def follow(self, spans: Iterable[Span]) -> None:
        for span in spans:
            times, weights, hottest = self._look(span)
            halts = {name: hottest[name].reaches(w.ceiling) for name, w in self.watches.items()}
            halt = min((time for time in halts.values() if time is not None), default=np.inf)
            for name, watch in self.watches.items():
                watch.halted = halts[name] == halt
                if watch.time_to_limit is None:
                    time = hottest[name].reaches(watch.limit)
                    watch.time_to_limit = time if time is not None and time <= halt else None
            if halt < span.end:
                span = span.until(halt)
                times, weights, hottest = self._look(span)
            self._take(span, times, weights, hottest)
            if halt < np.inf:
                return

    def history(self, output_times: Array) -> dict[str, Array]:
        rows = np.hstack(self._rows)
        if np.count_nonzero(output_times < self.end) < _FEW_TIMES and self.end < output_times[-1]:
            output_times = self.timeline.times  # a run cut this short would show no curve
        rows = rows[
            :, (output_times[output_times.searchsorted(rows[0])] == rows[0]) | (rows[0] == self.end)
        ]
        times, exchanged, *columns = rows
        contact, start_C = self.model.case.contact, self.model.case.start_C
        signals = dict(zip(self.timeline.names, self.timeline.named_over(times), strict=True))
        power = self._over_the_contacts(lambda wire: signals[numbered(CONTACT_POWER, wire)])
        wire_power = contact.wire_fraction * power + exchanged
        temperatures = [*self._probe_names, *(f"{part}_hottest_C" for part in self._slices)]
        flows = [f"{part}_{flow}_W" for flow in ("joule", "loss") for part in self._slices]
        found = dict(zip(temperatures + flows, columns, strict=True))
        return {
            "time_s": times,
            "current_A": signals[CURRENT],
            "air_C": signals[AIR],
            **{name: start_C + found[name] for name in temperatures},
            "contact_power_W": power,
            "wire_power_W": wire_power,
            "strip_power_W": power - wire_power,
            **{name: found[name] for name in flows},
            "sun_W": self._sunlit_area * signals[SUN],
        }

    def energy(self) -> Energy:
        signals = dict(zip(self.timeline.names, self._signal_integrals.tolist(), strict=True))
        joule, lost = self._flow_integrals.sum(axis=1).tolist()
        return Energy(
            contact_J=float(self._over_the_contacts(lambda w: signals[numbered(CONTACT_POWER, w)])),
            joule_J=joule,
            sun_J=self._sunlit_area * signals[SUN],
            stored_J=self.model.system.heat_stored(self.state),
            lost_J=lost,
        )

    @property
    def _sunlit_area(self) -> float:
        bodies = self.model.system.bodies.values()
        return sum(
            (float(body.heatings[SUN].sum()) for body in bodies if SUN in body.heatings), 0.0
        )

    def _along_the_wire(self) -> dict[str, Functional]:
        along, positions = self.model.side("wire").along, self.model.case.output.wire_positions_mm
        assert along is not None
        return {position_column(mm): along(mm / 1e3) for mm in positions or ()}

    def _look(self, span: Span) -> tuple[Array, Array, dict[str, Hottest]]:
        grid = self.timeline.times
        first = grid.searchsorted(span.start, "right") if span.start else 0
        times = np.append(grid[first : grid.searchsorted(span.end)], span.end)
        weights = span.weights(times)
        hottest = {name: Hottest(span, own, times, weights) for name, own in self._slices.items()}
        return times, weights, hottest

    def _over_the_contacts(self, at_full_current: Callable[[int], Array | float]) -> Array:
        """The sum of a power that goes as the square of each contact's current."""
        return np.asarray(sum(t.share**2 * at_full_current(t.wire) for t in self._touches))

    def _exchanged(self, span: Span, times: Array, weights: Array) -> Array:
        """What the coupling sends the wires beyond τP."""
        if PARTITION in self.timeline.lags:
            return self._over_the_contacts(
                lambda wire: span.lagged(numbered(PARTITION, wire), times, weights)
            )
        jumps = read_off(span, self.model.system.jumps[: len(self._touches)]) @ weights
        rows = [
            self.timeline.names.index(numbered(THERMAL_RESISTANCE, t.wire)) for t in self._touches
        ]
        resistances = np.maximum(self.timeline.named_over(times)[rows], PERFECT_CONTACT)
        return np.asarray(-(jumps / resistances).sum(axis=0))

    def _take(self, span: Span, times: Array, weights: Array, hottest: dict[str, Hottest]) -> None:
        exchanged = self._exchanged(span, times, weights)
        flows = self._members @ span.flows(times, weights)
        rises = [hot.rises for hot in hottest.values()]
        probed = read_off(span, self._probes) @ weights
        self._rows.append(np.vstack([times, exchanged, probed, *rises, *flows]))

        for name, watch in self.watches.items():
            if watch.best is None or hottest[name].rises.max() > watch.best.rises.max():
                watch.best = hottest[name]
        for time in self.frame_times[
            (span.start < self.frame_times) & (self.frame_times <= span.end)
        ]:
            self.frames[float(time)] = state_of(span, span.weights(np.array([time]))[:, 0])
        flow_integrals, signal_integrals = span.integrals()
        self._flow_integrals += flow_integrals
        self._signal_integrals += signal_integrals
        self.end, self.state = float(span.end), state_of(span, weights[:, -1])
