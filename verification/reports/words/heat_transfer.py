"""The findings of `correlation` and `pipe`, in the words that the terminal and the report share."""

from typing import TYPE_CHECKING, Any

import numpy as np

from fem.heat_transfer.correlations.catalogue import GROUPS
from fem.heat_transfer.correlations.correlation import Estimate
from verification.reports.words.numerals import significant

if TYPE_CHECKING:
    from fem.heat_transfer import InsulatedPipe


def spelt(value: Any, digits: int = 4) -> str:
    items = np.ravel(value).tolist()
    text = ", ".join(
        significant(x, digits) if isinstance(x, float) else str(x).lower() for x in items
    )
    return f"[{text}]" if np.ndim(value) else text


def listing() -> list[str]:
    lines = []
    for title, group in GROUPS.items():
        lines.append(f"{title}:")
        for each in group:
            lines += [f"  {each.name:26} {each.title}", f"  {'':26}   {each.usage}"]
    return lines


def of_estimate(found: Estimate) -> list[str]:
    used, known = found.correlation, {**found.inputs, **found.derived}
    shape = known.get("shape", "")
    limits = [limit for limit in used.limits if limit.shape in ("", shape)]
    unchecked = [limit.key for limit in limits if limit.key not in known]
    broken = [x for x in limits if x.key in known and not np.all(x.holds(known[x.key]))]
    if not limits:
        standing = "No range is stated."
    elif broken:
        standing = f"OUT OF RANGE: {'; '.join(f'{x.key} (valid for {x})' for x in broken)}."
    else:
        standing = f"Nothing given is out of range: {'; '.join(map(str, limits))}."
    inputs = " ".join(f"{key}={spelt(value, 12)}" for key, value in found.inputs.items())
    return [
        *(f"{key} = {spelt(x)}" for key, x in {used.gives: found.value, **found.derived}.items()),
        standing + (f" Not given, so not checked: {', '.join(unchecked)}." if unchecked else ""),
        f"Inputs: {inputs or 'none'}",
        f"Formula: {(used.formula_by_shape or {}).get(shape, used.formula)}",
        f"Source: {used.source}",
    ]


def of_pipe(found: "InsulatedPipe") -> list[str]:
    names, T, critical = found.layer_names, found.temperatures_C, found.critical_thickness_mm
    flow = "gain" if found.loss_W < 0 else "loss"
    return [
        f"Heat {flow}: {spelt(abs(found.loss_W_per_m))} W/m, or {spelt(abs(found.loss_W))} W over "
        f"{found.settings.length_m:g} m. "
        f"Without {names[-1]}: {spelt(abs(found.bare_loss_W_per_m))} W/m.",
        *(
            f"{name}: {T[i]:.1f} °C inside, {T[i + 1]:.1f} °C outside."
            for i, name in enumerate(names)
        ),
        f"Critical thickness of {names[-1]}: "
        + (
            f"{spelt(critical, 3)} mm, where the {flow} peaks."
            if critical
            else f"none; any thickness lowers the {flow}."
        ),
    ]
