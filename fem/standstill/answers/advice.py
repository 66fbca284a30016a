"""The largest resistance and drop, and the least force and rest, at which a profile is cleared.

Each is sought through the key that a user would type it into, over the set that the case then has.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from fem.io.documents import key_parts
from fem.standstill.answers.ceiling import ceiling_case
from fem.standstill.answers.members import Member, SolveVariant
from fem.standstill.answers.scope import Scope
from fem.standstill.answers.variants import AS_GIVEN, Variant, hot_variants, varied
from fem.standstill.case.case import Case
from fem.standstill.case.force import force_key
from fem.standstill.case.keys import HEAT_KEYS
from fem.standstill.case.time_tables import LONGEST_RUN_S
from fem.standstill.frozen import extremes
from fem.standstill.result import Result
from fem.standstill.simulator import Simulator

RESISTANCE, DROP = (f"contact.{key}" for key in HEAT_KEYS)
REST = "current.rest_s"
_LONGEST_REST_S, _FEW_CYCLES = 43_200.0, 12
_SECOND_RESISTANCE = "second_wire.electrical_resistance_ohm"
_TRIALS = {RESISTANCE: (5e-3, 1e3), DROP: (0.5, 100.0)}
"""Where each search starts, and the most that the key takes."""
_GREATEST_STATIC_FORCE_N = 140.0
"""Of a whole pantograph (Regulation 1302/2014, as first published)."""


@dataclass(frozen=True)
class _Ceiling(Variant):
    """All the heat in the wire, for a value that a voltmeter reads down to the strip's base."""


def largest_heat(
    case: Case, key: str, solve: SolveVariant, simulator: Simulator, likely: Sequence[Member]
) -> float | None:
    """Of `RESISTANCE` or `DROP`, the same in every contact. None if no value is too large."""
    trial, most = _TRIALS[key]
    in_its_place = {key: trial, "contact.tests": None, **_alike_on_both_wires(case)}

    def variants(case: Case) -> list[Variant]:
        hot = hot_variants(case)
        ceilings = (_Ceiling("hot", shares=each.shares, clamp=each.clamp) for each in hot)
        return [*hot, *dict.fromkeys(ceilings)]

    def solve_either(case: Case, variant: Variant) -> Result:
        if not isinstance(variant, _Ceiling):
            return solve(case, variant)
        real = case.with_values({"contact.resistance_factor": None})
        heated = varied(real, variant, simulator.inference)
        return solve(ceiling_case(heated, simulator, strip_included=True), AS_GIVEN)

    first = [each._replace(variant=_Ceiling("hot")) for each in likely[:1] or [Member()]]
    ways = (case.with_values(in_its_place | each) for each in _ways_to_give(case, key))
    scopes = (Scope(typed, solve_either, variants, is_the_contacts_heat, first) for typed in ways)
    found = min(scope.largest_value(lambda value: {key: value}, trial, most) for scope in scopes)
    return found if found < inf else None


def drop_at_A(case: Case) -> float:
    """The pantograph's current for the largest drop: the case's own, or else the profile's peak."""
    if case.knowledge.given == "drop" and case.knowledge.measured_at_A:
        return case.knowledge.measured_at_A
    # A drop with no current belongs to the profile as written, which a scale above 1 then raises.
    return min(extremes(case.current.amperes, case.current.duration)[1], case.current.unscaled_peak)


def is_the_contacts_heat(key: str) -> bool:
    return key_parts(key)[:2] in map(key_parts, (RESISTANCE, DROP, _SECOND_RESISTANCE))


def _alike_on_both_wires(case: Case) -> dict[str, None]:
    return {_SECOND_RESISTANCE: None} if len(case.contacts) > 1 else {}


def _ways_to_give(case: Case, key: str) -> list[dict[str, float]]:
    """The further keys that may be typed with the figure. It must be safe with each."""
    if key != DROP or not (amperes := drop_at_A(case)):
        return [{}]
    with_its_current = {"contact.voltage_drop_at_A": amperes}
    # With no current, a drop can be the hotter only if the profile is scaled up.
    scaled_up = case.current.amperes.values.max() > case.current.unscaled.values.max()
    return [with_its_current, {}] if scaled_up else [with_its_current]


def least_force(
    case: Case, solve: SolveVariant, likely: Sequence[Member], largest_ohm: float | None
) -> tuple[float | None, str]:
    """On each contact, within the forces that the library has tested; or None. With a remark."""
    law = case.knowledge.library_law
    if case.knowledge.tests:
        return None, "A test speaks for its own force, so no other force can be advised."
    if law and law.least_N and case.force_sets_the_heat:
        return None, f"Plain carbon is known only at {law.least_N:g} N, so no force can be advised."
    if not case.force_sets_the_heat or law is None or law.tested_N[0] == law.tested_N[1]:
        return None, "This contact's resistance does not follow the force."
    low, high = law.tested_N
    scope = Scope(case, solve, hot_variants, lambda key: force_key(key) is not None, likely)
    force, note = scope.least_force(law.tested_N)
    if force is None and largest_ohm == 0:
        return None, "Force cannot help: a limit is passed even with no heat from the contact."
    if force is None:
        return None, (
            f"No force from {low:g} to {high:g} N on a contact is enough. Nothing was tested above "
            f"{high:g} N, so it is not known whether more would help."
        )
    notes = [note] if note else []
    if force == low:
        notes.append(f"Nothing was tested below {low:g} N.")
    if force * len(case.layout.touches) > _GREATEST_STATIC_FORCE_N:
        notes.append(f"A pantograph gives at most {_GREATEST_STATIC_FORCE_N:g} N in all.")
    return force, " ".join(notes)


def least_rest(case: Case, solve: SolveVariant, likely: Sequence[Member]) -> float | None:
    """The `current.rest_s` from which a repeated profile is cleared; None if no rest is enough.

    The search is over the share of the time that the current flows, as the mean heat follows it.
    """
    cycle = case.current.cycle
    if not (cycle and cycle.may_settle):  # in weather that changes, a longer rest may be hotter
        return None
    longest = min(_LONGEST_REST_S, 0.999 * LONGEST_RUN_S / _FEW_CYCLES - cycle.busy)
    least = cycle.busy / (cycle.busy + max(longest, 0.0))

    def rest_s(share: float) -> float:
        return max(cycle.busy / min(least + share, 1.0) - cycle.busy, 0.0)

    def values_of(share: float) -> dict[str, float]:
        return {REST: rest_s(share)}

    sparse = case.with_values({"output": {"interval_s": _LONGEST_REST_S}})
    scope = Scope(
        sparse, solve, hot_variants, lambda key: key_parts(key) == key_parts(REST), likely
    )
    share = scope.largest_value(values_of, cycle.busy / cycle.period, 1.0)
    return rest_s(share) if share else None
