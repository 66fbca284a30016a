"""The extrapolation behind every error bar, against published grid studies."""

from collections.abc import Iterator, Sequence
from functools import partial

from verification.checks.study import Family, Study
from verification.refinement.richardson import extrapolate

_CELIK = "Celik et al. (2008), to the digits of public reproductions"
_NASA = "NASA's tutorial on spatial convergence, to the digits of public reproductions"


def _sizes(*cells: int) -> list[float]:
    return [count**-0.5 for count in cells]


# Sizes, values, and the order, extrapolated value and GCI as they are printed.
_PUBLISHED = {
    "Celik, first": (_sizes(18000, 8000, 4500), (6.063, 5.972, 5.863), "1.534 6.1685 2.175"),
    "Celik, second": (_sizes(18000, 4500, 980), (10.788, 10.725, 10.605), "0.752 10.8801 1.067"),
    "Celik, oscillating": (
        _sizes(18000, 4500, 980),
        (6.0042, 5.9624, 6.0909),
        "1.508 6.0269 0.472",
    ),
    "NASA": ([1.0, 2.0, 4.0], (0.97050, 0.96854, 0.96178), "1.786 0.97130 0.103"),
}
_FINDINGS = {"order": "order", "extrapolated": "extrapolated", "gci_percent": "GCI"}


def _finding(sizes: Sequence[float], values: Sequence[float], key: str) -> float:
    return float(extrapolate(sizes, values).to_dict()[key])


def _studies() -> Iterator[Study]:
    for name, (sizes, values, printed) in _PUBLISHED.items():
        for (key, label), figure in zip(_FINDINGS.items(), printed.split(), strict=True):
            yield Study(
                f"{name}: {label}",
                partial(_finding, sizes, values, key),
                expected=float(figure),
                tolerance=0.5 * 10 ** -len(figure.partition(".")[2]),
                unit="%" if key == "gci_percent" else "",
                source=_NASA if name == "NASA" else _CELIK,
            )


FAMILY = Family(
    "grids",
    "Published grid studies",
    "Three values from each published study go through the extrapolation that refine and gci use. "
    "The order, the extrapolated value and the grid convergence index must round to the digits "
    "given.",
    _studies,
)
