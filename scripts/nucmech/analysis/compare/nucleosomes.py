"""What changed at each nucleosome between two conditions, with q-values."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from nucmech.analysis.compare import occupancy, positions, summary
from nucmech.analysis.compare.bins import BinnedDepth
from nucmech.analysis.compare.depth import DepthMatch, match_depth
from nucmech.analysis.compare.displacement import FURTHEST_SHIFT
from nucmech.analysis.compare.enrichment import background_reads, height_findings
from nucmech.analysis.compare.noise import Noise
from nucmech.analysis.compare.reads import Reads, gather_reads
from nucmech.analysis.compare.replicates import independent_samples
from nucmech.analysis.compare.samples import Experiment
from nucmech.analysis.compare.segments import SEGMENT_COLUMNS
from nucmech.analysis.compare.survey import Survey, survey_reads
from nucmech.analysis.findings import Finding, findings_table
from nucmech.arrays import Bools, Floats
from nucmech.genome.tracks import Track
from nucmech.settings import Q
from nucmech.stats.significance import Null, q_values

COLUMNS = ["chromosome", "dyad", "shift", "shift_q", "log2_ratio", "occupancy_q"]
COLUMNS += ["fuzziness_change", "fuzziness_q", "control_signal", "treated_signal"]
COLUMNS += ["segment_log2_ratio", "control_wrapped", "treated_wrapped"]
_Q_COLUMNS = ["shift_q", "occupancy_q", "fuzziness_q"]
# The least noise, as a multiple of the estimate from counting, in values that are not counts.
_LEAST_NOISE = 0.05
# A change counts as detected if in theory it is found this often, when 1 nucleosome in 100 has it.
_POWER = 0.8
_DETECTED_P = Q * _POWER / 100


class Comparison(NamedTuple):
    nucleosomes: pd.DataFrame
    segments: pd.DataFrame
    summary: pd.DataFrame


class _Tested(NamedTuple):
    """The table's columns from one kind of test, the smallest change that it detects, and notes.

    The columns of q-values hold p-values as yet.
    """

    columns: dict[str, Floats]
    smallest: float
    findings: list[Finding]


class _TestedCalls(NamedTuple):
    """The calls that were tested together. `smallest_shift` and `smallest_loss` can be detected.

    `typical_reads` are each sample's on a typical call, where they are counted.
    """

    columns: dict[str, np.ndarray]
    segments: pd.DataFrame
    smallest_shift: float
    smallest_loss: float
    findings: list[Finding]
    typical_reads: Floats | None = None


def compare(experiment: Experiment, sequence: Track) -> Comparison:
    experiment, per_unit, about_replicates = independent_samples(experiment)
    survey = survey_reads(experiment, per_unit)
    binned = None
    needs_bins = survey.is_shallow or experiment.is_enriched or len(survey.batches) > 1
    if needs_bins and experiment.tiles and not experiment.is_molecules:
        binned = BinnedDepth(experiment, sequence, per_unit, survey)
    batches = list(_tested_batches(experiment, sequence, per_unit, survey, binned))
    table = _joined([batch.columns for batch in batches], list(sequence.lengths))

    # Each batch is an even sample of the genome, so the first speaks for all.
    first = _TestedCalls({}, pd.DataFrame(columns=SEGMENT_COLUMNS), np.nan, np.nan, [])
    if batches:
        first = batches[0]
    if survey.is_shallow:
        first = first._replace(smallest_shift=np.nan, smallest_loss=np.nan)
    segments = binned.segments(table) if binned else first.segments
    findings = [
        *summary.reports(table, experiment, survey),
        summary.coverage_of_q_values(experiment),
        *summary.digestion(experiment),
        *summary.segments(segments),
        *summary.power(first.smallest_shift, first.smallest_loss, experiment.design),
        *summary.counting(experiment, per_unit),
        *about_replicates,
        *first.findings,
        *summary.depth(experiment, survey),
    ]
    if experiment.is_enriched and first.typical_reads is not None:
        background = background_reads(experiment, per_unit, survey.fewest_reads, segments)
        findings += height_findings(experiment, first.typical_reads / background)
    summary_table = findings_table(findings, ["item", "value", "warning", "low", "high"])
    return Comparison(table, segments, summary_table)


def _tested_batches(
    experiment: Experiment,
    sequence: Track,
    per_unit: Floats,
    survey: Survey,
    binned: BinnedDepth | None,
) -> Iterator[_TestedCalls]:
    """Only one batch's reads are held at a time."""
    design = experiment.design
    noise = Noise(design, per_unit.min() if experiment.is_counts else _LEAST_NOISE)
    drops_weak_calls = survey.is_shallow or experiment.is_enriched
    fewest = survey.fewest_reads if drops_weak_calls else 0
    for tiles in survey.batches:
        reads = gather_reads(experiment, sequence, per_unit, tiles, fewest)
        if reads is None:
            continue
        is_tested = _has_enough(reads, experiment, survey.fewest_reads)
        if not is_tested.any():
            continue
        calls = reads.counted(experiment.footprint)
        reads = reads.only(is_tested)

        segments = pd.DataFrame(columns=SEGMENT_COLUMNS)
        has_place: Bools = np.ones(len(reads.dyad), bool)
        typical = None
        if experiment.is_molecules:
            of_occupancy = _share_wrapped(experiment, reads, noise)
        else:
            depth = binned.at(calls) if binned else match_depth(calls, design)
            segments = depth.segments
            typical = depth.typical_reads(calls.counts)
            of_occupancy = _occupancy(experiment, calls.counts, is_tested, depth, noise, per_unit)
            if experiment.is_enriched:
                # Where a peak is closed, the reads are background and mark no nucleosome.
                due = design.by_condition(depth.usual_shares)[:, None] * survey.fewest_reads
                has_place = np.logical_and(*(design.by_condition(reads.counts) >= due))
        of_places = _shift_and_fuzziness(experiment, reads, len(is_tested), noise)
        for values in of_places.columns.values():
            values[~has_place] = np.nan

        control, treated = design.by_condition(reads.counts / per_unit[:, None])
        columns = {
            "chromosome": reads.chromosome,
            "dyad": reads.dyad,
            "control_signal": control,
            "treated_signal": treated,
            **of_occupancy.columns,
            **of_places.columns,
        }
        findings = [*of_occupancy.findings, *of_places.findings]
        yield _TestedCalls(
            columns, segments, of_places.smallest, of_occupancy.smallest, findings, typical
        )


def _joined(batches: list[dict[str, np.ndarray]], chromosomes: list[str]) -> pd.DataFrame:
    """In the genome's order, with q-values over all. `batches` are emptied, to save memory."""
    if not batches:
        nothing = pd.DataFrame({"chromosome": np.empty(0, object), "dyad": np.empty(0, np.int64)})
        return nothing.reindex(columns=COLUMNS)
    known = pd.Index(chromosomes)
    ranks = np.concatenate([known.get_indexer(batch.pop("chromosome")) for batch in batches])
    order = np.lexsort((np.concatenate([batch["dyad"] for batch in batches]), ranks))
    columns = {"chromosome": np.array(chromosomes, object)[ranks[order]]}
    for name in COLUMNS[1:]:
        if name not in batches[0]:
            columns[name] = np.full(len(order), np.nan)
            continue
        values = np.concatenate([batch.pop(name) for batch in batches])[order]
        columns[name] = q_values(values) if name in _Q_COLUMNS else values
    return pd.DataFrame(columns, copy=False)


def _has_enough(reads: Reads, experiment: Experiment, fewest: float) -> Bools:
    """A side may have no reads at a call, but a share wrapped needs molecules on both."""
    if not experiment.is_molecules:
        return reads.counts.sum(axis=0) >= fewest
    is_on_both = experiment.design.by_condition(reads.molecules).min(axis=0) > 0
    return is_on_both & (reads.molecules.sum(axis=0) >= fewest)


def _shift_and_fuzziness(experiment: Experiment, reads: Reads, calls: int, noise: Noise) -> _Tested:
    """`calls` counts those with too few reads as well."""
    shifts, precision = positions.shifts(reads, noise)
    columns = {"shift": shifts.size, "shift_q": shifts.p_values}
    findings = [summary.overall_shift(shifts.overall)]
    if experiment.resolves_bases:
        changes = positions.fuzziness(reads, noise, summary.is_digested_alike(experiment))
        columns |= {"fuzziness_change": changes.size, "fuzziness_q": changes.p_values}
        findings.append(summary.overall_fuzziness(changes.overall))
    smallest = _smallest_shift(precision, calls, experiment.footprint) if precision else np.nan
    return _Tested(columns, smallest, findings)


def _occupancy(
    experiment: Experiment,
    counts: Floats,
    is_tested: Bools,
    depth: DepthMatch,
    noise: Noise,
    per_unit: Floats,
) -> _Tested:
    design = experiment.design
    findings = []
    overall = None
    if experiment.size_factors:
        raw_shares = depth.usual_shares / per_unit
        overall = occupancy.spike_in_change(raw_shares, experiment.size_factors, design)
        findings.append(summary.spike_in(overall, design))
        if not overall.excludes_zero:
            overall = None
    changes, model = occupancy.from_reads(
        counts[:, is_tested], depth.shares[:, is_tested], noise, overall
    )
    # Where one side lacks a whole segment there is nothing to judge against.
    is_gone = depth.is_gone[is_tested]
    p_values = np.where(is_gone, np.nan, changes.p_values)
    due = design.by_condition(depth.usual_shares)[:, None]
    control, treated = (design.by_condition(counts[:, is_tested]) + due) / due
    columns = {
        "log2_ratio": np.where(is_gone, np.log2(treated / control), changes.log2_ratio),
        "occupancy_q": p_values,
        "segment_log2_ratio": depth.segment_ratios[is_tested],
    }
    typical = depth.typical_reads(counts)
    needed = _detected_z(changes.null)
    findings.append(summary.variation(model.excess_cv(typical)))
    findings += summary.echo(changes, q_values(p_values), design)
    return _Tested(columns, model.smallest_loss(typical, noise, needed), findings)


def _share_wrapped(experiment: Experiment, reads: Reads, noise: Noise) -> _Tested:
    molecules = reads.molecules
    wrapped = reads.wrapped
    changes, errors = occupancy.from_molecules(molecules, wrapped, noise._replace(is_counted=True))
    by_condition = experiment.design.by_condition
    control, treated = by_condition(wrapped * molecules) / by_condition(molecules)
    columns = {
        "log2_ratio": changes.log2_ratio,
        "occupancy_q": changes.p_values,
        "control_wrapped": control,
        "treated_wrapped": treated,
    }
    needed = _detected_z(changes.null)
    loss = occupancy.smallest_loss_of_share(np.median(control), float(np.median(errors)), needed)
    return _Tested(columns, loss, [])


def _detected_z(null: Null) -> float:
    """The mean statistic at which a typical nucleosome's change counts as detected."""
    return null.typical_threshold(_DETECTED_P) + ndtri(_POWER)


def _smallest_shift(precision: positions.Precision, calls: int, footprint: int) -> float:
    """At the median of all calls, among which those with too few reads have no precision."""
    if len(precision.errors) <= calls // 2:
        return np.nan
    needed = _detected_z(precision.null)
    shift = needed * np.sort(precision.errors)[calls // 2] + precision.margin_bp / 2
    return shift if shift <= FURTHEST_SHIFT * footprint else np.nan
