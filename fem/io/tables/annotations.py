"""What a file says about its readings, in its comments and in columns of flags."""

import re
from collections.abc import Sequence

from fem.io.tables.units import fold, same_kind, split_header

_FLAGS = re.compile(r"quality|qualite|qualitat|status|statut|flags?|^qc|qc$|качество|статус")
# Not "fault" or "alarm", which may describe the circuit while the reading is true.
_BAD = re.compile(
    r"(?i)(bad|invalid|not ?connected|comm?s?[ _]?(fail|lost)|mauvais|schlecht|ungültig|недостов).*"
)
_FRACTION = re.compile(
    r"(?i)(?:(?:\b(?:in|en)\s+|[(\[])(0[.,]0*1|1/10+)(?![\d.,])|\b(tenths|zehntel|dixièmes))"
    r"(?: of(?: an?)?| de)?\s*(?:(?:degrees?|degrés?|graden|grad)\s+)?([^\s,;()\[\]]*)"
)


def flag_columns(name: str, names: Sequence[str]) -> list[str]:
    """The columns of quality that speak of `name`: by their header, or else by their place."""
    flags = [each for each in names if _FLAGS.search(fold(each))]
    stems = {fold(split_header(each)[0]) for each in names if each not in flags} - {""}
    subjects = {each: re.sub(r"\W", "", _FLAGS.sub("", fold(each))) for each in flags}
    own = fold(split_header(name)[0])
    if named := [each for each in flags if own and subjects[each] == own]:
        return named
    general = [each for each in flags if subjects[each] not in stems and each != name]
    if len(general) > 1 and len(set(map(_unnumbered, general))) == 1:  # one after each channel
        return [each for each in general if names.index(each) > names.index(name)][:1] or general
    return general


def _unnumbered(header: str) -> str:
    return re.sub(r"[\W\d]", "", fold(header))


def is_bad(flag: str) -> bool:
    return bool(_BAD.fullmatch(flag))


def fractions_in(comment: str) -> list[str]:
    return [found[0] for found in _FRACTION.finditer(comment)]


def fraction_stated(comment: str, name: str, unit: str) -> str:
    """The gain in a comment such as 'T : in 0.1 °C', if it is about this column or its kind."""
    label = re.match(r"[#%/\s]*([^:=]{1,40}?)\s*[:=]", comment)
    for found in _FRACTION.finditer(comment):
        about = fold(label[1]) == fold(split_header(name)[0]) if label else False
        if about or same_kind(found[3], unit):
            written = (found[1] or "0.1").replace(",", ".")
            return f"{1 / int(written[2:]):g}" if "/" in written else written
    return ""
