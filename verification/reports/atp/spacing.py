"""A number and its unit stay on one line."""

import re
from dataclasses import replace

from verification.reports.document import Banner, Block, Figure, Notes, Section, Table

_BEFORE_UNIT = re.compile(r"(?<=\d) (?=%|°C|(?:K|W|h|m|mm|m²|m²K)\b)")


def unbroken(section: Section) -> Section:
    return replace(section, blocks=[_block(block) for block in section.blocks])


def _text(text: str) -> str:
    return _BEFORE_UNIT.sub("\u00a0", text)


def _block(block: Block) -> Block:
    match block:
        case Banner():
            numbers = [(label, _text(value), remark) for label, value, remark in block.numbers]
            return replace(block, sentence=_text(block.sentence), numbers=numbers)
        case Notes():
            return replace(block, lines=[_text(line) for line in block.lines])
        case Table():
            rows = [
                row
                if isinstance(row, str)
                else [_text(c) if isinstance(c, str) else c for c in row]
                for row in block.rows
            ]
            return replace(block, rows=rows, caption=_text(block.caption))
        case Figure():
            return replace(block, caption=_text(block.caption))
    return _text(block)
