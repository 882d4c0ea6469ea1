"""What index.html says of a run."""

import os
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from nucmech.plots import page

# In the page's order, with what each part answers.
_PARTS = {
    "Data quality": "Is each map good enough? Look here first.",
    "Comparisons": "What changed between two conditions.",
    "Nucleosomes": "Where nucleosomes and fragments lie around the places that you named.",
    "Single molecules": "How neighbouring nucleosomes attract or repel each other.",
    "Regions": "Maps and predictions side by side, as in a genome browser.",
    "Models": "How well each model predicts the maps. A score is a correlation: 1 is perfect.",
    "Paper": "The figures of Chereji & Morozov (2011), and each of its numbers beside ours.",
    "Interactions": "The energy between neighbours, Φ, as far as an ordinary map reveals it.",
}
_FOLDERS = {
    "tracks": "Tracks, for a genome browser",
    "tables": "Tables, for a spreadsheet or R",
    "models": "Fitted models",
}
_WARNING = "nucmech WARNING: "


def sections(
    folder: Path,
    inputs: Sequence[tuple[str, Mapping[str, Any]]],
    warnings: Sequence[str],
    figures: Iterable[tuple[str, str, str, Path]],
    tables: Iterable[tuple[str, str, pd.DataFrame]],
) -> dict[str, str]:
    """`inputs` has each file's role and notes. Figures and tables begin with a part and a name."""
    parts = defaultdict[str, str](str)
    for part, name, caption, png in figures:
        pdf = os.path.relpath(png.with_suffix(".pdf"), folder)
        parts[part] += page.picture(png, name, caption, pdf)
    for part, name, rows in tables:
        parts[part] += page.folded(name, page.table(rows), is_open=part != "Data quality")
    listed = page.bullets(map(page.paragraph, warnings)) if warnings else page.paragraph("None.")
    return {
        "Inputs": _inputs(inputs),
        "Warnings": listed,
        **{
            part: page.paragraph(text) + parts[part] for part, text in _PARTS.items() if parts[part]
        },
        "Files": _files(folder),
    }


def _inputs(inputs: Sequence[tuple[str, Mapping[str, Any]]]) -> str:
    rows = [
        {
            "input": role,
            "file": notes.get("file", ""),
            "read as": "; ".join(
                filter(None, map(notes.get, ("format", "columns", "coordinates")))
            ),
            "records used": f"{notes['kept']:,}",
            "not used": "; ".join(f"{why}: {n:,}" for why, n in notes["dropped"].items()),
        }
        for role, notes in inputs
    ]
    advice = "Check that each file was understood as you meant it."
    return page.paragraph(advice) + page.table(pd.DataFrame(rows))


def _files(folder: Path) -> str:
    html = ""
    for name, heading in _FOLDERS.items():
        files = sorted(f for f in (folder / name).rglob("[!.]*") if f.is_file())
        paths = [file.relative_to(folder).as_posix() for file in files]
        if paths:
            html += page.folded(heading, page.bullets(page.link(p, p) for p in paths), True)
    record = page.link("run.json", "run.json")
    return f"{html}<p>{record} has the settings, the versions and the inputs' checksums.</p>"


def logged_warnings(logs: Path, names: Collection[str]) -> list[str]:
    """A log in a subfolder is named after its subject, which may since have left the config."""
    current = tuple(f"{name}." for name in names)
    files = [*logs.glob("*.log"), *(f for f in logs.glob("*/*.log") if f.name.startswith(current))]
    lines = (line for file in sorted(files) for line in file.read_text("utf-8").splitlines())
    return list(dict.fromkeys(x.removeprefix(_WARNING) for x in lines if x.startswith(_WARNING)))


def captioned(
    paths: Collection[str], kinds: Mapping[str, Sequence[str]]
) -> Iterator[tuple[str, str, str, Path]]:
    """The figures among `paths`. `kinds` has the part, name and caption of each path's pattern."""
    left = sorted(set(paths))
    # A fixed name goes before a pattern that would match it too.
    for pattern, (part, name, caption) in sorted(kinds.items(), key=lambda item: "{" in item[0]):
        expression = re.sub(r"\\{(\w+)\\}", r"(?P<\1>[^/]+)", re.escape(pattern)) + "$"
        for path, found in [(path, re.search(expression, path)) for path in left]:
            if found:
                left.remove(path)
                text = re.sub(r"{{ snakemake.wildcards.(\w+) }}", r"{\1}", caption).replace(
                    "``", ""
                )
                values = found.groupdict()
                yield part, name.format(**values), text.format(**values), Path(path)
