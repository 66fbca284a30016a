"""Reading the solution as it comes: histories, energy and a few whole states."""

from collections.abc import Callable

import numpy as np

from fem.arrays import Array, Indices
from fem.equations import finite_wire_power
from fem.progress import timed
from fem.solver.search import follow
from fem.solver.span import Span, read_off, state_at
from fem.solver.stepper import Step
from fem.solver.system import PERFECT_CONTACT
from fem.solver.timeline import Timeline
from fem.standstill.drive import AIR, CONTACT_POWER, CURRENT, PARTITION, SUN, THERMAL_RESISTANCE
from fem.standstill.findings import watches_over
from fem.standstill.model import StandstillModel
from fem.standstill.part import Functional
from fem.standstill.positions import position_column
from fem.standstill.result import Energy
from meshes.tags import numbered

_TIMES_AT_ONCE = 4096


class Recorder:
    """One run of a model over a timeline. `times` are stored as rows, and `frame_times` whole."""

    def __init__(
        self, model: StandstillModel, timeline: Timeline, times: Array, frame_times: Array
    ) -> None:
        self.model, self.timeline, self._times = model, timeline, times
        system, parts = model.system, model.parts
        self._touches = model.case.layout.touches
        probes = {name: p for part in parts for name, p in model.side(part).probes.items()}
        for number, touch in enumerate(self._touches if len(self._touches) > 1 else (), start=1):
            for name, part in parts.items():
                probes[f"contact_{number}_{name}_C"] = part.sides[touch].probes[f"{name}_contact_C"]
        probes |= self._along_the_wire()
        self._probe_names = list(probes)
        self._probes = np.array([system.spread(*probe) for probe in probes.values()])
        self._members = np.array([[b in p.bodies for b in system.bodies] for p in parts.values()])
        self.watches = watches_over(model.case, self._watched_nodes())

        self.frames: dict[float, Array] = {0.0: np.zeros(system.size)}
        self._rows: list[Array] = []
        self._flow_integrals = np.zeros((2, len(system.bodies)))
        self._signal_integrals = np.zeros(len(timeline.names))
        ceilings = {name: self.watches[name].ceiling for name in parts}
        for span in timed(
            follow(model.spans(timeline, ceilings), self.watches), timeline.times[-1]
        ):
            self._take(span)
            for time in frame_times[(span.start < frame_times) & (frame_times <= span.end)]:
                self.frames[float(time)] = state_at(span, time)
        self.end, self.state = float(span.end), state_at(span, span.end)
        self.integration = "stepper" if isinstance(span, Step) else "reduced"
        if self.end not in times:
            self._rows.append(self._rows_at(span, np.array([self.end])))

    def history(self) -> dict[str, Array]:
        times, exchanged, *columns = np.hstack(self._rows)
        contact, start_C = self.model.case.contact, self.model.case.start_C
        signals = dict(zip(self.timeline.names, self.timeline.named_over(times), strict=True))
        power = self._over_the_contacts(lambda wire: signals[numbered(CONTACT_POWER, wire)])
        wire_power = contact.wire_fraction * power + exchanged
        temperatures = [*self._probe_names, *(f"{part}_hottest_C" for part in self.model.parts)]
        flows = [f"{part}_{flow}_W" for flow in ("joule", "loss") for part in self.model.parts]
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

    def _watched_nodes(self) -> dict[str, Indices]:
        """Each part whole, and each side of each contact."""
        system, every = self.model.system, np.arange(self.model.system.size)
        nodes = {}
        for name, part in self.model.parts.items():
            nodes[name] = np.concatenate([every[system.parts[body]] for body in part.bodies])
            for number, touch in enumerate(self._touches, start=1):
                probe = system.spread(*part.sides[touch].probes[f"{name}_contact_C"])
                nodes[f"contact_{number}_{name}_C"] = np.flatnonzero(probe)
        return nodes

    def _over_the_contacts(self, at_full_current: Callable[[int], Array | float]) -> Array:
        """The sum of a power that goes as the square of each contact's current."""
        heat_share = self.model.case.heat_share
        return np.asarray(sum(heat_share(t) * at_full_current(t.wire) for t in self._touches))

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
        return np.asarray(finite_wire_power(0.0, 0.0, jumps, resistances).sum(axis=0))

    def _take(self, span: Span) -> None:
        first = self._times.searchsorted(span.start, "right") if span.start else 0
        times = self._times[first : self._times.searchsorted(span.end, "right")]
        for i in range(0, len(times), _TIMES_AT_ONCE):
            self._rows.append(self._rows_at(span, times[i : i + _TIMES_AT_ONCE]))
        flow_integrals, signal_integrals = span.integrals()
        self._flow_integrals += flow_integrals
        self._signal_integrals += signal_integrals

    def _rows_at(self, span: Span, times: Array) -> Array:
        weights = span.weights(times)
        exchanged = self._exchanged(span, times, weights)
        probed = read_off(span, self._probes) @ weights
        parts = (self.watches[part].nodes for part in self.model.parts)
        hottest = [span.hottest(nodes, times, weights) for nodes in parts]
        flows = self._members @ span.flows(times, weights)
        return np.vstack([times, exchanged, probed, *hottest, *flows])
