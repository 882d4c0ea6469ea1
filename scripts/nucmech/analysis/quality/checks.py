"""A map's quality table: its measures, each with a warning where it would spoil the science."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from nucmech.analysis.findings import Finding, findings_table
from nucmech.analysis.quality.measures import SHALLOW, Measures
from nucmech.genome.depth import LONG_GAP_BP
from nucmech.genome.masks import EXCLUDED, GAP, merge
from nucmech.genome.metagene import OFFSETS
from nucmech.settings import DUPLICATE, OTHER_MATE

ReadingNotes = Mapping[str, Any]

_MOST_DROPPED = 0.5
_MOST_DUPLICATES = 0.5
_MOST_MASKED = 0.25
_MOST_READS_LOST = 0.1
_LEAST_ALIGNED = 0.5
# Below this, counting noise leaves too little agreement to judge.
_LEAST_RELIABILITY = 0.1
_LONGEST_UNSEEN_GAP_BP = 1000
_LEAST_AGREEMENT = 0.7
_LEAST_SHARE_OF_MEDIAN_OCCUPANCY = 0.5
_LEAST_DEPLETION = {"in_vivo": 0.2, "in_vitro": 0.05}
_PROMOTER = (OFFSETS >= -200) & (OFFSETS <= 0)
_MOST_NAMES_LISTED = 20


def quality_table(
    measures: Measures, condition: str, other_inputs: Mapping[str, ReadingNotes]
) -> pd.DataFrame:
    """`other_inputs` has the notes of reading the run's genome and genes."""
    findings = [
        *_records(measures),
        *_alignment(measures),
        *_fragments(measures),
        *_depth(measures),
        *_settings(measures),
        *_chromosomes(measures),
        _reads_in_pile_ups(measures),
        *_agreement(measures),
        *_chromatin(measures, condition),
    ]
    for number, notes in enumerate(measures.data.notes, start=1):
        findings += _how_it_was_read(f"replicate {number}", notes)
    for role, notes in other_inputs.items():
        findings += _how_it_was_read(role, notes)
        findings += _records_used(role, notes)
    return findings_table(findings, ["topic", "item", "value", "warning"])


def _records(measures: Measures) -> Iterator[Finding]:
    for number, notes in enumerate(measures.data.notes, start=1):
        topic = f"records of replicate {number}, {notes['file']}"
        lost = sum(count for reason, count in notes["dropped"].items() if reason != OTHER_MATE)
        share = lost / (lost + notes["kept"])
        yield Finding(topic, "kept", notes["kept"]).warn_if(
            share > _MOST_DROPPED,
            f"{share:.0%} of {notes['file']} was dropped. Check the data set's options.",
        )
        for reason, count in notes["dropped"].items():
            yield Finding(topic, f"dropped: {reason}", count)
        yield from _duplicates(topic, notes)
        if notes["shift"] is not None:
            yield Finding(f"replicate {number}", "shift to the dyad (bp)", notes["shift"])


def _alignment(measures: Measures) -> Iterator[Finding]:
    for number, notes in enumerate(measures.data.notes, start=1):
        if not (counts := notes.get("alignment")):
            continue
        topic = f"alignment of replicate {number}"
        yield Finding(topic, "reads", counts["reads"])
        for key in ("trimmed", "aligned", "properly_paired"):
            if key in counts:
                share = counts[key] / counts["reads"]
                state = key.replace("_", " ")
                yield Finding(topic, f"share {state}", share).warn_if(
                    key != "trimmed" and share < _LEAST_ALIGNED,
                    f"Only {share:.0%} of the reads of replicate {number} are {state}. "
                    "Check the genome, and that the files belong together.",
                )


def _duplicates(topic: str, notes: ReadingNotes) -> Iterator[Finding]:
    # Both mates of a dropped pair are counted, and so are both of a kept one.
    dropped = notes["dropped"].get(DUPLICATE, 0)
    kept = notes["kept"] + notes["dropped"].get(OTHER_MATE, 0)
    flagged = dropped + kept * notes.get("flagged_duplicates", 0) / notes["kept"]
    if flagged:
        share = flagged / (dropped + kept)
        yield Finding(topic, "share flagged as duplicates", share).warn_if(
            share > _MOST_DUPLICATES and not dropped,
            f"{share:.0%} of {notes['file']} is flagged as duplicates. If they are PCR copies, the "
            "map is shallower than it looks. Comparisons allow for that.",
        )
    if notes.get("duplicate_share") is not None:
        yield Finding(topic, "share of duplicates by position", notes["duplicate_share"])


def _fragments(measures: Measures) -> Iterator[Finding]:
    if not len(measures.fragment_lengths):
        return
    commonest = int(measures.fragment_lengths.argmax())
    shortest, longest = measures.data.notes[0]["length_range"]
    yield Finding("fragments", "commonest length (bp)", commonest).warn_if(
        not shortest <= commonest <= longest,
        f"The commonest fragments, of {commonest} bp, lie outside fragment_lengths.",
    )
    yield Finding("fragments", "shortest kept (bp)", shortest)
    yield Finding("fragments", "longest kept (bp)", longest)


def _depth(measures: Measures) -> Iterator[Finding]:
    depth = measures.depth
    if measures.data.is_counts:
        yield Finding("depth", "reads", round(measures.reads))
    else:
        mean = depth.reads / depth.covered_bp if depth.covered_bp else np.nan
        yield Finding("depth", "mean signal, which is not a count", mean)
    if depth.depth is not None:
        footprint = measures.data.footprint
        warning = f"Low depth, {depth.depth:.2g} reads per bp: single calls are rough."
        if not depth.resolves_nucleosomes(footprint):
            warning = (
                f"Low depth, {depth.depth:.2g} reads per bp, or {depth.depth * footprint:.1f} on a "
                "nucleosome. Single calls are largely counting noise, and their fuzziness and "
                "uncertainty come out too small; the table of genes gives the +1 alone. Rely on "
                "the repeat length, and on profiles over many genes or sites."
            )
        yield Finding("depth", "reads per bp", depth.depth).warn_if(
            depth.depth < SHALLOW and not depth.enriched, warning
        )
    yield Finding("depth", "bases that could have reads", depth.covered_bp)


def _settings(measures: Measures) -> Iterator[Finding]:
    recipe = measures.recipe
    depth = measures.depth
    yield Finding("settings used", "pile_up", recipe.pile_up or np.nan)
    yield Finding("settings used", "gap", recipe.gap or np.nan).warn_if(
        (recipe.gap or 0) > _LONGEST_UNSEEN_GAP_BP and not depth.enriched,
        f"Unmappable stretches under {recipe.gap} bp count as empty. They lower the mean, and so "
        "lift the profiles around sites by their share of the genome, unless `exclude` lists them.",
    )
    drops_singles = recipe.drop_single_counts and measures.data.raw_counts
    # At the paper's depth, the filter is the paper's recipe.
    is_shallow = depth.depth is not None and depth.depth < SHALLOW
    yield Finding("settings used", "drop_single_counts", int(drops_singles)).warn_if(
        drops_singles and is_shallow,
        f"drop_single_counts removes {depth.single_share:.0%} of the reads, which exaggerates "
        "every profile. Set it to auto.",
    )


def _chromosomes(measures: Measures) -> Iterator[Finding]:
    is_used = measures.chromosomes["left_out"].isna()
    used = measures.chromosomes[is_used]
    yield Finding("chromosomes", "used", len(used)).warn_if(
        used.empty, "No chromosome has usable reads."
    )
    for reason, names in measures.chromosomes[~is_used].groupby("left_out")["chromosome"]:
        listed = ", ".join(names[:_MOST_NAMES_LISTED])
        if len(names) > _MOST_NAMES_LISTED:
            listed += ", …"
        yield Finding("chromosomes", f"left out, {reason}: {listed}", len(names))
    if used.empty:
        return
    lowest = used.loc[used["mean_occupancy"].idxmin()]
    ratio = lowest["mean_occupancy"] / used["mean_occupancy"].median()
    yield Finding("chromosomes", "lowest mean occupancy, over the median one", ratio).warn_if(
        ratio < _LEAST_SHARE_OF_MEDIAN_OCCUPANCY and _is_deep_and_even(measures),
        f"One peak sets the scale of {lowest['chromosome']}. Lower pile_up, or exclude it.",
    )
    yield from _masks(measures, used)


def _is_deep_and_even(measures: Measures) -> bool:
    """Otherwise a chromosome's highest peak, and so its scale, is a matter of chance."""
    return not measures.depth.enriched and (measures.depth.depth or np.inf) >= SHALLOW


def _masks(measures: Measures, used: pd.DataFrame) -> Iterator[Finding]:
    masks = pd.DataFrame(measures.masked(), columns=["chromosome", "start", "end", "reason"])
    masks = masks[masks["chromosome"].isin(used["chromosome"])]
    for reason, bases in (masks["end"] - masks["start"]).groupby(masks["reason"]):
        yield Finding("masks", f"{reason} (bp)", bases.sum())
    share = used["masked_bp"].sum() / used["length"].sum()
    # What the user excluded, or the experiment never reached, is no fault of the settings.
    is_long_gap = (masks["reason"] == GAP) & (masks["end"] - masks["start"] >= LONG_GAP_BP)
    absent = masks[is_long_gap | (masks["reason"] == EXCLUDED)].groupby("chromosome")
    absent_bp = sum(
        end - start
        for _, own in absent
        for start, end in merge(own[["start", "end"]].values.tolist())
    )
    of_the_rest = (used["masked_bp"].sum() - absent_bp) / (used["length"].sum() - absent_bp)
    yield Finding("masks", "share of the chromosomes used", share).warn_if(
        of_the_rest > _MOST_MASKED,
        f"{of_the_rest:.0%} is masked. For an uneven map, raise gap or pile_up; for ATAC-seq, "
        "CUT&RUN or ChIP, set enriched: true.",
    )


def _reads_in_pile_ups(measures: Measures) -> Finding:
    piled_up = sum(notes["piled_up"] for notes in measures.preprocessing.values())
    share = piled_up / measures.depth.reads if piled_up else 0.0
    remedy = (
        "If they are the peaks of ATAC-seq, CUT&RUN or ChIP, set enriched: true for this data set. "
        "If they are repeats, list them under exclude."
    )
    if measures.depth.enriched:
        remedy = "The data set is enriched, so set pile_up to auto to keep its peaks."
    return Finding("masks", "share of the reads in pile-ups", share).warn_if(
        share > _MOST_READS_LOST, f"{share:.0%} of the reads are masked as pile-ups. {remedy}"
    )


def _agreement(measures: Measures) -> Iterator[Finding]:
    """Two replicates can agree only as far as their counting noise allows."""
    replicates = dict(enumerate(measures.data.replicates, start=1))
    if len(replicates) < 2:
        return
    has_dyads = not measures.data.is_occupancy
    reliabilities = {
        number: measures.reliability(track) if has_dyads else 1.0
        for number, track in replicates.items()
    }
    for first, second in combinations(replicates, 2):
        r = measures.agreement(replicates[first], replicates[second])
        possible = np.sqrt(reliabilities[first] * reliabilities[second])
        pair = f"{first} and {second}"
        allowed = f", where noise alone would leave {possible:.2f}" if has_dyads else ""
        yield Finding("replicate agreement (r)", pair, r).warn_if(
            r < _LEAST_AGREEMENT * possible and possible >= _LEAST_RELIABILITY,
            f"Replicates {pair} disagree (r = {r:.2f}{allowed}). Check that they belong together.",
        )
        if has_dyads:
            yield Finding("least r expected from counting noise", f"between {pair}", possible)


def _chromatin(measures: Measures, condition: str) -> Iterator[Finding]:
    spacing = measures.spacing
    cause = "Check the data set's signal."
    if (measures.depth.depth or np.inf) < SHALLOW:
        cause = "The map may be too shallow to show it."
    if measures.depth.covered_bp < sum(measures.density.lengths.values()) / 2:
        cause += " Regions of only a nucleosome or two cannot show it."
    repeat = Finding("chromatin", "repeat length (bp)", spacing.repeat_length).warn_if(
        measures.depth.enriched,
        "In an enriched map, the repeat length mixes the spacing of arrays with the distance "
        "across the peaks' open middles.",
    )
    yield repeat.warn_if(
        condition == "in_vivo" and np.isnan(spacing.repeat_length),
        f"No regular spacing of nucleosomes. {cause}",
    )
    if np.isfinite(spacing.error):
        yield Finding("chromatin", "standard error of the repeat length (bp)", spacing.error)
    if measures.genes is not None:
        depletion = float(1 - measures.around_tss[_PROMOTER].min())
        is_lacking = np.isnan(depletion) or depletion < _LEAST_DEPLETION[condition]
        yield Finding("chromatin", "depletion before the TSS", depletion).warn_if(
            is_lacking and not measures.depth.enriched,
            "No depletion upstream of the TSS. Check that the genes are transcripts, "
            "on the same assembly as the map.",
        )


def _reading_topic(role: str, notes: ReadingNotes) -> str:
    return f"reading of {role}, {notes['file']}"


def _how_it_was_read(role: str, notes: ReadingNotes) -> Iterator[Finding]:
    for key in ("format", "columns", "coordinates"):
        if notes.get(key):
            yield Finding(_reading_topic(role, notes), f"{key}: {notes[key]}")


def _records_used(role: str, notes: ReadingNotes) -> Iterator[Finding]:
    topic = _reading_topic(role, notes)
    yield Finding(topic, f"records used for the {role}", notes["kept"])
    for reason, count in notes["dropped"].items():
        yield Finding(topic, f"records not used: {reason}", count)
