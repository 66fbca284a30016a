"""The findings of `correlation` and `pipe`, in the words that the terminal and the report share."""

from typing import TYPE_CHECKING, Any

import numpy as np

from fem.analytical.heat_transfer.catalogue import GROUPS
from fem.analytical.heat_transfer.correlation import Estimate

if TYPE_CHECKING:
    from fem.heat_transfer import InsulatedPipe


def spelt(value: Any, digits: int = 4) -> str:
    items = np.ravel(value).tolist()
    text = ", ".join(f"{x:.{digits}g}" if isinstance(x, float) else str(x).lower() for x in items)
    return f"[{text}]" if np.ndim(value) else text


def listing() -> list[str]:
    lines = []
    for title, group in GROUPS.items():
        lines.append(f"{title}:")
        for each in group:
            lines += [f"  {each.name:26} {each.title}", f"  {'':26}   {each.usage}"]
    return lines


def of_estimate(found: Estimate) -> list[str]:
    used = found.correlation
    unchecked = [
        limit.key for limit in used.limits if limit.key not in {*found.inputs, *found.derived}
    ]
    if not used.limits:
        standing = "No range is stated."
    elif np.all(found.in_range):
        standing = f"Nothing given is out of range: {used.range}."
    else:
        standing = f"OUT OF RANGE: {used.range}."
    inputs = " ".join(f"{key}={spelt(value, 12)}" for key, value in found.inputs.items())
    return [
        *(f"{key} = {spelt(x)}" for key, x in {used.gives: found.value, **found.derived}.items()),
        standing + (f" Not given, so not checked: {', '.join(unchecked)}." if unchecked else ""),
        f"Inputs: {inputs or 'none'}",
        f"Formula: {used.formula}",
        f"Source: {used.source}",
    ]


def of_pipe(found: "InsulatedPipe") -> list[str]:
    names, T, critical = found.layer_names, found.temperatures_C, found.critical_thickness_mm
    flow = "gain" if found.loss_W < 0 else "loss"
    return [
        f"Heat {flow}: {abs(found.loss_W_per_m):.4g} W/m, or {abs(found.loss_W):.4g} W over "
        f"{found.settings.length_m:g} m. "
        f"Without {names[-1]}: {abs(found.bare_loss_W_per_m):.4g} W/m.",
        *(
            f"{name}: {T[i]:.1f} °C inside, {T[i + 1]:.1f} °C outside."
            for i, name in enumerate(names)
        ),
        f"Critical thickness of {names[-1]}: "
        + (
            f"{critical:.3g} mm, where the {flow} peaks."
            if critical
            else f"none; any thickness lowers the {flow}."
        ),
    ]
