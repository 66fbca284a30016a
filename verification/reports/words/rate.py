"""A rating in words, the same on the terminal and in the report."""

from math import ceil, floor, log10

from fem import Rating
from fem.decisions.rating import TSI_CURRENTS_A
from verification.reports.words.run import force_sentences, model

_OWN = "at the case's own values"


def downwards(value: float) -> str:
    """Four digits, rounded so that what is printed is admissible too."""
    step = 10.0 ** (floor(log10(value or 1)) - 3)
    return f"{floor(value / step) * step:.4g}"


def lasting(time_s: float) -> str:
    """Rounded down too."""
    step = min(10.0 ** (floor(log10(time_s or 1)) - 2), 1)
    return f"{floor(time_s / step + 1e-9) * step:.10g} s"


def finding(rating: Rating) -> str:
    enveloped = bool(rating.given.case.envelope)
    if not rating.current_scale:
        which = "a case within the envelope" if rating.limiting_inputs else "the case"
        return f"No current is admissible: {which} reaches its limit without any."
    found = (
        f"is admissible up to current.scale = {downwards(rating.current_scale)}, a peak of "
        f"{downwards(rating.peak_current_A)} A. The {rating.limited_by} sets that limit"
    )
    if not enveloped:
        return f"The profile {found}."
    inputs = ", ".join(f"{key} = {value:.4g}" for key, value in rating.limiting_inputs.items())
    own = f"{downwards(rating.own_current_scale)}, or {downwards(rating.own_peak_current_A)} A"
    where = f"at {inputs}. The case's own values alone admit {own}"
    return f"Over the whole envelope, the profile {found}, {where if inputs else _OWN}."


def force(rating: Rating) -> tuple[str, str]:
    """The least force, rounded up, and what it acts on."""
    case, least = rating.given.case, rating.least_force_N
    if least is None:
        return "none found" if case.follows_force else "does not apply", "as given"
    each, contacts = ceil(10 * least) / 10, len(case.layout.touches)
    shared = f"on each of {contacts} contacts, {each * contacts:g} N in all"
    return f"{each:g} N", shared if contacts > 1 else "as given"


def details(rating: Rating) -> list[str]:
    case, time = rating.given.case, rating.time_to_limit_s
    worst = ", in the envelope's worst case" if case.envelope else ""
    given = "stays under its limit" if time is None else f"reaches its limit after {lasting(time)}"
    lines = [f"As given, the profile {given}{worst}.", *force_sentences(case.force)]
    least = ""
    if rating.least_force_N is not None:
        each, shared = force(rating)
        where = f" {shared}" if len(case.layout.touches) > 1 else ""
        least = f"As given, it needs a force of at least {each}{where}{worst}."
    lines.append(f"{least} {rating.least_force_note}".strip())
    for supply, time in rating.tsi_times_s.items():
        horizon = f"lasts more than {lasting(rating.admissible[-1][0])}"
        lasts = horizon if time is None else f"reaches the limit after {lasting(time)}"
        lines.append(f"The TSI's {TSI_CURRENTS_A[supply]:g} A at {supply} {lasts}{worst}.")
    if rating.tsi_times_s and len(case.layout.touches) == 1:
        lines.append("Those currents are a whole pantograph's, and this case has one contact.")
    return lines


def summary(rating: Rating) -> list[str]:
    return [finding(rating), *details(rating), f"With the {model(rating.given.case)}."]
