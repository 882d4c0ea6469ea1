"""Tables as one web page."""

from collections.abc import Mapping
from html import escape

import pandas as pd

from nucmech.atomic import PathLike, atomic

_STYLE = """
body { font: 14px system-ui, sans-serif; margin: 1.5em; }
table { border-collapse: collapse; }
th, td { border-bottom: 1px solid #ccc; padding: 4px 10px; text-align: left; vertical-align: top; }
"""


def _number(value: float) -> str:
    return f"{value:,.0f}" if value.is_integer() else f"{value:.3f}"


def save_page(path: PathLike, tables: Mapping[str, pd.DataFrame], title: str) -> None:
    sections = [
        f"<h2>{escape(heading)}</h2>\n"
        + table.to_html(index=False, border=0, na_rep="", float_format=_number)
        for heading, table in tables.items()
    ]
    head = f'<meta charset="utf-8"><title>{escape(title)}</title><style>{_STYLE}</style>'
    page = f'<!doctype html><html lang="en">{head}<h1>{escape(title)}</h1>\n{"".join(sections)}\n'
    with atomic(path) as scratch:
        scratch.write_text(page, encoding="utf-8")
