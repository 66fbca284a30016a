"""The shape of the model's temperature along the wire, at one time."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import PchipInterpolator

from fem.arrays import Array
from fem.errors import InputError, silenced
from fem.standstill.case.case import Case
from fem.standstill.simulator import Simulator


def model_shape(
    case: Case, time_s: float, origin: str
) -> tuple[Callable[[Array], Array], float, tuple[str, ...]]:
    """The rise above the wire's coolest point against mm from the contact, as a share of its
    greatest; that greatest, in K; and the run's warnings."""
    if len(case.layout.touches) > 1:
        raise InputError(f"{origin}: case: has several contacts. Give one wire on one strip.")
    if time_s > case.current.duration:
        raise InputError(
            f"{origin}: time_s: is after the case ends, at {case.current.duration:g} s. "
            "Give the time of the readings, or lengthen the case."
        )
    with silenced():
        result = Simulator().simulate(_until(case, time_s), fields=True)
    if result.failure or result.stopped_at_s is not None:
        raise InputError(f"{origin}: time_s: the case melts or stops before it. Check the case.")
    axis = result.fields["wire_axis"]
    z, nodes = np.unique(1e3 * axis.points_m[:, 0], return_index=True)
    rise = axis.temperature_C[-1, nodes] - axis.temperature_C[-1].min()
    if rise[np.abs(z).argmin()] < 1e-3:
        raise InputError(f"{origin}: time_s: the case's contact is not warm then. Check both.")
    curve = PchipInterpolator(z, rise / rise.max())
    return lambda at: curve(np.clip(at, z[0], z[-1])), float(rise.max()), result.warnings


def _until(case: Case, time_s: float) -> Case:
    """The case cut short, so that its last field is at this very time."""
    amperes = case.current.unscaled
    before = amperes.times < time_s
    held = amperes.values[before][-1]
    last = np.interp(time_s, amperes.times, amperes.values) if amperes.linear else held
    points = [*np.c_[amperes.times, amperes.values][before].tolist(), [time_s, float(last)]]
    joined = "linear" if amperes.linear else "hold"
    changes = {"current.points": points, "current.interpolation": joined}
    return case.with_values({**changes, "solver.method": "fem", "solver.grid": None})
