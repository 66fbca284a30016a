"""Rounding that never carries a figure across the limit that it is judged by."""

from collections.abc import Callable


def telling_digits(
    value: float, least: int, verdict: Callable[[float], object], kind: str = "f"
) -> int:
    """The precision, in format `kind`, at which the printed value has the true one's verdict."""
    enough = (
        n for n in range(least, 17) if verdict(float(f"{value:.{n}{kind}}")) == verdict(value)
    )
    return next(enough, 17)
