"""A case's limits as watches for the search, and its findings from them, for either method."""

from collections.abc import Callable, Mapping
from math import inf
from typing import Literal

from fem.arrays import Indices
from fem.errors import InputError
from fem.solver.search import Watch
from fem.standstill.case.case import Case
from fem.standstill.case.parts import Solid
from fem.standstill.result import BodyResult, Failure

Name = Literal["wire", "strip"]


def watches_over(case: Case, nodes: Mapping[str, Indices]) -> dict[str, Watch]:
    """The wire and the strip have limits and ceilings. Any other nodes just have a peak."""
    limits, start = case.limits, case.start_C
    stop_C = inf if limits.stop_C is None else limits.stop_C
    strip_C = inf if limits.strip_C is None else limits.strip_C
    wire_ends_C = min(case.wire.ceiling_C(start), stop_C)
    return {name: Watch(own) for name, own in nodes.items()} | {
        "wire": Watch(nodes["wire"], limits.wire_C - start, wire_ends_C - start),
        "strip": Watch(nodes["strip"], strip_C - start, case.strip.ceiling_C(start) - start),
    }


def stopped_at(case: Case, watches: Mapping[str, Watch]) -> float | None:
    """When the wire reached `limits.stop_C`, if that is what ended the run."""
    stop_C = case.limits.stop_C
    below_melting = stop_C is not None and stop_C < case.wire.ceiling_C(case.start_C)
    return watches["wire"].peak_time if below_melting and watches["wire"].halted else None


def failure_of(
    case: Case, watches: Mapping[str, Watch], runs_away: Callable[[Name], bool]
) -> Failure | None:
    """`runs_away` says whether, as a part warms further, its Joule heat outgrows its loss."""
    if stopped_at(case, watches) is not None:
        return None
    solids: dict[Name, Solid] = {"wire": case.wire, "strip": case.strip}
    for name, solid in solids.items():
        if not watches[name].halted:
            continue
        end = watches[name].peak_time
        if broken := solid.material.non_positive(case.start_C, solid.melting_point_C):
            raise InputError(
                f"{case.origin}: {name}.material.{broken[0]}: falls to zero at {broken[1]:.0f} °C, "
                f"which the {name} nears after {end:.4g} s. Give a law that stays positive."
            )
        return Failure(name, "runaway" if runs_away(name) else "melting", end)
    return None


def body_result(
    case: Case, name: str, watch: Watch, failure: Failure | None, resistance: float | None
) -> BodyResult:
    failed = failure is not None and failure.body == name
    return BodyResult(
        peak_C=None if failed else case.start_C + watch.peak,
        peak_time_s=None if failed else watch.peak_time,
        limit_C=case.limits.wire_C if name == "wire" else case.limits.strip_C,
        time_to_limit_s=watch.time_to_limit,
        resistance_ohm=resistance,
    )


def peaks_of(case: Case, watches: Mapping[str, Watch]) -> dict[str, float]:
    return {name: case.start_C + watch.peak for name, watch in watches.items()}
