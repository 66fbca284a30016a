"""Where the contact truly is, from temperatures along the wire."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Annotated, Any

import numpy as np

from fem.arrays import Array
from fem.contact.job import Overrides, Provenance, Source, TableKeys, column, open_job
from fem.errors import InputError, SolveError
from fem.io.documents import Celsius, Positive
from fem.standstill.case.keys import between

_FEWEST_POSITIONS = 5  # one more than the Gaussian's parameters


class PositionKeys(TableKeys):
    case: str | None = None
    time_s: Annotated[Positive, between(1e-2, 1e7)] | None = None
    ambient_C: Celsius | None = None


@dataclass(frozen=True)
class Peak:
    """baseline + amplitude × shape(z − position), fitted by least squares."""

    position_mm: float
    standard_uncertainty_mm: float
    amplitude_K: float
    baseline_C: float
    sigma_mm: float | None
    rms_residual_K: float
    mean_relative_error: float | None
    """Of the rises above `ambient_C`, without their signs."""
    curve: Callable[[Array], Array] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "curve"}


@dataclass(frozen=True, eq=False)
class ContactPosition:
    fits: Mapping[str, Peak]
    """`gaussian`, and `model` if there is a case."""
    positions_mm: Array = field(repr=False)
    temperatures_C: Array = field(repr=False)
    record: Provenance = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        fits = {name: fit.to_dict() for name, fit in self.fits.items()}
        return {"fits": fits, **self.record.to_dict()}


def find_position(source: Source, overrides: Overrides = None) -> ContactPosition:
    """From a table, a TOML file that names one, or a dictionary of that file's keys."""
    keys, job = open_job(PositionKeys, source, overrides, "table")
    if (keys.case is None) != (keys.time_s is None):
        raise InputError(f"{job.origin}: case and time_s go together. Give both or neither.")
    table = job.table(keys, ("position_mm", "temperature_C"))
    z = column(table, "position_mm", "mm", -1e5, 1e5)
    T = column(table, "temperature_C", "°C", -100, 1500)
    if len(set(z)) < _FEWEST_POSITIONS:
        raise InputError(
            f"{keys.table}: too few points for a fit. Give {_FEWEST_POSITIONS} or more positions."
        )
    span, inner = float(np.ptp(z)), (z > z.min()) & (z < z.max())
    if span < 5:
        raise InputError(f"{keys.table}: the positions span {span:g} mm. Are they in metres?")
    if T[inner].max() <= T[~inner].max():
        raise InputError(
            f"{keys.table}: no reading is hotter than the end ones, so the contact is not shown "
            "to lie between them. Add readings beyond the hottest."
        )
    if keys.ambient_C is not None and T.min() <= keys.ambient_C:
        raise InputError(f"{job.origin}: ambient_C: is not below every reading. Lower or omit it.")

    widths = span * np.geomspace(0.02, 2, 12)
    fits = {"gaussian": _fit(lambda x, s: np.exp(-0.5 * (x / s) ** 2), z, T, keys, widths)}
    if keys.case is not None and keys.time_s is not None:
        from fem.contact.profile import model_shape
        from fem.standstill.case.case import load_case

        case = load_case(job.folder / keys.case)
        shape, rise, cautions = model_shape(case, keys.time_s, job.origin)
        fits["model"] = _fit(shape, z, T, keys)
        job.cautions.extend(f"{keys.case}: {message}" for message in cautions)
        if not 0.5 < (scale := fits["model"].amplitude_K / rise) < 2:
            job.cautions.append(
                f"The peak is {scale:.2g} times the case's. Is it this test's case?"
            )
    for name, fit in fits.items():
        doubtful = fit.rms_residual_K > 0.1 * np.ptp(T) or fit.standard_uncertainty_mm > span / 10
        if doubtful or fit.amplitude_K <= 0 or not z.min() < fit.position_mm < z.max():
            job.cautions.append(f"The {name} fit is poor. Do not rely on its position.")
    return ContactPosition(fits, z, T, job.finish(keys))


def _fit(
    shape: Callable[..., Array],
    z: Array,
    T: Array,
    keys: PositionKeys,
    widths: Sequence[float] | Array = (),
) -> Peak:
    """`shape` takes the distance from the contact, and a width if there are `widths` to try."""
    from scipy.optimize import least_squares

    def curve(at: Array, p: Array) -> Array:
        return np.asarray(p[0] + p[1] * shape(at - p[2], *p[3:]))

    def start(place: tuple[float, ...]) -> Array:
        basis = np.c_[np.ones(len(z)), shape(z - place[0], *place[1:])]
        baseline, amplitude = np.linalg.lstsq(basis, T)[0]
        return np.array([baseline, max(amplitude, 0), *place])

    # A search over the whole span keeps the fit out of false minima.
    places = product(np.linspace(z.min(), z.max(), 41), *([widths] if len(widths) else []))
    first = min(map(start, places), key=lambda p: float(np.sum((curve(z, p) - T) ** 2)))
    found = least_squares(lambda p: curve(z, p) - T, first, x_scale="jac", max_nfev=2000)
    if not found.success:
        raise SolveError(f"{keys.table}: the fit did not converge. Check that there is one peak.")
    p, residuals = found.x, found.fun
    # The position's variance comes from that part of its effect which no other parameter mimics.
    effect, others = found.jac[:, 2], np.delete(found.jac, 2, axis=1)
    own = np.linalg.norm(effect - others @ np.linalg.lstsq(others, effect)[0])
    scatter = np.sqrt(residuals @ residuals / (len(z) - len(p)))
    blind = own * np.ptp(z) <= max(scatter, 1e-6 * np.ptp(T))
    air = keys.ambient_C
    return Peak(
        position_mm=float(p[2]),
        standard_uncertainty_mm=float(np.ptp(z) if blind else scatter / own),
        amplitude_K=float(p[1]),
        baseline_C=float(p[0]),
        sigma_mm=float(abs(p[3])) if len(widths) else None,
        rms_residual_K=float(np.sqrt(np.mean(residuals**2))),
        mean_relative_error=None if air is None else float(np.mean(abs(residuals) / (T - air))),
        curve=lambda at: curve(at, p),
    )
