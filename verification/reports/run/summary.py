"""A run's finding in words, the same on the terminal and in the report."""

from fem import Case, Result
from fem.standstill.library.laws import KEYS, basis_of
from fem.standstill.result import Extreme
from verification.reports.run import ranges
from verification.reports.run.strength import tension_phrases
from verification.reports.wording import ENDS, model, peak, seconds, shared


def finding(result: Result) -> str:
    """The reason for the verdict."""
    sentences = []
    if failure := result.failure:
        when = seconds(failure.time_s)
        event = f"the {failure.body} {ENDS[failure.body]} at {when}, which ends the run."
        runaway = failure.kind == "runaway"
        sentences.append(f"Thermal runaway: {event}" if runaway else event.capitalize())
    for name, body in (("wire", result.wire), ("strip", result.strip)):
        if body.limit_C is None:
            continue
        limit = f"its limit of {body.limit_C:g} °C"
        if body.time_to_limit_s is not None:
            sentences.append(f"The {name} reaches {limit} after {seconds(body.time_to_limit_s)}.")
        elif body.peak_C is not None and not failure and result.stopped_at_s is None:
            left = body.limit_C - body.peak_C
            margin = f"{left:.1f} K" if left >= 0.1 else "less than 0.1 K"
            sentences.append(f"The {name} stays {margin} under {limit}.")
    if result.verdict == "safe" and result.strip.limit_C is None:
        sentences.append("The strip has no limit (limits.strip_C), so only its burning out counts.")
    if result.stopped_at_s is not None:
        sentences.append(
            f"The run ends at {seconds(result.stopped_at_s)}, at the wire's stop temperature: "
            "the rest of the profile is not covered."
        )
    if envelope := result.envelope:
        low, high = (_extreme(end) for end in (envelope.low, envelope.high))
        span = f"The envelope runs from {low} to {high}."
        if (strip := envelope.strip_high) and strip.verdict != envelope.high.verdict != "critical":
            hottest = " ".join(peak(strip, "strip", bar=False))
            span += f" Where the strip is hottest: {hottest} ({strip.verdict})."
        sentences.insert(0, f"{span} For the case's own values:")
    return " ".join(sentences)


def _extreme(end: Extreme) -> str:
    if end.failure:
        return f"a failure of the {end.failure.body} ({end.verdict})"
    return f"a wire at {peak(end, 'wire', bar=False)[0]} ({end.verdict})"


def _library_values(case: Case) -> list[str]:
    """What each of the contact's values rests on, where the library gives it."""
    names = ("area", "thermal resistance", "electrical resistance")
    bases = (basis_of(case.sources.get(f"contact.{key}", "")) for key in KEYS)
    marked = [f"{name} {basis}" for name, basis in zip(names, bases, strict=True) if basis]
    return ["; ".join(marked)] if marked else []


def summary(result: Result) -> list[str]:
    """The lines that `railtherm run` prints, for a result with its range."""
    found, measurement = result.range, ranges.to_settle(result)
    assert found
    return [
        f"{found.verdict.upper()}. {ranges.headline(result)}",
        f"  Range        {ranges.span(found)}, {ranges.covered(result)}",
        f"  Ceiling      {ranges.hot(found.ceiling)}, {ranges.ceiling(found)}",
        *([f"  To settle    {measurement}"] if measurement else []),
        f"With the contact as given: {result.verdict}. {finding(result)}",
        f"  Wire peak    {' '.join(peak(result, 'wire'))}",
        f"  Strip peak   {' '.join(peak(result, 'strip'))}",
        *(f"  Force        {phrase}" for phrase in shared(result.case.force)),
        *(f"  Contact      {phrase}" for phrase in _library_values(result.case)),
        *(f"  Tension      {phrase}" for phrase in tension_phrases(result.case)),
        f"  Model        {model(result.case)}",
        f"  Solve        {result.unknowns} unknowns, {result.solve_seconds:.2f} s, "
        f"energy imbalance {result.energy_imbalance:.1e}",
    ]
