"""The table of all samples, as index.html shows it."""

from html import escape
from typing import NamedTuple

import pandas as pd

from nucmech.plots import page


class _SampleColumn(NamedTuple):
    heading: str
    meaning: str
    spelling: str


_COLUMNS = {
    "signal": _SampleColumn("Signal", "what the file holds", "{}"),
    "molecules": _SampleColumn("Molecules", "single molecules kept", "{:,.0f}"),
    "sequenced_reads": _SampleColumn("Sequenced", "reads in the FASTQ files", "{:,.0f}"),
    "share_trimmed": _SampleColumn("Trimmed", "of the sequenced reads", "{:.1%}"),
    "share_aligned": _SampleColumn("Aligned", "of the sequenced reads", "{:.1%}"),
    "share_properly_paired": _SampleColumn("Properly paired", "of the sequenced reads", "{:.1%}"),
    "reads": _SampleColumn(
        "Reads", "dyads counted on the whole genome; a pair counts once", "{:,.0f}"
    ),
    "reads_per_bp": _SampleColumn(
        "Reads per bp",
        "on the bases that could have any, without organelles and excluded regions",
        "{:#.2g}",
    ),
    "share_used": _SampleColumn("Used", "of the file's records, after all filters", "{:.1%}"),
    "share_duplicates": _SampleColumn(
        "Duplicates", "reads that lie exactly where another does, by chance or by PCR", "{:.1%}"
    ),
    "median_fragment": _SampleColumn("Fragment (bp)", "the median, before filtering", "{:.0f}"),
    "repeat_length": _SampleColumn(
        "Repeat (bp)", "the repeat length, where this sample alone shows it clearly", "{:.0f}"
    ),
    "replicate_r": _SampleColumn(
        "r with replicate",
        "the correlation of occupancy with the closest of its own replicates, without counting "
        "noise; a track of occupancy keeps its noise",
        "{:.2f}",
    ),
    "closest_sample": _SampleColumn("Closest sample", "by that r, among all samples", "{}"),
}
_WITH_BARS = ("reads", "molecules")


def samples_html(samples: pd.DataFrame, rule: str) -> str:
    """The columns that hold anything, with the outliers marked, and what it all means."""
    shown = {name: column for name, column in _COLUMNS.items() if samples[name].notna().any()}
    head = "".join(
        f'<th title="{escape(column.meaning)}">{column.heading}</th>' for column in shown.values()
    )
    body = ""
    for _, row in samples.iterrows():
        cells = "".join(_cell(row, name, samples[name]) for name in shown)
        body += f'<tr><th title="{escape(row["file"])}">{escape(row["sample"])}</th>{cells}</tr>'
    table = f"<table><thead><tr><th>Sample</th>{head}</tr></thead><tbody>{body}</tbody></table>"
    meanings = (escape(f"{column.heading}: {column.meaning}.") for column in shown.values())
    heading = "What the columns mean"
    notes = page.bullets(meanings)
    if len(samples) > 1:
        marked = samples["outlier_in"].notna().sum()
        heading = f"Outliers, marked ⚠: {marked or 'none'}. The rule, and what the columns mean"
        notes = page.paragraph(rule) + notes
    return f'<div class="samples">{table}</div>{page.folded(heading, notes)}'


def _cell(row: pd.Series, name: str, column: pd.Series) -> str:
    if pd.isna(row[name]):
        return "<td></td>"
    text = escape(_COLUMNS[name].spelling.format(row[name]).removesuffix("."))
    if name in str(row["outlier_in"]).split(","):
        return f'<td class="outlier">⚠ {text}</td>'
    if name in _WITH_BARS:
        return f'<td class="bar" style="--share: {row[name] / column.max():.0%}">{text}</td>'
    return f"<td>{text}</td>"


def clustering_in_words(samples: pd.DataFrame, drawn: pd.Series) -> str:
    """`drawn` names the samples in the picture."""
    sentences = []
    judged = samples[samples["replicate_r"].notna()]
    if len(judged) and samples.loc[samples["closest_r"].notna(), "dataset"].nunique() > 1:
        own = (judged["replicate_r"] >= judged["closest_r"]).sum()
        sentences.append(
            f"Of {len(judged)} samples with replicates, {own} are closest to one of their own."
        )
        if own < len(judged):
            sentences.append(
                "The others lie closer to another data set: the conditions may differ little, or "
                "a batch or a swap of labels may be at work."
            )
    left_out = samples.loc[~samples["sample"].isin(drawn), "sample"]
    if len(left_out):
        sentences.append(
            f"Too few reads, or too little DNA in common, to be drawn: {', '.join(left_out)}."
        )
    return " ".join(sentences)
