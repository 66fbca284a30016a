"""A surface's h from a correlation, at each point's own temperature."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fem.arrays import Array
from fem.errors import InputError, silenced, suggestion
from fem.heat_transfer.correlations.air import GRAVITY, PRANDTL, air_at
from fem.heat_transfer.correlations.arguments import checked
from fem.heat_transfer.correlations.catalogue import find
from fem.io.documents import respelt
from fem.problem.data import CORRELATION, Datum

_FLUID = ("conductivity_W_per_mK", "kinematic_viscosity_m2_per_s", "Pr", "expansion_per_K")
_FROM_THE_SURFACE = ("Ra", "excess_K")
_TRIAL_C = 60.0, 20.0
_LEAST_EXCESS_K = 1e-6
_BOILING = "rohsenow"
"""It holds only on a wall that is hotter than the liquid."""


class Convection:
    """A correlation with its inputs, as `{ correlation = NAME, ... }` gives them."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        keys = {key: value for key, value in given.items() if key != CORRELATION}
        self.law = law = find(str(given[CORRELATION]))
        self._gives_Nu = law.gives == "Nu"
        is_a_definition = law.name in ("nusselt", "h-from-nusselt")
        if is_a_definition or not (self._gives_Nu or law.gives == "h_W_per_m2K"):
            raise InputError(
                f"'{law.name}' gives no convection coefficient. Name one that does, such as "
                "churchill-chu. `railtherm correlation` lists them"
            )
        known = [key for key in law.keys if key not in _FROM_THE_SURFACE]
        if self._gives_Nu:
            known += ["length_m", *_FLUID, *["speed_m_per_s"] * ("Re" in law.keys)]
        shapes = [limit.shape for limit in law.limits if limit.shape]
        self.inputs: dict[str, Any] = {}
        for key, value in dict(respelt(keys, known)).items():  # type: ignore[arg-type]
            if key not in known:
                raise InputError(f"{law.name} takes no '{key}' here. {suggestion(key, known)}")
            if np.ndim(value := checked(law.name, key, value, shapes * (key == "shape"))):
                raise InputError(f"{law.name}: {key}: give one number, and not a list")
            self.inputs[key] = np.asarray(value).item()
        self._check_needs()
        self.estimate(*_TRIAL_C)

    @property
    def is_in_air(self) -> bool:
        return self._gives_Nu and not self.inputs.keys() & set(_FLUID)

    def to_document(self) -> dict[str, Any]:
        return {CORRELATION: self.law.name, **self.inputs}

    def h(self, surface_C: Array, fluid_C: Array) -> Array:
        arguments, scale = self._arguments(surface_C, fluid_C)
        h = scale * self.law.bare(**arguments) * np.ones_like(surface_C)
        return np.asarray(h * (surface_C > fluid_C) if self.law.name == _BOILING else h)

    def estimate(self, surface_C: float, fluid_C: float) -> list[str]:
        """The correlation's own warnings at these temperatures."""
        with silenced():
            return list(self.law(**self._arguments(surface_C, fluid_C)[0]).warnings)

    def _arguments(self, surface_C: Any, fluid_C: Any) -> tuple[dict[str, Any], Any]:
        """The correlation's, and the factor that turns its value into h."""
        inputs, excess = self.inputs, np.maximum(abs(surface_C - fluid_C), _LEAST_EXCESS_K)
        known, scale = {"excess_K": excess}, 1.0
        if self._gives_Nu:
            air = air_at((surface_C + fluid_C) / 2)._asdict() | {"Pr": PRANDTL}
            k, nu, Pr, beta = ((air | inputs)[key] for key in _FLUID)
            L = inputs["length_m"]
            known |= {"Pr": Pr, "Ra": GRAVITY * beta * excess * L**3 / nu**2 * Pr}
            known |= {"Re": inputs["speed_m_per_s"] * L / nu} if "speed_m_per_s" in inputs else {}
            scale = k / L
        return {
            key: value for key, value in (known | inputs).items() if key in self.law.keys
        }, scale

    def _check_needs(self) -> None:
        inputs, keys = self.inputs, self.law.keys
        if "Re" in inputs and "speed_m_per_s" in inputs:
            raise InputError("has both Re and speed_m_per_s, which conflict. Keep one")
        if not self._gives_Nu:
            return
        needed = ["length_m"]
        if "Re" in keys and keys["Re"].default is keys["Re"].empty and "Re" not in inputs:
            needed.append("speed_m_per_s")
        if not self.is_in_air:
            needed.append("conductivity_W_per_mK")
            needed += ["kinematic_viscosity_m2_per_s"] * ("Ra" in keys or "speed_m_per_s" in inputs)
            needed += ["Pr"] * ("Ra" in keys or "Pr" in keys) + ["expansion_per_K"] * ("Ra" in keys)
        if missing := [key for key in needed if key not in inputs]:
            why = "" if self.is_in_air else ", as a fluid that is not air needs all its properties"
            raise InputError(f"{self.law.name} needs {', '.join(missing)}{why}")


class Correlated(Datum):
    """A `Datum` for h, in the fluid whose temperature is `ambient`."""

    def __init__(self, given: Mapping[str, Any], points: Array, key: str, ambient: Datum) -> None:
        super().__init__(0.0, points, key)
        self.given, self.varies, self.follows_temperature = given, ambient.varies, True
        self.convection, self._ambient = Convection(given), ambient
        self._widest = 0.0, 0.0

    def _at(self, time: float, T: Array | None) -> Array:
        assert T is not None
        return self.convection.h(T, self._ambient(time))

    def note(self, time: float, T: Array) -> None:
        """The range is checked where the surface and the fluid differ most."""
        fluid = self._ambient(time)
        at = abs(T - fluid).argmax()
        if abs(T[at] - fluid[at]) > abs(self._widest[0] - self._widest[1]):
            self._widest = float(T[at]), float(fluid[at])

    def cautions(self) -> Iterator[str]:
        if self._widest[0] != self._widest[1]:
            for doubt in self.convection.estimate(*self._widest):
                yield f"{self.key.rpartition(': ')[2]}: {doubt}"
