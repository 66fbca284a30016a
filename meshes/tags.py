"""Names for things of which there may be several."""


def numbered(name: str, index: int) -> str:
    """`contact`, `contact_2`, `contact_3` and so on, from index 0."""
    return f"{name}_{index + 1}" if index else name
