"""Names that a spreadsheet would run as formulas are written with an apostrophe before them."""

import re

_FORMULA = r"'*(?:[=@]|[+-](?![\d.]*(?:e[+-]?\d+)?$))"
_RISKY, _GUARDED = re.compile(_FORMULA), re.compile(f"'{_FORMULA}")


def as_text(name: object) -> object:
    return f"'{name}" if isinstance(name, str) and _RISKY.match(name) else name


def as_typed(name: object) -> object:
    return name[1:] if isinstance(name, str) and _GUARDED.match(name) else name
