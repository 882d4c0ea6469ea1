"""index.html: the findings, then all samples, then the details, folded."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from html import escape
from os.path import relpath
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from nucmech.plots import page
from nucmech.plots.samples import clustering_in_words, samples_html

# A label, some sentences, and more of them to unfold.
Told = tuple[str, str, Sequence[str]]

_KT = "Energies are in kT: 1 kT more makes a nucleosome 2.7 times less likely."
# The details, in the page's order, with what each section answers.
_SECTIONS = {
    "Comparisons": "What changed between two conditions.",
    "Data quality": "Is each map good enough?",
    "Nucleosomes": "Where nucleosomes and fragments lie around genes and sites.",
    "Single molecules": f"How neighbouring nucleosomes attract or repel each other. {_KT}",
    "Regions": "Maps and predictions side by side, as in a genome browser.",
    "Models": f"What the models hold. A score is a correlation with a map: 1 is perfect. {_KT}",
    "Paper": "The figures of Chereji & Morozov (2011), and each of its numbers beside ours.",
    "Interactions": "The energy between neighbours, Φ, as far as an ordinary map reveals it.",
}
_FOLDERS = {
    "tracks": "Tracks, for a genome browser",
    "tables": "Tables, for a spreadsheet or R",
    "models": "Fitted models",
}
_MOST_CAUTIONS_SHOWN = 4
_MOST_PICTURES_UNFOLDED = 8
# With more than this, the pictures of the details stay in their own files.
_MOST_EMBEDDED_BYTES = 10_000_000
_FEWEST_CLUSTERED = 3


class Picture(NamedTuple):
    """A figure, and the section of the page in which it stands."""

    section: str
    name: str
    caption: str
    png: Path


def findings_part(
    findings: Sequence[Told],
    cautions: Sequence[Told],
    skipped: Sequence[str],
    session: str,
    is_simulated: bool,
) -> str:
    """`session` is the name of IGV's file."""
    rows = ""
    for label, text, more in findings:
        each = _unfolding(f"Each of the {len(more)}", more)
        rows += f"<dt>{escape(label)}</dt><dd>{escape(text)}{each}</dd>"
    if cautions:
        rows += f'<dt>To distrust</dt><dd class="caution">{_cautions(cautions)}</dd>'
    else:
        rows += "<dt>To distrust</dt><dd>No check raised a warning.</dd>"
    if skipped:
        reasons = _unfolding("Some steps were left out: which, and why", skipped)
        rows += f"<dt>Skipped</dt><dd>{reasons}</dd>"
    rows += (
        f"<dt>Browse</dt><dd>{page.link(session, session)} opens the genome with all tracks and "
        "calls in IGV, under File &gt; Open Session. It needs work/genome.fa.</dd>"
    )
    opening = "Findings, all from simulated data" if is_simulated else "Findings"
    return f"<h2>{opening}</h2><dl>{rows}</dl>"


def _cautions(cautions: Sequence[Told]) -> str:
    items = [escape(text) + _unfolding("In detail", more) for _, text, more in cautions]
    html = page.bullets(items[:_MOST_CAUTIONS_SHOWN])
    if rest := items[_MOST_CAUTIONS_SHOWN:]:
        html += page.folded(f"Further warnings: {len(rest)}", page.bullets(rest))
    return html


def _unfolding(heading: str, texts: Sequence[str]) -> str:
    return page.folded(heading, page.bullets(map(escape, texts))) if texts else ""


def samples_part(
    folder: Path, samples: pd.DataFrame, rule: str, drawn: pd.Series, pictures: Sequence[Picture]
) -> str:
    """`rule` tells how outliers are marked, and `drawn` names the samples that were clustered."""
    html = samples_html(samples, rule)
    for picture in pictures:
        if picture.section == "Samples" and len(drawn) >= _FEWEST_CLUSTERED:
            caption = f"{picture.caption.strip()} {clustering_in_words(samples, drawn)}"
            html += _shown(folder, picture._replace(caption=caption), is_embedded=True)
    return f"<h2>Samples</h2><section>{html}</section>"


def details_part(
    folder: Path,
    inputs: Sequence[tuple[str, Mapping[str, Any]]],
    pictures: Sequence[Picture],
    tables: Sequence[tuple[str, str, pd.DataFrame]],
) -> str:
    """`inputs` has each file's role and notes, and `tables` each table's section, name and rows."""
    is_embedded = sum(picture.png.stat().st_size for picture in pictures) <= _MOST_EMBEDDED_BYTES
    html = "<h2>Details</h2>"
    if not is_embedded:
        html += page.paragraph("The figures below load from figures/, so keep it beside this page.")
    for section, introduction in _SECTIONS.items():
        own = [picture for picture in pictures if picture.section == section]
        content = ""
        for picture in own:
            shown = _shown(folder, picture, is_embedded)
            content += (
                page.folded(picture.name, shown) if len(own) > _MOST_PICTURES_UNFOLDED else shown
            )
        for its_section, name, rows in tables:
            if its_section == section and len(rows):
                content += page.folded(name, page.table(rows.dropna(axis=1, how="all")))
        if content:
            html += page.folded(section, page.paragraph(introduction) + content)
    return html + page.folded("Inputs", _inputs(inputs)) + page.folded("Files", _files(folder))


def _shown(folder: Path, picture: Picture, is_embedded: bool) -> str:
    path = Path(relpath(picture.png, folder)).as_posix()
    return page.picture(picture.png, path, picture.name, picture.caption, is_embedded)


def _inputs(inputs: Sequence[tuple[str, Mapping[str, Any]]]) -> str:
    rows = []
    for role, notes in inputs:
        read_as = [notes[key] for key in ("format", "columns", "coordinates") if notes.get(key)]
        dropped = [f"{reason}: {count:,}" for reason, count in notes["dropped"].items()]
        rows.append(
            {
                "input": role,
                "file": notes.get("file", ""),
                "read as": "; ".join(read_as),
                "records used": f"{notes['kept']:,}",
                "not used": "; ".join(dropped),
            }
        )
    table = pd.DataFrame(rows)
    advice = "Check that each file was understood as you meant it."
    return page.paragraph(advice) + page.table(table.loc[:, (table != "").any()])


def _files(folder: Path) -> str:
    html = ""
    for name, heading in _FOLDERS.items():
        files = sorted(file for file in (folder / name).rglob("[!.]*") if file.is_file())
        paths = [file.relative_to(folder).as_posix() for file in files]
        if paths:
            links = page.bullets(page.link(path, path) for path in paths)
            html += page.folded(heading, links)
    record = page.link("run.json", "run.json")
    return f"{html}<p>{record} has the settings, the versions and the inputs' checksums.</p>"


def captioned(paths: Collection[str], kinds: Mapping[str, Sequence[str]]) -> Iterator[Picture]:
    """The figures among `paths`. `kinds` has each path pattern's section, name and caption."""
    fixed = [pattern for pattern in kinds if "{" not in pattern]
    with_wildcards = [pattern for pattern in kinds if "{" in pattern]
    unmatched = set(paths)
    # A fixed name goes before a pattern that would match it too.
    for pattern in fixed + with_wildcards:
        section, name, caption = kinds[pattern]
        for path in sorted(unmatched):
            wildcards = _wildcards(pattern, path)
            if wildcards is not None:
                unmatched.remove(path)
                text = _plain_caption(caption).format(**wildcards)
                yield Picture(section, name.format(**wildcards), text, Path(path))


def _wildcards(pattern: str, path: str) -> dict[str, str] | None:
    """The value of each {wildcard}, if the path ends as the pattern does."""
    # Each {name}, whose braces are by now escaped, becomes a group of that name.
    expression = re.sub(r"\\{(\w+)\\}", r"(?P<\1>[^/]+)", re.escape(pattern))
    match = re.search(f"{expression}$", path)
    return match.groupdict() if match else None


def _plain_caption(caption: str) -> str:
    """A caption of Snakemake's report without its markup, and with each wildcard as {name}."""
    return re.sub(r"{{ snakemake.wildcards.(\w+) }}", r"{\1}", caption).replace("``", "")
