"""A run's findings in sentences. Each says no more than a table that the run wrote."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from nucmech.settings import Q

# More data sets, comparisons or tests than this are summed up, and not told one by one.
_MOST_TOLD = 3
_NUCLEOSOMES = ".nucleosomes.bed"
_BLOCK_BYTES = 1 << 20
# With fewer reads per bp, about 15 on a nucleosome, many nucleosomes go uncalled.
_FEWEST_READS_PER_BP = 0.1


class Item(StrEnum):
    """How each row begins that a sentence rests on. Tests hold these to the real tables."""

    DEPTH = "reads per bp"
    REPEAT_LENGTH = "repeat length (bp)"
    TESTED = "nucleosomes tested"
    SHIFTED = "shifted at q"
    OCCUPANCY = "changed in occupancy at q"
    FUZZINESS = "changed in fuzziness at q"
    OVERALL = "log2 ratio of all nucleosomes"
    SEGMENTS = "segments gained or lost"
    SMALLEST_SHIFT = "smallest shift detected"
    SMALLEST_LOSS = "smallest loss detected"
    MOLECULES = "molecules kept"
    COMMONEST = "commonest distance between neighbours"
    PREFERRED = "preferred spacing"


_CHANGES = {
    "shifted": Item.SHIFTED,
    "changed in occupancy": Item.OCCUPANCY,
    "changed in fuzziness": Item.FUZZINESS,
}


class Remark(NamedTuple):
    """A few sentences under a label, and those that a reader may unfold."""

    label: str
    text: str
    more: Sequence[str] = ()


class RunSubjects(NamedTuple):
    """The names of what a run holds. `compared` has each comparison's control and treated."""

    maps: Sequence[str]
    molecules: Sequence[str]
    compared: Mapping[str, Sequence[str]]
    enriched: Sequence[str] = ()


def findings(
    subjects: RunSubjects, tables: Mapping[str, pd.DataFrame], nucleosomes: Mapping[str, int]
) -> list[Remark]:
    """`tables` goes by the path under tables/, and `nucleosomes` counts each track's BED file."""
    called = {name: count for name, count in nucleosomes.items() if name in subjects.maps}
    placed = {name: count for name, count in nucleosomes.items() if name not in called}
    quality = {name: tables[f"quality/{name}.tsv"] for name in subjects.maps}
    shallow = [
        name
        for name, table in quality.items()
        if _value(table, Item.DEPTH) < _FEWEST_READS_PER_BP and name not in subjects.enriched
    ]
    return [
        *_calls(called, shallow, subjects.enriched),
        *_spacing(quality, shallow),
        *_comparisons(subjects.compared, tables),
        *_molecules({name: tables[f"molecules/{name}.summary.tsv"] for name in subjects.molecules}),
        *_predictions(placed),
        *_best_score(tables.get("scores.tsv")),
    ]


def count_nucleosomes(files: Iterable[str]) -> dict[str, int]:
    """The lines of each track's BED file of nucleosomes. A mammal's is too long to hold."""
    counts = {}
    for path in map(Path, files):
        if path.name.endswith(_NUCLEOSOMES):
            with path.open("rb") as file:
                blocks = iter(partial(file.read, _BLOCK_BYTES), b"")
                lines = sum(block.count(b"\n") for block in blocks)
            counts[path.name.removesuffix(_NUCLEOSOMES)] = lines
    return counts


def listed(parts: Iterable[str]) -> str:
    *first, last = parts
    return f"{', '.join(first)} and {last}" if first else last


def _row(table: pd.DataFrame, item: Item) -> pd.Series:
    """The first row whose item begins so. Without one, its numbers are NaN."""
    rows = table[table["item"].str.startswith(item)].reset_index(drop=True)
    return rows.reindex([0]).iloc[0]


def _value(table: pd.DataFrame, item: Item) -> float:
    return float(_row(table, item)["value"])


def _for_each(values: Mapping[str, float], unit: str, word: str, kind: str) -> str:
    """As "160 bp in a and 165 bp in b", or as a range if there are many."""
    if len(values) <= _MOST_TOLD:
        return listed(f"{value:,.0f}{unit} {word} {name}" for name, value in values.items())
    low = min(values, key=values.__getitem__)
    high = max(values, key=values.__getitem__)
    each = f"{word} each of {len(values)} {kind}"
    if values[low] == values[high]:
        return f"{values[low]:,.0f}{unit} {each}"
    return f"between {values[low]:,.0f} ({low}) and {values[high]:,.0f}{unit} ({high}) {each}"


def _named(datasets: Sequence[str]) -> str:
    return listed(datasets) if len(datasets) <= _MOST_TOLD else f"{len(datasets)} data sets"


def _calls(
    called: Mapping[str, int], shallow: Sequence[str], enriched: Sequence[str]
) -> Iterator[Remark]:
    if not called:
        return
    text = f"The run called {_for_each(called, '', 'in', 'data sets')}."
    if shallow:
        text += (
            f" With so few reads in {_named(shallow)}, the number of calls is largely a matter of "
            "depth, and is not the number of nucleosomes."
        )
    if enriched:
        text += f" In {_named(enriched)}, only those in enriched places can be called."
    yield Remark("Nucleosomes", text)


def _predictions(placed: Mapping[str, int]) -> Iterator[Remark]:
    if placed:
        counts = _for_each(placed, "", "with", "models")
        text = f"Nucleosomes were predicted, and not measured. The run placed {counts}."
        yield Remark("Prediction", text)


def _spacing(quality: Mapping[str, pd.DataFrame], shallow: Sequence[str]) -> Iterator[Remark]:
    lengths = {name: _value(table, Item.REPEAT_LENGTH) for name, table in quality.items()}
    known = {name: length for name, length in lengths.items() if np.isfinite(length)}
    lacking = [name for name in lengths if name not in known]
    sentences = []
    if known:
        sentences.append(f"The repeat length is {_for_each(known, ' bp', 'in', 'data sets')}.")
    if lacking:
        sentences.append(f"No regular spacing was found in {_named(lacking)}.")
    if unsure := [name for name in lacking if name in shallow]:
        sentences.append(f"In {_named(unsure)}, that may be for lack of reads.")
    if sentences:
        yield Remark("Spacing", " ".join(sentences))


def _comparisons(
    compared: Mapping[str, Sequence[str]], tables: Mapping[str, pd.DataFrame]
) -> Iterator[Remark]:
    texts = []
    with_changes = 0
    for name, (control, treated) in compared.items():
        summary = tables[f"compare/{name}.summary.tsv"]
        groups = tables[f"compare/{name}.groups.tsv"]
        sentences = [
            f"In {treated} against {control}, {_single_nucleosomes(summary)}.",
            *_shared_changes(summary),
            *_group_changes(groups),
            _power(summary),
        ]
        texts.append(" ".join(sentences))
        with_changes += any(count > 0 for count in _changed(summary).values())
    if len(texts) <= _MOST_TOLD:
        yield from (Remark("What changed", text) for text in texts)
    else:
        text = (
            f"{with_changes} of {len(texts)} comparisons found changes at single nucleosomes, at "
            f"q < {Q} within each comparison. Each may have missed others, as told below."
        )
        yield Remark("What changed", text, more=texts)


def _changed(summary: pd.DataFrame) -> dict[str, float]:
    """How many nucleosomes changed, in each way that was tested."""
    counts = {change: _value(summary, item) for change, item in _CHANGES.items()}
    return {change: count for change, count in counts.items() if np.isfinite(count)}


def _single_nucleosomes(summary: pd.DataFrame) -> str:
    tested = _value(summary, Item.TESTED)
    counts = _changed(summary)
    if not tested > 0 or not counts:
        return "no single nucleosome could be tested"
    if not any(counts.values()):
        return f"no change was detected at any of the {tested:,.0f} nucleosomes tested (q < {Q})"
    changes = listed(f"{count:,.0f} {change}" for change, count in counts.items())
    return f"{tested:,.0f} nucleosomes were tested: {changes} (q < {Q})"


def _shared_changes(summary: pd.DataFrame) -> Iterator[str]:
    """Those that the tests of single nucleosomes take off."""
    overall = _row(summary, Item.OVERALL)
    if overall["low"] > 0 or overall["high"] < 0:
        ratio, low, high = 2 ** overall[["value", "low", "high"]].astype(float)
        yield (
            f"By the size factors, all occupancy is {ratio:.2f} times the control's "
            f"(95% interval {low:.2f} to {high:.2f})."
        )
    if (segments := _value(summary, Item.SEGMENTS)) > 0:
        yield f"Long stretches gained or lost as a whole: {segments:,.0f}."


def _group_changes(groups: pd.DataFrame) -> Iterator[str]:
    found = groups[groups["q"] < Q]
    is_spacing = found["measure"].str.startswith(Item.REPEAT_LENGTH)
    for test in found[is_spacing].itertuples():
        yield (
            f"The repeat length changed by {test.change:+.1f} bp "
            f"(95% interval {test.low:+.1f} to {test.high:+.1f})."
        )
    # Each group of sites has two tests, of which the clearer is told.
    at_sites = found[~is_spacing].sort_values("q").drop_duplicates(["sites", "group"])
    for test in at_sites.head(_MOST_TOLD).itertuples():
        sites = test.sites if test.group == "all" else f"{test.sites}, group {test.group}"
        yield (
            f"Around {sites}, occupancy at {test.offset:+.0f} bp went from {test.control:.2f} to "
            f"{test.treated:.2f} (q = {test.q:.2g})."
        )
    if len(at_sites) > _MOST_TOLD:
        yield f"In all, it changed around {len(at_sites)} groups of sites."


def _power(summary: pd.DataFrame) -> str:
    shift = _value(summary, Item.SMALLEST_SHIFT)
    loss = _value(summary, Item.SMALLEST_LOSS)
    shifts = f"shifts under {shift:.0f} bp" if np.isfinite(shift) else "shifts of any size"
    losses = f"losses under {loss:.0%}" if np.isfinite(loss) else "losses of any size"
    return f"At a typical nucleosome, {shifts} and {losses} may be missed."


def _molecules(summaries: Mapping[str, pd.DataFrame]) -> Iterator[Remark]:
    texts = [_neighbours(name, summary) for name, summary in summaries.items()]
    if len(texts) <= _MOST_TOLD:
        yield from (Remark("Molecules", text) for text in texts)
    else:
        text = f"Neighbours were measured on the molecules of {len(texts)} data sets."
        yield Remark("Molecules", text, more=texts)


def _neighbours(name: str, summary: pd.DataFrame) -> str:
    molecules = summary.loc[summary["item"] == Item.MOLECULES, "value"].sum()
    opening = f"On the {molecules:,.0f} molecules of {name}"
    commonest = _value(summary, Item.COMMONEST)
    if np.isnan(commonest):
        return f"{opening}, the distance between neighbours could not be estimated."
    text = f"{opening}, neighbours most often lie {commonest:.0f} bp apart."
    preferred = _row(summary, Item.PREFERRED)
    if np.isnan(preferred["value"]):
        return f"{text} Their interaction shows no clear preferred spacing."
    return (
        f"{text} The fit favours {preferred['value']:.0f} bp "
        f"({preferred['low']:.0f} to {preferred['high']:.0f})."
    )


def _best_score(scores: pd.DataFrame | None) -> Iterator[Remark]:
    if scores is None or scores["per_bp_r"].isna().all():
        return
    best = scores.loc[scores["per_bp_r"].idxmax()]
    where = "on held-out chromosomes" if best["held_out"] else "with no chromosome held out"
    yield Remark(
        "Models",
        f"The closest match of a model to a map is that of {best['model']} to {best['map']}: "
        f"r = {best['per_bp_r']:.2f} base by base, {where}.",
    )
