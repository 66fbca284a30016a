"""Numbers as a person would write them."""


def significant(value: float, digits: int = 3) -> str:
    """Rounded to that many digits, with no exponent for sizes from 0.0001 to a million."""
    text = f"{value:.{digits}g}"
    return f"{float(text):.0f}" if "e+" in text and abs(float(text)) < 1e6 else text
