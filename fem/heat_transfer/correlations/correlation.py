"""A formula that knows its range and its source, and what it gives back."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import update_wrapper
from math import inf
from typing import Any, Generic, NamedTuple, ParamSpec

import numpy as np

from fem.display.charts import Bars, Chart, Charts, Curve
from fem.display.shown import Plotted
from fem.display.tables import Table
from fem.errors import InputError, suggestion, warn_of
from fem.heat_transfer.correlations.arguments import MEANINGS, Values, checked, unit_doubts

P = ParamSpec("P")
NOTES = "Le Cloirec, Convection (ENSC Rennes)"


class Limit(NamedTuple):
    """Bounds, both included, on a key or a derived quantity; for one `shape` if that is given."""

    key: str
    low: float = -inf
    high: float = inf
    shape: str = ""
    meaning: str = ""

    def holds(self, values: Any) -> Any:
        return (self.low <= np.asarray(values)) & (np.asarray(values) <= self.high)

    def __str__(self) -> str:
        low, high = (f"{end:g}".replace("e+0", "e").replace("e+", "e") for end in self[1:3])
        text = f"{low} ≤ {self.key} ≤ {high}"
        if self.low == -inf or self.high == inf:
            text = f"{self.key} ≥ {low}" if self.high == inf else f"{self.key} ≤ {high}"
        return f"{text} ({self.shape})" if self.shape else text


@dataclass(frozen=True, eq=False)
class Estimate(Plotted):
    """What a `correlation` gives: scalars for scalar inputs, and otherwise arrays of one shape.

    Attributes:
        value: Of the quantity that `correlation.gives` names, with its unit.
        in_range: Where the stated limits hold.
        inputs: With the defaults that were used.
        derived, warnings: Further quantities by name, and what to check.
    """

    correlation: "Correlation[...]" = field(repr=False)
    value: Any
    in_range: Any
    inputs: Mapping[str, Any]
    derived: Mapping[str, Any]
    warnings: tuple[str, ...]

    def __float__(self) -> float:
        return float(self.value)

    def to_dict(self) -> dict[str, Any]:
        """The object that `railtherm correlation NAME --json` prints."""
        found = {self.correlation.gives: self.value, "in_range": self.in_range, **self.derived}
        return {
            **{key: np.asarray(value).tolist() for key, value in found.items()},
            "inputs": {key: np.asarray(value).tolist() for key, value in self.inputs.items()},
            "warnings": list(self.warnings),
            "correlation": self.correlation.to_dict(),
        }

    def _headline(self) -> str:
        return "in range" if np.all(self.in_range) else "outside its range"

    def _facts(self) -> dict[str, Any]:
        return {self.correlation.gives: self.value, **self.derived, **self.inputs}

    def _tables(self) -> dict[str, Table]:
        found = {name: value for name, value in self._facts().items() if value is not None}
        found["in_range"] = self.in_range
        columns = map(np.ravel, np.broadcast_arrays(*found.values()))
        return {"values": dict(zip(found, columns, strict=True))}

    def _charts(self) -> Charts:
        columns, gives = self._tables()["values"], self.correlation.gives
        kinds = {"in range": (columns["in_range"], "oC0"), "outside": (~columns["in_range"], "xC3")}
        given = [name for name in self.inputs if name in columns]
        charts: Charts = {
            name: Chart(
                name,
                gives,
                [
                    Curve(label, columns[name][at], columns[gives][at], style)
                    for label, (at, style) in kinds.items()
                    if at.any()
                ],
            )
            for name in sorted(given, key=lambda name: -len(set(columns[name])))
        }
        return charts or {gives: Bars(gives, {gives: float(columns[gives][0])})}


@dataclass(eq=False, repr=False)
class Correlation(Generic[P]):
    """A formula that knows its range. Call it for a checked `Estimate`.

    Attributes:
        bare: The function alone, for a solver's inner loop.
        formula, source: As text. `formula_by_shape` has each shape's, where they differ.
        limits: The range, on keys and derived quantities.
        gives: The value's name, with its unit.
        derive: From the inputs and the value, to further quantities.
        doubts: From the inputs, to warnings that are not about the range.
    """

    bare: Callable[P, Values]
    formula: str
    source: str
    limits: Sequence[Limit]
    gives: str
    derive: Callable[[Mapping[str, Any], Any], Mapping[str, Any]] | None
    doubts: Callable[[Mapping[str, Any]], list[str]] | None = None
    formula_by_shape: Mapping[str, str] | None = None

    def __post_init__(self) -> None:
        update_wrapper(self, self.bare)
        self.name = self.bare.__name__.replace("_", "-")
        self.title = inspect.cleandoc(self.bare.__doc__ or "").partition("\n")[0]
        self.keys = inspect.signature(self.bare).parameters
        arguments = "".join(f"    {key}: {MEANINGS[key]}\n" for key in self.keys)
        self.__doc__ = (
            f"{inspect.getdoc(self.bare)}\n\n{self.formula}\n\nArgs:\n{arguments}\n"
            f"Returns:\n    An `Estimate` of {self.gives}, for scalars or arrays.\n\n"
            f"Range: {self.range}.\nSource: {self.source}."
        )

    def __repr__(self) -> str:
        return f"<{self.name}: {self.formula}>"

    @property
    def range(self) -> str:
        return "; ".join(map(str, self.limits)) or "none stated"

    @property
    def usage(self) -> str:
        """The keys, with the optional ones in brackets."""
        return " ".join(
            key
            if (default := each.default) is each.empty
            else f"[{key}]"
            if default is None
            else f"[{key}={str(default).lower()}]"
            for key, each in self.keys.items()
        )

    def to_dict(self) -> dict[str, str]:
        facts = ("name", "title", "gives", "usage", "formula", "range", "source")
        return {fact: getattr(self, fact) for fact in facts}

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> Estimate:
        inputs = self._inputs(args, kwargs)
        formula: Callable[..., Values] = self.bare
        try:
            shape = np.broadcast_shapes(*map(np.shape, inputs.values()))
        except ValueError:
            raise InputError(f"{self.name}: the arrays differ in length. Match them.") from None
        with np.errstate(all="ignore"):
            value = formula(**inputs) + np.zeros(shape)
            derived = self.derive(inputs, value) if self.derive else {}
        numbers = [each for each in derived.values() if np.asarray(each).dtype.kind == "f"]
        floor = -inf if self.gives.endswith("_C") else 0
        if not all(np.isfinite(each).all() for each in (value, *numbers)) or np.any(value < floor):
            raise InputError(
                f"{self.name}: these inputs give no physical {self.gives}. Check their sizes. "
                f"Range: {self.range}."
            )
        inside, faults = self.check_range({**inputs, **derived})
        faults += unit_doubts(self.name, inputs)
        faults += [f"{self.name}: {doubt}" for doubt in self.doubts(inputs)] if self.doubts else []
        warn_of(faults)
        inside = inside & np.ones(shape, bool)
        return Estimate(
            self, _plain(value), _plain(inside), _all_plain(inputs), _all_plain(derived), (*faults,)
        )

    def check_range(self, known: Mapping[str, Any]) -> tuple[Any, list[str]]:
        """Where the limits on the known quantities hold, and a sentence for each that does not."""
        inside: Any = True
        faults = []
        for limit in self.limits:
            if limit.key not in known or limit.shape not in ("", known.get("shape")):
                continue
            values = np.asarray(known[limit.key])
            holds = limit.holds(values)
            inside = inside & holds
            if (outside := values[~holds]).size:
                more = f" (and {outside.size - 1} more)" if outside.size > 1 else ""
                faults.append(
                    f"{self.name}: {limit.key} = {outside[0]:g}{more} is outside the range "
                    f"{limit}. {limit.meaning or 'The value is an extrapolation.'}"
                )
        return inside, faults

    def _inputs(self, args: Sequence[Any], named: Mapping[str, Any]) -> dict[str, Any]:
        usage = f"Its keys are: {self.usage}"
        given = dict(zip(self.keys, args, strict=False))
        if len(args) > len(given) or given.keys() & named.keys():
            raise InputError(f"{self.name}: was given too many values. {usage}")
        for key in sorted(named.keys() - self.keys.keys()):
            raise InputError(f"{self.name}: has no key '{key}'. {suggestion(key, self.keys)}")
        given = {key: each.default for key, each in self.keys.items()} | given | dict(named)
        if missing := [key for key, value in given.items() if value is inspect.Parameter.empty]:
            raise InputError(f"{self.name}: needs {', '.join(missing)}. {usage}")
        shapes = [limit.shape for limit in self.limits if limit.shape]
        return {
            key: checked(self.name, key, value, shapes if key == "shape" else ())
            for key, value in given.items()
            if value is not None or self.keys[key].default is not None
        }


def correlation(
    formula: str,
    source: str,
    *limits: Limit,
    gives: str = "Nu",
    derive: Callable[[Mapping[str, Any], Any], Mapping[str, Any]] | None = None,
    doubts: Callable[[Mapping[str, Any]], list[str]] | None = None,
    formula_by_shape: Mapping[str, str] | None = None,
) -> Callable[[Callable[P, Values]], Correlation[P]]:
    return lambda bare: Correlation(
        bare, formula, source, limits, gives, derive, doubts, formula_by_shape
    )


def _plain(value: Any) -> Any:
    return value if np.ndim(value) else np.asarray(value).item()


def _all_plain(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: _plain(value) for key, value in values.items()}
