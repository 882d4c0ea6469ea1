"""A comparison's summary: what was found, what could have been, and what to distrust."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from nucmech.analysis.compare.occupancy import OccupancyChanges
from nucmech.analysis.compare.samples import Experiment, Sample
from nucmech.analysis.compare.survey import Survey
from nucmech.analysis.findings import Finding
from nucmech.arrays import Floats
from nucmech.settings import Q
from nucmech.stats.contrasts import Design, Interval

_NOTABLE_LENGTH_BP = 3
_NOTABLE_SHIFT_BP = 3
_LARGEST_USEFUL_LOSS = 0.9
_MANY_CHANGED = 0.25
# The replicates echo the changes if their mean residual there is this many standard errors from 0.
_ECHO_STANDARD_ERRORS = 3.5
_LEAST_ECHO = 0.1


def _row(item: str, value: float = np.nan) -> Finding:
    return Finding("comparison", item, value)


def reports(table: pd.DataFrame, experiment: Experiment, survey: Survey) -> Iterator[Finding]:
    yield _row("nucleosomes tested", len(table)).warn_if(
        table.empty, "No nucleosome has enough reads to be tested."
    )
    tests = {
        "shifted": "shift_q",
        "changed in occupancy": "occupancy_q",
        "changed in fuzziness": "fuzziness_q",
    }
    is_absolute = experiment.is_molecules or experiment.size_factors
    relative = ["shift_q"] if is_absolute else ["shift_q", "occupancy_q"]
    if survey.is_shallow:
        relative = ["shift_q"]  # Occupancy is judged against all reads, and not the few tested.
    for what, column in tests.items():
        is_tested = table[column].notna().any()
        count = (table[column] < Q).sum()
        yield _row(f"{what} at q < {Q}", count if is_tested else np.nan).warn_if(
            column in relative and count > _MANY_CHANGED * len(table),
            f"{count:,} of {len(table):,} nucleosomes {what}. Each is judged against the majority, "
            "so if most of them changed, it is the others that are listed.",
        )


def depth(experiment: Experiment, survey: Survey) -> Iterator[Finding]:
    if experiment.is_molecules:
        return
    yield _row("independent reads at a typical call", survey.typical_reads).warn_if(
        survey.is_shallow,
        f"The maps are shallow: all samples together have {survey.typical_reads:.0f} reads at a "
        f"typical nucleosome. Only those with {survey.fewest_reads:.0f} or more are tested.",
    )
    yield _row("fewest independent reads at a tested nucleosome", survey.fewest_reads)


def coverage_of_q_values(experiment: Experiment) -> Finding:
    if experiment.design.freedom:
        return _row("the q-values cover counting noise and the variation between replicates")
    covered = "counting noise and the spread among all nucleosomes"
    return _row(f"the q-values cover {covered}")._replace(
        warning=f"With no replicates the q-values cover {covered}, most of which must be "
        "unchanged. A change may lie between these two samples, and not between the conditions."
    )


def is_digested_alike(experiment: Experiment) -> bool:
    """As far as the lengths of fragments tell."""
    difference = _fragment_bp(experiment.treated) - _fragment_bp(experiment.control)
    return not abs(difference) >= _NOTABLE_LENGTH_BP


def digestion(experiment: Experiment) -> Iterator[Finding]:
    control = _fragment_bp(experiment.control)
    treated = _fragment_bp(experiment.treated)
    yield _row("median fragment of the control (bp)", control)
    yield _row("median fragment of the treated (bp)", treated).warn_if(
        not is_digested_alike(experiment),
        f"Fragments differ in length, {control:.0f} and {treated:.0f} bp, so the samples were "
        "digested differently. What follows base composition is taken off, but fragile "
        "nucleosomes may still seem to change.",
    )


def _fragment_bp(samples: Sequence[Sample]) -> float:
    return float(np.mean([sample.fragment_bp for sample in samples]))


def segments(table: pd.DataFrame) -> Iterator[Finding]:
    yield _row("segments gained or lost", len(table)).warn_if(
        not table.empty,
        f"{len(table)} long stretches, of {(table['end'] - table['start']).sum():,} bp, are gained "
        "or lost as a whole, as when copy number differs. The table of segments lists them, and "
        "their nucleosomes are judged against their own segment.",
    )


def power(smallest_shift: float, smallest_loss: float, design: Design) -> Iterator[Finding]:
    hidden = "An empty table does not mean that nothing changed."
    if design.freedom == 0:
        hidden += " Without replicates, changes at a third or more of them look like noise too."
    yield _row("smallest shift detected at a typical nucleosome (bp)", smallest_shift)
    yield _row("smallest loss detected at a typical nucleosome (share)", smallest_loss).warn_if(
        np.isnan(smallest_loss) or smallest_loss > _LARGEST_USEFUL_LOSS,
        "Single nucleosomes have next to no power here: a typical one could lose nearly all its "
        f"reads unnoticed. {hidden} Read the tests of groups, and name `sites` for more of them.",
    )


def counting(experiment: Experiment, molecules_per_unit: Floats) -> Iterator[Finding]:
    if not experiment.is_occupancy:
        for sample, molecules in zip(experiment.samples, molecules_per_unit, strict=True):
            yield _row(f"signal per independent molecule in {sample.name}", 1 / molecules)


def overall_shift(shift: float) -> Finding:
    return _row("shift that all share, which is taken off (bp)", shift).warn_if(
        abs(shift) >= _NOTABLE_SHIFT_BP,
        f"Most of the treated's dyads lie {shift:+.0f} bp from the control's. A genome has no "
        "right or left, so check the signal and the coordinates of both.",
    )


def overall_fuzziness(change: float) -> Finding:
    return _row("change in fuzziness that all share (bp)", change)


def unlike_signals(experiment: Experiment) -> Finding:
    kinds = [
        signal if bin_bp == 1 else f"{signal} in bins of {bin_bp} bp"
        for signal, bin_bp in zip(experiment.signals, experiment.bin_bp, strict=True)
    ]
    return _row("the two sides are different kinds of map")._replace(
        warning=f"The control holds {kinds[0]} and the treated {kinds[1]}. Replicates cannot show "
        "what that alone changes, so they are pooled, and fuzziness is not compared."
    )


def copies(experiment: Experiment, groups: Sequence[Sequence[int]]) -> Finding:
    return _row("some replicates are copies of others")._replace(
        warning=f"The replicates {_named(experiment, groups)} hold the same reads, so are pooled."
    )


def lanes(experiment: Experiment, groups: Sequence[Sequence[int]], is_pooled: bool) -> Finding:
    if is_pooled:
        advice = "They are pooled. If they are separate cultures, say so in a sample sheet."
    else:
        advice = (
            "If they are lanes, the q-values are too small: give them one `replicate` in a sample "
            "sheet. If they are separate cultures, all is well."
        )
    return _row("some replicates look like lanes")._replace(
        warning=f"The replicates {_named(experiment, groups)} differ by little more than counting, "
        f"as lanes of one library do. {advice}"
    )


def _named(experiment: Experiment, groups: Sequence[Sequence[int]]) -> str:
    return "; ".join(
        " and ".join(experiment.samples[index].name for index in group)
        for group in groups
        if len(group) > 1
    )


def spike_in(change: Interval, design: Design) -> Finding:
    in_log2 = (end / np.log(2) for end in (change if design.freedom else change[:1]))
    row = Finding("comparison", "log2 ratio of all nucleosomes, by the size factors", *in_log2)
    if design.freedom == 0:
        return row._replace(
            warning="With no replicates the size factors are taken as exact. An error in one "
            "shows as a change at every nucleosome."
        )
    return row.warn_if(
        not change.excludes_zero and change.high - change.low > np.log(2),
        "The size factors differ too much between replicates to show a change at all nucleosomes "
        "alike, so each nucleosome is judged against the others.",
    )


def variation(cv: float) -> Finding:
    return _row("variation of a typical occupancy beyond counting (CV)", cv)


def echo(changes: OccupancyChanges, q: Floats, design: Design) -> Iterator[Finding]:
    is_reported = q < Q
    if design.freedom == 0 or not is_reported.any():
        return
    # Independent noise leaves the replicates' residuals unrelated to the sign of each change.
    echoes = np.sign(changes.log2_ratio[is_reported]) * changes.residuals[:, is_reported]
    strengths = np.abs(echoes.mean(axis=1))
    errors = np.sqrt((echoes**2).mean(axis=1) / is_reported.sum())
    is_echoed = (strengths > _ECHO_STANDARD_ERRORS * errors) & (strengths > _LEAST_ECHO)
    yield _row("echo of the changes among replicates (SD)", strengths.max()).warn_if(
        is_echoed.any(),
        "The nucleosomes that changed in occupancy also differ between replicates, in the same "
        "pattern. That happens when digestion varies, and takes fragile nucleosomes first. The "
        "q-values do not cover this, so compare samples that were digested alike.",
    )
