"""One file of a data set, in any format, as a track over the whole genome."""

import logging
from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, TypeVar

import numpy as np

from nucmech.atomic import PathLike
from nucmech.formats.account import Account
from nucmech.formats.chromosomes import NamesChangedError
from nucmech.formats.maps.assembly import Assembly
from nucmech.formats.maps.chain import Chain
from nucmech.formats.maps.detection import read_records
from nucmech.formats.maps.duplicates import DuplicateCounter
from nucmech.formats.maps.pile import OverlapError, Pile
from nucmech.formats.maps.placing import Placer, wrong_length
from nucmech.formats.maps.read_shift import estimate_shift
from nucmech.formats.maps.records import Records, expand_ranges
from nucmech.formats.source import FETCH_AGAIN, fault, shown
from nucmech.genome.tracks import Points, dyad_offset
from nucmech.settings import DUPLICATE, OTHER_MATE, Reading
from nucmech.store.tracks import TrackWriter, write_track

log = logging.getLogger(__name__)
Result = TypeVar("Result")

# Counts of one value are a sparse list of dyads, unless they come in runs longer than this.
_LONGEST_MEAN_RUN = 50
_FEWEST_HOLES = 10
_HOLES_LOOKED_AT = 100_000
_CONSTANT = (
    "the track is constant (every value is {:g}), so it places no nucleosome. Check the file, and "
    "the data set's value_column."
)
_OVERLAP = (
    "intervals overlap at {}, so this is not one track. Give each its own file, or if the rows "
    "are molecules use signal: fragments or reads."
)


def import_map(
    source: PathLike,
    target: PathLike,
    lengths: Mapping[str, int],
    options: Reading,
    chain: PathLike | None = None,
) -> DuplicateCounter:
    """Write the dyad counts per base, or the linear occupancy with NaN where it is missing.

    The track's notes are those of its `Account`; `raw_counts`, or with `bin_bp` over 1 `counts`;
    `fragment_lengths`, a histogram from 0 bp on, with `length_range`; `shift`; and of the
    records kept, the number of `flagged_duplicates` and the `duplicate_share`.
    """
    if options.scale == "log2" and not options.holds_occupancy:
        raise fault(source, f"scale: log2 is for signal: occupancy, not for {options.signal}.")
    return with_placer(source, lengths, options, chain, partial(_import, source, target, options))


def with_placer(
    source: PathLike,
    lengths: Mapping[str, int],
    options: Reading,
    chain: PathLike | None,
    read: Callable[[Assembly, Chain | None, Callable[[], Placer]], Result],
) -> Result:
    """Call `read` with the genome, its chain and a maker of placers.

    A chromosome name late in the file can undo an earlier match. `read` is then called again.
    """
    genome = Assembly(lengths)
    if chain is None:
        lift = None
        new_placer = partial(Placer, source, options, genome, "the genome")
    else:
        lift = Chain(chain, genome)
        new_placer = partial(Placer, source, options, lift.old, "the chain")
    names: list[str] = []
    while True:
        try:
            return read(genome, lift, partial(new_placer, names))
        except NamesChangedError as error:
            names = error.args[0]


def _import(
    source: PathLike,
    target: PathLike,
    options: Reading,
    genome: Assembly,
    lift: Chain | None,
    new_placer: Callable[[], Placer],
) -> DuplicateCounter:
    scratch = Path(target).parent
    assembly = lift.old if lift else genome
    read = partial(read_records, source, options, assembly.lengths, scratch)
    with write_track(target, genome.lengths) as track, TemporaryFile(dir=scratch) as spill:
        shift = options.read_shift if options.signal == "reads" else None
        if shift is None:
            shift = dyad_offset(options.footprint)
        elif isinstance(shift, str):  # "estimate"
            read_ends = new_placer().place(read(), shift=0)
            shift = estimate_shift(source, read_ends, assembly.size, options.footprint, scratch)
        placer = new_placer()
        pile = Pile(genome.size, spill)
        are_counts = not options.holds_occupancy
        duplicates = DuplicateCounter()
        flagged = 0
        for records in placer.place(read(), shift):
            added = _add(pile, records, lift, options)
            placer.dropped["not mapped by the chain"] += len(records) - added
            placer.account.kept += added
            if are_counts and (records.value != np.floor(records.value)).any():
                are_counts = False
            if options.is_sequenced:
                duplicates.add(records)
            if records.is_flagged_duplicate is not None:
                flagged += int(records.is_flagged_duplicate.sum())
        track.notes = placer.account.notes() | {
            "counts": are_counts,
            "raw_counts": are_counts and placer.bin_bp == 1,
            "bin_bp": placer.bin_bp,
            "fragment_lengths": np.trim_zeros(placer.fragment_lengths, "b").tolist(),
            "length_range": options.fragment_lengths if options.signal == "fragments" else None,
            "shift": shift if options.signal in ("reads", "starts") else None,
            "flagged_duplicates": flagged,
            "duplicate_share": duplicates.share,
        }
        _check_something_is_left(placer.account, track.notes["fragment_lengths"])
        try:
            if options.holds_occupancy:
                _store_occupancy(source, pile, genome, track, options.scale)
            else:
                _store_counts(source, pile, genome, track, placer.bin_bp)
        except OverlapError as error:
            raise fault(source, _OVERLAP.format(genome.describe(error.place))) from error
    placer.warn()
    placer.account.report(expected=(OTHER_MATE, wrong_length(options)))
    _report(source, track.notes, options)
    return duplicates


def _add(pile: Pile, records: Records, chain: Chain | None, options: Reading) -> int:
    """Returns how many of the records reached the genome, wholly or in part."""
    total = len(records)
    if not options.holds_occupancy:
        records = records.without(records.value == 0, None)
    if chain is None:
        pile.add(records.start, records.end, records.value)
        return total
    lost = np.ones(len(records), bool)
    for places, rows in expand_ranges(records.start, records.end):
        places = chain.lift(places)
        lifted = places >= 0
        places = places[lifted]
        rows = rows[lifted]
        pile.add(places, places + 1, records.value[rows])
        lost[rows] = False
    return total - int(lost.sum())


def _check_something_is_left(account: Account, fragment_lengths: list[float]) -> None:
    if account.kept:
        return
    if not account.reasons():
        raise fault(account.path, f"the file is empty: it has no reads or values. {FETCH_AGAIN}")
    remedy = "Check the data set's signal and options."
    if fragment_lengths:
        remedy = (
            f"The commonest length is {np.argmax(fragment_lengths)} bp: set "
            "fragment_lengths, or use signal: reads for single-end reads and dyads for positions."
        )
    raise fault(account.path, f"every record was dropped ({account.reasons()}). {remedy}")


def _store_counts(
    source: PathLike, pile: Pile, genome: Assembly, track: TrackWriter, bin_bp: int
) -> None:
    """Write the pile to the track, and refuse it if it is constant."""
    lowest = np.inf
    highest = 0.0
    bases = 0
    runs = 0
    for places, sums in pile.sums():
        counts = Points(places, sums / bin_bp)  # A bin's count is shared among its bases.
        for chrom, _, _ in genome.parts(int(places[0]), int(places[-1]) + 1):
            offset = genome.offsets[genome.index[chrom]]
            own = counts.within(offset, offset + genome.lengths[chrom])
            track.add_points(chrom, own.positions - offset, own.values)
        lowest = min(lowest, counts.values.min())
        highest = max(highest, counts.values.max())
        bases += len(places)
        runs += 1 + int(np.count_nonzero(np.diff(places) > 1))
    has_long_runs = bases > _LONGEST_MEAN_RUN * runs * bin_bp
    if highest == 0 or (lowest == highest and has_long_runs):
        raise fault(source, _CONSTANT.format(highest))


def _store_occupancy(
    source: PathLike, pile: Pile, genome: Assembly, track: TrackWriter, scale: str
) -> None:
    """Likewise. It notes whether the file leaves out its zeros, as `genomecov -bg` does.

    Such a coverage steps down to its lowest value, that of one read, before each hole.
    """
    lowest = np.inf
    highest = 0.0
    before_holes: Counter[float] = Counter()
    for first, values in pile.means():
        for chrom, start, part in genome.parts(first, first + len(values)):
            track.write(chrom, values[part], start)
        lowest = np.fmin(lowest, float(np.fmin.reduce(values)))
        highest = np.fmax(highest, float(np.fmax.reduce(values)))
        if before_holes.total() < _HOLES_LOOKED_AT:
            is_hole = np.isnan(values)
            before_holes.update(values[:-1][is_hole[1:] & ~is_hole[:-1]].tolist())
    if highest in (0, lowest):
        raise fault(source, _CONSTANT.format(highest))
    steps_down = before_holes[float(lowest)] >= max(before_holes.total() / 2, _FEWEST_HOLES)
    if steps_down and lowest > 0 and scale == "linear":
        track.notes["absent_is_zero"] = True
        log.info("%s: the file has no rows of zero, so absent bases count as 0", shown(source))


def _report(source: PathLike, notes: dict[str, Any], options: Reading) -> None:
    name = shown(source)
    dropped = notes["dropped"]
    if notes["bin_bp"] > 1 and not options.holds_occupancy:
        log.warning(
            "%s: each value is taken as the count of a whole bin of %d bp.", name, notes["bin_bp"]
        )
    if notes["shift"] is not None:
        log.info("%s: dyads are %d bp from the starts", name, notes["shift"])
    if not notes["raw_counts"] and not options.holds_occupancy:
        log.info("%s: the values are not raw counts, so counts of 1 will not be dropped", name)
    if options.drop_duplicates and DUPLICATE not in dropped:
        log.warning("%s: no read is flagged as a duplicate, so drop_duplicates did nothing.", name)
    if options.signal == "reads" and dropped.get(OTHER_MATE):
        log.warning("%s: the reads are paired; signal: fragments would place dyads better.", name)
