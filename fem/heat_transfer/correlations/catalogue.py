"""Every correlation, by group and by name."""

from collections.abc import Mapping
from types import MappingProxyType

from fem.errors import InputError, suggestion
from fem.heat_transfer.correlations import (
    bars,
    boiling,
    condensation,
    cross_flow,
    free_convection,
    numbers,
    tubes,
)
from fem.heat_transfer.correlations.correlation import Correlation

_MODULES = {
    "Numbers": numbers,
    "In and along tubes": tubes,
    "Cylinders and spheres in a flow": cross_flow,
    "Bars in a flow": bars,
    "Free convection": free_convection,
    "Film condensation": condensation,
    "Boiling": boiling,
}
GROUPS = {
    title: [each for each in vars(module).values() if isinstance(each, Correlation)]
    for title, module in _MODULES.items()
}
CORRELATIONS: Mapping[str, Correlation[...]] = MappingProxyType(
    {each.name: each for group in GROUPS.values() for each in group}
)


def find(name: str) -> Correlation[...]:
    spelt = name.strip().lower().replace("_", "-")
    if spelt in CORRELATIONS:
        return CORRELATIONS[spelt]
    kin = [f"'{known}'" for known in CORRELATIONS if spelt in known.split("-")]
    hint = f"Did you mean {' or '.join(kin)}?" if kin else suggestion(spelt, CORRELATIONS)
    raise InputError(f"there is no correlation '{name}'. {hint}")
