"""Lines of TOML to paste, with nothing in them that a terminal would obey."""

import json
import re
from collections.abc import Mapping
from typing import Any


def printable(text: str) -> str:
    return "".join(sign if sign.isprintable() else f"\\U{ord(sign):08x}" for sign in text)


def toml_key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else toml_value(name)


def toml_value(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{toml_key(k)} = {toml_value(v)}' for k, v in value.items())} }}"
    return printable(json.dumps(value, ensure_ascii=False))
