"""Between a problem's members and the keys of its file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fem.errors import InputError, suggestion
from fem.materials.lookup import Material, resolve_partial
from fem.problem.graded import with_grading
from fem.problem.keys import BoundarySection, InterfaceSection, Statement
from fem.problem.stated import Boundary, Interface, Stated
from fem.problem.term import Term

BY_REGION = ("heat_W_per_m3", "thermal_anisotropy", "electrical_anisotropy")


def resolve_materials(
    specs: Mapping[str, Any], folder: Path, libraries: Sequence[Path], origin: str
) -> dict[str, Material]:
    def resolved(name: str, spec: Any) -> Material:
        key = f"regions.{name}.material"
        even = partial(resolve_partial, folder=folder, libraries=libraries, origin=origin, key=key)
        return spec if isinstance(spec, Material) else with_grading(spec, even, f"{origin}: {key}")

    return {name: resolved(name, spec) for name, spec in specs.items()}


def terms_of(stated: Statement, terms: Sequence[Term], origin: str) -> tuple[Term, ...]:
    """The `terms`, with the values that are stated for them."""
    own = {term.name: term for term in terms}
    for name, values in stated.terms.items():
        if name not in own:
            mend = "A term is given in Python, as Problem(terms=[Term(form, over=NAME)])."
            raise InputError(
                f"{origin}: terms.{name}: there is no such term. "
                f"{suggestion(name, own) if own else mend}"
            )
        for key in values.keys() - own[name].values.keys():
            known = own[name].values
            mend = suggestion(key, known) if known else "Give it one, as Term(values={...})."
            raise InputError(f"{origin}: terms.{name}.{key}: the term has no such value. {mend}")
    return tuple(replace(term, values=stated.terms.get(term.name, {})) for term in terms)


def arguments_of(stated: Statement, metres: float = 1.0) -> dict[str, Any]:
    regions = stated.regions.items()
    return {
        "title": stated.title,
        "thickness_m": stated.thickness_m,
        **{key: {n: getattr(r, key) for n, r in regions if getattr(r, key)} for key in BY_REGION},
        "insulators": tuple(name for name, region in regions if region.insulator),
        "interfaces": {name: _interface(each) for name, each in stated.interfaces.items()},
        "faces": Boundary(**dict(stated.faces)) if stated.faces else None,
        "axisymmetric": stated.axisymmetric,
        "boundaries": {name: _boundary(each, metres) for name, each in stated.boundaries.items()},
        "probes": {n: tuple(metres * x for x in probe.at) for n, probe in stated.probes.items()},
        "probe_sides": {name: probe.side for name, probe in stated.probes.items() if probe.side},
        "limit_C": stated.limits.peak_C,
        "distributions": stated.distributions,
        "calibrated_on": stated.calibrated_on,
        **dict(stated.time or {}),
        **dict(stated.solver),
    }


def _interface(section: InterfaceSection) -> Interface:
    between = section.between and tuple(map(str, section.between))
    return replace(Interface(**dict(section)), between=between)


def _boundary(section: BoundarySection, metres: float) -> Boundary:
    if section.where is None:
        return Boundary(**dict(section))
    where = {axis: np.multiply(at, metres).tolist() for axis, at in section.where if at is not None}
    return replace(Boundary(**dict(section)), where=where)


def plain(value: Any, name_functions: bool = False) -> Any:
    """In the types that TOML has."""
    if isinstance(value, Boundary | Interface):
        value = vars(value).copy()
        if value.get("equipotential") is False:
            del value["equipotential"]
    if isinstance(value, Mapping):
        return {k: plain(item, name_functions) for k, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if name_functions and callable(value):
        return f"the function {getattr(value, '__name__', type(value).__name__)}"
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def document_of(problem: Stated) -> dict[str, Any]:
    regions = {name: {"material": each.to_document()} for name, each in problem.regions.items()}
    for key in BY_REGION:
        for name, value in getattr(problem, key).items():
            regions.setdefault(name, {})[key] = value
    for name in problem.insulators:
        regions.setdefault(str(name), {})["insulator"] = True
    time = {key: getattr(problem, key) for key in ("end_s", "initial_C", "interval_s")}
    sides = problem.probe_sides
    document = {
        "title": problem.title,
        "calibrated_on": problem.calibrated_on or None,
        "thickness_m": problem.thickness_m,
        "regions": regions,
        "boundaries": problem.boundaries,
        "interfaces": problem.interfaces or None,
        "faces": problem.faces,
        "terms": {term.name: term.values for term in problem.terms} or None,
        "axisymmetric": problem.axisymmetric or None,
        "probes": {
            name: {"at": at, "side": str(sides[name])} if name in sides else at
            for name, at in problem.probes.items()
        },
        "time": plain(time) or None,
        "limits": None if problem.limit_C is None else {"peak_C": problem.limit_C},
        "distributions": problem.distributions or None,
        "solver": {
            key: getattr(problem, key) for key in ("level", "order", "tolerance", "substeps")
        },
    }
    return dict(plain(document))
