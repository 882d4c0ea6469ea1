"""Web pages that need no network. Every text is escaped here, so users' words stay words."""

import struct
from base64 import b64encode
from collections.abc import Iterable, Mapping
from html import escape
from pathlib import Path
from urllib.parse import quote

import pandas as pd

from nucmech.atomic import PathLike, atomic

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; margin: 1em auto; max-width: 80em; padding: 0 1em; }
body { overflow-wrap: break-word; color: #1a1a1a; background: white; }
h1 { font-size: 1.6em; margin: 0; }
h2 { font-size: 1.2em; border-bottom: 2px solid #0072B2; margin: 1em 0 0.5em; }
p { margin: 0.4em 0; }
nav a { margin-right: 1em; white-space: nowrap; }
div { overflow-x: auto; }
table { border-collapse: collapse; font-size: 13px; }
th, td { border-bottom: 1px solid #ccc; padding: 4px 8px; text-align: left; vertical-align: top; }
figure { margin: 1em 0 2em; }
figcaption { font-size: 13px; max-width: 62em; }
img { max-width: 100%; height: auto; }
summary { cursor: pointer; font-weight: 600; margin: 0.5em 0; }
details details { margin-left: 1em; }
dl { display: grid; grid-template-columns: 8.5em minmax(0, 1fr); gap: 0.3em 1em; margin: 0; }
dt { font-weight: 600; }
dd { margin: 0; }
dd ul { margin: 0; padding-left: 1.2em; }
dd summary, section summary { font-weight: 400; font-size: 13px; margin: 0.3em 0; }
.caution { background: #fff4e0; border-left: 4px solid #E69F00; padding: 0.3em 0.6em; }
section figure { display: flex; flex-wrap: wrap; gap: 0.5em 2em; align-items: center; margin: 0; }
section figcaption { flex: 1 1 20em; }
.samples table { width: 100%; font-variant-numeric: tabular-nums; }
.samples { max-height: 85vh; }
.samples thead { position: sticky; top: 0; z-index: 1; background: white; }
.samples thead th { vertical-align: bottom; }
.samples tbody { white-space: nowrap; }
.samples tr > :first-child { position: sticky; left: 0; background: white; }
.samples .bar { background: linear-gradient(90deg, #cfe6f5 var(--share), white 0); }
.samples .outlier { background: #ffd9a8; font-weight: 600; }
@media (max-width: 40em) {
  dl { display: block; }
  dt { margin-top: 0.6em; }
  .samples tbody th { white-space: normal; overflow-wrap: anywhere; min-width: 13em; }
}
"""
# The browser is told to run no script, and to fetch nothing but pictures from the page's own place.
_POLICY = "default-src 'none'; img-src data: file: 'self'; style-src 'unsafe-inline'"
# Figures have 200 dots an inch, and are shown a little larger than in print.
_PIXELS_PER_DOT = 0.55
_PNG_SIZE_AT = 16


def _number(value: float) -> str:
    return f"{value:,.0f}" if value.is_integer() else f"{value:.3f}"


def paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def table(rows: pd.DataFrame) -> str:
    return f"<div>{rows.to_html(index=False, border=0, na_rep='', float_format=_number)}</div>"


def folded(heading: str, content: str) -> str:
    return f"<details><summary>{escape(heading)}</summary>{content}</details>"


def bullets(items: Iterable[str]) -> str:
    """From items that are HTML already."""
    return "<ul>" + "".join(f"<li>{item}</li>" for item in items) + "</ul>"


def link(path: str, text: str) -> str:
    return f'<a href="{quote(path)}">{escape(text)}</a>'


def picture(png: Path, path: str, name: str, caption: str, is_embedded: bool) -> str:
    """`path` leads from the page to the PNG. An embedded one can be sent on with the page alone."""
    content = png.read_bytes()
    source = f"data:image/png;base64,{b64encode(content).decode()}" if is_embedded else quote(path)
    width, height = struct.unpack_from(">II", content, _PNG_SIZE_AT)
    size = f'width="{width * _PIXELS_PER_DOT:.0f}" height="{height * _PIXELS_PER_DOT:.0f}"'
    pdf = link(path.removesuffix(".png") + ".pdf", "PDF")
    words = f"<b>{escape(name)}.</b> {escape(caption)} {pdf}"
    image = f'<img src="{source}" {size} loading="lazy" alt="{escape(name)}">'
    return f"<figure>{image}<figcaption>{words}</figcaption></figure>"


def save_page(path: PathLike, sections: Mapping[str, str], title: str) -> None:
    """`sections` has the HTML under each heading. Empty ones are left out."""
    shown = {escape(heading): html for heading, html in sections.items() if html}
    menu = ""
    parts = []
    for number, (heading, html) in enumerate(shown.items()):
        menu += f'<a href="#part{number}">{heading}</a> '
        parts.append(f'<h2 id="part{number}">{heading}</h2>\n{html}')
    save_html(path, "\n".join([f"<nav>{menu}</nav>", *parts]), title)


def save_html(path: PathLike, body: str, title: str) -> None:
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f"<title>{escape(title)}</title><style>{_STYLE}</style>"
    )
    html = f'<!doctype html><html lang="en">{head}<h1>{escape(title)}</h1>\n{body}\n'
    with atomic(path) as scratch:
        scratch.write_text(html, "utf-8")
