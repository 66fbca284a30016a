"""A rating in words, the same on the terminal and in the report."""

from math import ceil, floor, log10

from fem import Rating
from fem.decisions.rating import TSI_CURRENTS_A
from verification.reports.words.run import model, seconds


def downwards(value: float) -> str:
    """Four digits, rounded so that what is printed is admissible too."""
    step = 10.0 ** (floor(log10(value or 1)) - 3)
    return f"{floor(value / step) * step:.4g}"


def cautious(rating: Rating) -> tuple[str, str]:
    """The scale and the peak current that hold for the whole envelope, if there is one."""
    hot = rating.least_favourable_scale
    scale = rating.current_scale if hot is None else min(hot, rating.current_scale)
    return downwards(scale), f"{downwards(scale * rating.given.case.current.unscaled_peak)} A"


def finding(rating: Rating) -> str:
    if not rating.current_scale:
        return "No current is admissible: the case reaches its limit without any."
    scale, amperes = cautious(rating)
    found = f"is admissible up to current.scale = {scale}, a peak of {amperes}."
    if rating.least_favourable_scale is None:
        return f"The profile {found} The {rating.limited_by} sets that limit."
    own = f"{downwards(rating.current_scale)}, or {downwards(rating.peak_current_A)} A"
    return f"Over the whole envelope, the profile {found} The case's own values admit {own}."


def force(rating: Rating) -> str:
    least = rating.least_force_N
    if not rating.given.case.follows_force:
        return "does not apply"
    return "none found" if least is None else f"{ceil(10 * least) / 10:g} N"


def details(rating: Rating) -> list[str]:
    time = rating.time_to_limit_s
    given = "stays under its limit" if time is None else f"reaches its limit after {seconds(time)}"
    lines = [f"As given, the profile {given}."]
    end = "" if rating.least_favourable_scale is None else ", at the envelope's hot end"
    least = (
        ""
        if rating.least_force_N is None
        else f"As given, it needs a force of {force(rating)} or more."
    )
    lines.append(f"{least} {rating.least_force_note}".strip())
    for supply, time in rating.tsi_times_s.items():
        horizon = f"lasts more than {seconds(rating.admissible[-1][0])}"
        lasts = horizon if time is None else f"reaches the limit after {seconds(time)}"
        lines.append(f"The TSI's {TSI_CURRENTS_A[supply]:g} A at {supply} {lasts}{end}.")
    if rating.tsi_times_s and len(rating.given.case.layout.touches) == 1:
        lines.append("Those currents are a whole pantograph's, and this case has one contact.")
    return lines


def summary(rating: Rating) -> list[str]:
    return [finding(rating), *details(rating), f"With the {model(rating.given.case)}."]
