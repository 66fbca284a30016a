"""Reading the solution as it comes: its histories and its energy."""

from collections.abc import Callable

import numpy as np

from fem.arrays import Array, Indices
from fem.solver import terms
from fem.solver.system import PERFECT_CONTACT
from fem.solver.time.span import Span, read_off
from fem.solver.time.timeline import Timeline
from fem.standstill.drive import (
    AIR,
    CONTACT_POWER,
    CURRENT,
    PARTITION,
    SKIPPED,
    SUN,
    THERMAL_RESISTANCE,
)
from fem.standstill.model import StandstillModel
from fem.standstill.outcomes import Energy
from fem.standstill.part import Functional
from fem.standstill.positions import position_column
from meshes.tags import numbered


class Recorder:
    """What is read from one run of a model over a timeline."""

    def __init__(self, model: StandstillModel, timeline: Timeline) -> None:
        self.model, self.timeline = model, timeline
        system, parts, sides = model.system, model.parts, model.sides
        self._touches = model.case.layout.touches
        probes = {name: probe for side in sides.values() for name, probe in side.probes.items()}
        for part in parts.values():
            probes |= part.probes(model.case.leading_touch)
        if len(self._touches) > 1:
            probes |= contact_probes(model)
        probes |= self._along_the_wire()
        self._probe_names = list(probes)
        self._probes = np.array([system.spread(*probe) for probe in probes.values()])
        self._members = np.array([[b in p.bodies for b in system.bodies] for p in parts.values()])
        self._nodes = conductors_nodes(model)
        self._flow_integrals = np.zeros((2, len(system.bodies)))
        self._signal_integrals = np.zeros(len(timeline.names))

    def take(self, span: Span) -> None:
        flow_integrals, signal_integrals = span.integrals()
        self._flow_integrals += flow_integrals
        self._signal_integrals += signal_integrals

    def read(self, span: Span, times: Array) -> Array:
        weights = span.weights(times)
        exchanged = self._exchanged(span, times, weights)
        probed = read_off(span, self._probes) @ weights
        hottest = [span.hottest(nodes, times, weights) for nodes in self._nodes.values()]
        flows = self._members @ span.flows(times, weights)
        return np.vstack([exchanged, probed, *hottest, *flows])

    def history(self, times: Array, readings: Array) -> dict[str, Array]:
        exchanged, *columns = readings
        contact, start_C = self.model.case.contact, self.model.case.start_C
        signals = dict(zip(self.timeline.names, self.timeline.named_over(times), strict=True))
        power = self._over_the_contacts(lambda wire: signals[numbered(CONTACT_POWER, wire)])
        wire_power = terms.finite_coupling(contact.wire_fraction)[0] * power + exchanged
        wire_power += self._over_the_contacts(lambda w: signals.get(numbered(SKIPPED, w), 0.0))
        temperatures = [*self._probe_names, *(f"{part}_hottest_C" for part in self.model.parts)]
        flows = [f"{part}_{flow}_W" for flow in ("joule", "loss") for part in self.model.parts]
        found = dict(zip(temperatures + flows, columns, strict=True))
        tension = self.model.case.wire.tension_kN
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
            **(
                {"tension_kN": tension.after(times * (1 - 1e-12))}
                if tension and not tension.constant
                else {}
            ),
        }

    def energy(self, state: Array) -> Energy:
        signals = dict(zip(self.timeline.names, self._signal_integrals.tolist(), strict=True))
        joule, lost = self._flow_integrals.sum(axis=1).tolist()
        return Energy(
            contact_J=float(self._over_the_contacts(lambda w: signals[numbered(CONTACT_POWER, w)])),
            joule_J=joule,
            sun_J=self._sunlit_area * signals[SUN],
            stored_J=self.model.system.heat_stored(state),
            lost_J=lost,
        )

    @property
    def _sunlit_area(self) -> float:
        bodies = self.model.system.bodies.values()
        return sum(
            (float(body.heatings[SUN].sum()) for body in bodies if SUN in body.heatings), 0.0
        )

    def _along_the_wire(self) -> dict[str, Functional]:
        along, positions = self.model.sides["wire"].along, self.model.case.output.wire_positions_mm
        assert along is not None
        return {position_column(mm): along(mm / 1e3) for mm in positions or ()}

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
        return np.asarray(-(jumps / resistances).sum(axis=0))


def conductors_nodes(model: StandstillModel) -> dict[str, Indices]:
    every, own = np.arange(model.system.size), model.system.parts
    return {
        name: np.concatenate([every[own[body]] for body in part.bodies])
        for name, part in model.parts.items()
    }


def contact_probes(model: StandstillModel) -> dict[str, Functional]:
    """The middle of each side of each contact, by its name in a history."""
    return {
        f"contact_{number}_{name}_C": model.parts[name].sides[touch].probes[f"{name}_contact_C"]
        for number, touch in enumerate(model.case.layout.touches, start=1)
        for name in model.sides
    }
