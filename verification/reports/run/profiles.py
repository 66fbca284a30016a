"""Temperatures along the wire and across the strip, as sheets with a column for each map's time."""

import numpy as np

from fem import Result
from fem.arrays import Array, Indices
from fem.solver.fields import Field
from verification.reports.spreadsheets import Columns


def sheets(result: Result) -> dict[str, Columns]:
    found = {}
    for body in ("wire", "bar"):
        if field := result.fields.get(f"{body}_axis"):
            places = field.points_m.reshape(len(field.points_m), -1)[:, 0]
            found[f"along the {body}"] = _columns(field, places, np.arange(len(places)))
    if field := result.fields.get("wire_along_wire"):
        along, up = field.points_m.T[:2]
        found["along the wire"] = _columns(field, along, np.flatnonzero(_is_zero(up)))
    if field := result.fields.get("strip"):
        x, y = field.points_m.T[:2]
        on_top = _is_zero(y - result.case.strip_top(x))
        found["across the strip"] = _columns(field, x, np.flatnonzero(on_top))
    return dict(sorted(found.items(), key=lambda sheet: "wire" not in sheet[0]))


def _is_zero(lengths: Array) -> Array:
    return np.asarray(abs(lengths) <= abs(lengths).min() + 1e-9)


def _columns(field: Field, places: Array, nodes: Indices) -> Columns:
    distinct, first = np.unique(places[nodes], return_index=True)
    temperatures = zip(field.time_s, field.temperature_C[:, nodes[first]], strict=True)
    columns = {f"at_{time:.10g}s_C": values.astype(float) for time, values in temperatures}
    return {"position_mm": 1e3 * distinct, **columns}
