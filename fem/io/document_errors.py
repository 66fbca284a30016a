"""What the TOML parser and pydantic find wrong with a document, in plain English."""

import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel, ValidationError

from fem.errors import suggestion

MAX_LINES = 6

_Fault = dict[str, Any]  # one of pydantic's errors
_Key = tuple[str | int, ...]

_KINDS = {
    "a number": ("float_type", "float_parsing"),
    "a whole number": ("int_type", "int_parsing", "int_from_float"),
    "text in quotes": ("string_type", "path_type"),
    "true or false": ("bool_type", "bool_parsing"),
    "a list": ("list_type", "tuple_type"),
    "a table": ("dict_type", "model_type", "model_attributes_type", "mapping_type"),
    "{expected}": ("literal_error", "enum"),
}
_WANTED = {code: kind for kind, codes in _KINDS.items() for code in codes}
_BOUNDS = {
    "greater_than": "must be above {gt:.9g}",
    "greater_than_equal": "must be at least {ge:.9g}",
    "less_than": "must be below {lt:.9g}",
    "less_than_equal": "must be at most {le:.9g}",
    "finite_number": "must be a finite number",
    "too_short": "must have {min_length} or more items",
    "too_long": "must have {max_length} items at most",
}
_SYNTAX_MENDS = (
    (r"[“”„«»‘’]", 'Replace the curly quotes with straight ones (").'),
    (r"=\s*[-+]?\d+,\d", "Write decimals with a point, and no thousands separator: 1852.7."),
    (r"=\s*[-+]?\d+\s\d", "Write the number without spaces: 1852.7."),
    (r"[−–]", "Write the minus sign as a plain hyphen (-)."),
    (r"[\u00a0\u202f]", "Replace the no-break space with a plain one."),
    (r'"[^"]*\\', "Write a path with forward slashes, or in single quotes."),
    (r"=\s*[-+]?(\.\d|\d+\.(?!\d))", "Put a digit on each side of the point: 0.5."),
    (r"=\s*[-+]?[\d.]+\s*[^\W\d_eE]", "Leave the unit out of a number, and put text in quotes."),
    (r"=\s*(True|False|TRUE|FALSE)", "Write true and false in lower case."),
    (r"=\s*(?!true|false)[^\W\d]", "Put text in quotes."),
)


def fold(name: object) -> str:
    """A spelling in which letter case and stray spaces are gone."""
    return str(name).strip().casefold()


def alternatives(annotation: Any) -> list[Any]:
    """The types that an annotation allows."""
    if get_origin(annotation) is Annotated:
        return alternatives(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [kind for member in get_args(annotation) for kind in alternatives(member)]
    return [annotation]


def fields_of(kind: Any) -> dict[str, Any]:
    """A model's annotations by document key; nothing for any other type."""
    fields = getattr(kind, "model_fields", {})
    return {field.alias or name: field.annotation for name, field in fields.items()}


def explain_syntax(message: str, text: str) -> str:
    """The line, cause and mend of a TOML syntax error."""
    lines = text.rstrip().split("\n")
    place = re.search(r"\(at line (\d+)", message)
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[number - 1].strip()[:200]
    cause = message.split(" (at ")[0][:100]
    if re.search("overwrite|twice", cause):
        return f"line {number}: this is given twice: {line}\nKeep one."
    mends = (mend for sign, mend in _SYNTAX_MENDS if re.search(sign, line.split("#")[0]))
    mend = next(mends, "A line of TOML is key = value, or a [section].")
    return f"line {number}: {cause[0].lower()}{cause[1:]}: {line}\n{mend}"


def explain(
    error: ValidationError, model: type[BaseModel], document: Any, origin: str, prefix: str
) -> str:
    """One line for each fault, unknown keys first since they often cause the rest."""
    found = [dict(fault) for fault in error.errors(include_url=False)[:200]]
    faults = list(_relevant(found, 0, (), [model], document))
    faults.sort(key=lambda fault: fault["type"] != "extra_forbidden")
    explained: set[_Key] = set()
    lines = []
    for fault in faults:
        key = fault["key"]
        if fault["type"] == "extra_forbidden":
            meant, mend = _meant(key, fault["known"], model)
            explained.add(meant)
            cause = f"unknown key. {mend}"
        elif fault["type"] == "missing" and key in explained:
            continue
        elif fault["type"] == "too_short" and any(
            other["key"][:-1][: len(key)] == key for other in faults
        ):
            continue  # pydantic does not count the items that it refused
        else:
            cause = _cause(fault)
        place = ".".join(filter(None, [prefix.rstrip("."), _dotted(key)]))
        lines.append(": ".join(filter(None, [origin, place, cause])))
    lines = list(dict.fromkeys(lines))
    if len(lines) > MAX_LINES:
        lines[MAX_LINES:] = ["More faults follow these."]
    return "\n".join(lines)


def _relevant(
    faults: list[_Fault], depth: int, key: _Key, kinds: list[Any], node: Any
) -> Iterator[_Fault]:
    """Each fault with its document key; of a union, only the member that the user meant."""
    known = {name: inner for kind in kinds for name, inner in fields_of(kind).items()}
    given = {fold(name): node[name] for name in node} if isinstance(node, Mapping) else {}
    groups: dict[str | int, list[_Fault]] = {}
    for fault in faults:
        if len(fault["loc"]) == depth:
            yield {**fault, "key": key}
        elif len(fault["loc"]) == depth + 1 and fault["type"] == "extra_forbidden":
            yield {**fault, "key": (*key, fault["loc"][-1]), "known": list(known)}
        else:
            groups.setdefault(fault["loc"][depth], []).append(fault)
    members = []
    for part, group in groups.items():
        if isinstance(part, int) or part in known or fold(part) in given:
            items = [item for kind in kinds for item in get_args(kind)]
            inner = [known[part]] if isinstance(part, str) and part in known else items
            listed = isinstance(part, int) and isinstance(node, list | tuple) and part < len(node)
            child = node[part] if listed else given.get(fold(part))
            inner = [kind for each in inner for kind in alternatives(each)]
            yield from _relevant(group, depth + 1, (*key, part), inner, child)
        else:
            members.append(list(_relevant(group, depth + 1, key, kinds, node)))
    fitting = [each for each in members if each[0]["key"] != key or each[0]["type"] not in _WANTED]
    if fitting:
        yield from min(fitting, key=len)
    elif members:
        wanted = dict.fromkeys(_wanted(each[0]) for each in members)
        yield {**members[0][0], "wanted": " or ".join(wanted)}


def _meant(key: _Key, known: list[str], model: type[BaseModel]) -> tuple[_Key, str]:
    """The key that an unknown one stands for, and the sentence that says so."""
    name = str(key[-1])
    homes = [home for home in _keys(model) if fold(home[-1]) == fold(name) and home != key]
    if homes:
        places = (f"in [{_dotted(home[:-1])}]" if home[:-1] else "at the top" for home in homes[:3])
        return homes[0], f"It belongs {' or '.join(places)}."
    by_fold = {fold(each): each for each in known}
    with_unit = [each for each in by_fold if each.startswith(f"{fold(name)}_")]
    nearest = with_unit or get_close_matches(fold(name), by_fold, n=1)
    meant = by_fold[nearest[0]] if nearest else name
    return (*key[:-1], meant), suggestion(meant, known)


def _keys(model: Any, depth: int = 3) -> list[tuple[str, ...]]:
    keys: dict[tuple[str, ...], None] = {}
    for name, annotation in fields_of(model).items():
        keys[name,] = None
        for kind in alternatives(annotation) if depth else ():
            keys |= {(name, *inner): None for inner in _keys(kind, depth - 1)}
    return list(keys)


def _wanted(fault: _Fault) -> str:
    return str(fault.get("wanted") or _WANTED[fault["type"]].format(**fault.get("ctx", {})))


def _cause(fault: _Fault) -> str:
    code, value, context = fault["type"], fault["input"], fault.get("ctx", {})
    if code == "missing":
        return "missing. Add it."
    if code in ("value_error", "assertion_error"):
        return str(context.get("error", fault["msg"]))
    if code in _BOUNDS:
        return f"{_BOUNDS[code].format(**context)}, not {_shown(value)}."
    if code not in _WANTED:
        return f"{fault['msg']} (given: {_shown(value)})."
    cause = f"must be {_wanted(fault)}, not {_shown(value)}."
    if "number" in _wanted(fault) and isinstance(value, str) and re.match(r"\s*[-+]?\d", value):
        return f"{cause} Write it with a decimal point, and without quotes or a unit."
    return cause


def _shown(value: Any) -> str:
    if isinstance(value, Mapping):
        return "a table"
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 60 else f"{text[:60]}…"


def _dotted(key: _Key) -> str:
    return ".".join(f'"{part}"' if "." in str(part) else str(part) for part in key)
