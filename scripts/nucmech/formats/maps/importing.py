"""One file of a data set, in any format, as a track over the whole genome."""

import logging
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, TypeVar

import numpy as np

from nucmech.atomic import PathLike
from nucmech.formats.account import Account
from nucmech.formats.chromosomes import NamesChangedError
from nucmech.formats.maps.alignments import DUPLICATE
from nucmech.formats.maps.assembly import Assembly
from nucmech.formats.maps.chain import Chain
from nucmech.formats.maps.detection import read_records
from nucmech.formats.maps.pile import OverlapError, Pile
from nucmech.formats.maps.placing import Placer, wrong_length
from nucmech.formats.maps.read_shift import estimate_shift
from nucmech.formats.maps.records import Records, each_base
from nucmech.formats.source import FETCH_AGAIN, fault, shown
from nucmech.genome.tracks import dyad_offset
from nucmech.settings import OTHER_MATE, Reading
from nucmech.store.tracks import TrackWriter, write_track

log = logging.getLogger(__name__)
Result = TypeVar("Result")

# Counts of one value are a sparse list of dyads, unless they come in runs longer than this.
_LONGEST_MEAN_RUN = 50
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
) -> None:
    """Write the dyad counts per base, or the linear occupancy with NaN where it is missing.

    The track's notes are those of its `Account`; `raw_counts`, or with `bin_bp` over 1 `counts`;
    `fragment_lengths`, a histogram from 0 bp on, with `length_range`; and `shift`.
    """
    if options.scale == "log2" and not options.is_occupancy:
        raise fault(source, f"scale: log2 is for signal: occupancy, not for {options.signal}.")
    with_placer(source, lengths, options, chain, partial(_import, source, target, options))


def with_placer(
    source: PathLike,
    lengths: Mapping[str, int],
    options: Reading,
    chain: PathLike | None,
    read: Callable[[Assembly, Chain | None, Callable[[], Placer]], Result],
) -> Result:
    """Call `read` with the genome, its chain and a maker of placers; again, if names change."""
    genome, names = Assembly(lengths), list[str]()
    lift = None if chain is None else Chain(chain, genome)
    assembly, against = (genome, "the genome") if lift is None else (lift.old, "the chain")
    while True:
        try:
            return read(genome, lift, partial(Placer, source, options, assembly, against, names))
        except NamesChangedError as error:
            names = error.args[0]


def _import(
    source: PathLike,
    target: PathLike,
    options: Reading,
    genome: Assembly,
    lift: Chain | None,
    new_placer: Callable[[], Placer],
) -> None:
    scratch, assembly = Path(target).parent, lift.old if lift else genome
    read = partial(read_records, source, options, assembly.lengths, scratch)
    with write_track(target, genome.lengths) as track, TemporaryFile(dir=scratch) as spill:
        shift = options.read_shift if options.signal == "reads" else None
        if isinstance(shift, str):
            shift = estimate_shift(
                source, new_placer().place(read(), 0), assembly.size, options.footprint, scratch
            )
        shift = dyad_offset(options.footprint) if shift is None else shift
        placer, pile, whole = new_placer(), Pile(genome.size, spill), not options.is_occupancy
        for records in placer.place(read(), shift):
            added = _add(pile, records, lift, options)
            placer.dropped["not mapped by the chain"] += len(records) - added
            placer.account.kept += added
            whole = whole and bool((records.value == np.floor(records.value)).all())
        track.notes = placer.account.notes() | {
            "counts": whole,
            "raw_counts": whole and placer.bin_bp == 1,
            "bin_bp": placer.bin_bp,
            "fragment_lengths": np.trim_zeros(placer.fragment_lengths, "b").tolist(),
            "length_range": options.fragment_lengths if options.signal == "fragments" else None,
            "shift": shift if options.signal in ("reads", "starts") else None,
        }
        _check_something_is_left(placer.account, track.notes["fragment_lengths"])
        try:
            _store(source, pile, genome, track, options)
        except OverlapError as error:
            raise fault(source, _OVERLAP.format(genome.describe(error.args[0]))) from error
    placer.warn()
    placer.account.report(expected=(OTHER_MATE, wrong_length(options)))
    _report(source, track.notes, options)


def _add(pile: Pile, records: Records, chain: Chain | None, options: Reading) -> int:
    """Returns how many of the records reached the genome, wholly or in part."""
    total = len(records)
    if not options.is_occupancy:
        records = records.without(records.value == 0, None)
    if chain is None:
        pile.add(records.start, records.end, records.value)
        return total
    lost = np.ones(len(records), bool)
    for places, rows in each_base(records.start, records.end):
        places = chain.lift(places)
        places, rows = places[places >= 0], rows[places >= 0]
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


def _store(
    source: PathLike, pile: Pile, genome: Assembly, track: TrackWriter, options: Reading
) -> None:
    lowest, highest, bases, runs = np.inf, 0.0, 0, 0
    for first, values in pile.stretches(average=options.is_occupancy):
        values /= 1 if options.is_occupancy else track.notes["bin_bp"]
        for chrom, start, part in genome.parts(first, first + len(values)):
            track.write(chrom, values[part], start)
        present = ~np.isnan(values) if options.is_occupancy else values > 0
        lowest = values.min(where=present, initial=lowest)
        highest = values.max(where=present, initial=highest)
        bases += int(present.sum())
        runs += int(np.count_nonzero(present[1:] > present[:-1]) + present[0])
    is_flat = lowest == highest and (
        options.is_occupancy or bases > _LONGEST_MEAN_RUN * runs * track.notes["bin_bp"]
    )
    if highest == 0 or is_flat:
        problem = f"the track is constant (every value is {highest:g}), so it places no nucleosome."
        raise fault(source, f"{problem} Check the file, and the data set's value_column.")


def _report(source: PathLike, notes: dict[str, Any], options: Reading) -> None:
    name, dropped = shown(source), notes["dropped"]
    if notes["bin_bp"] > 1 and not options.is_occupancy:
        log.warning(
            "%s: each value is taken as the count of a whole bin of %d bp.", name, notes["bin_bp"]
        )
    if notes["shift"] is not None:
        log.info("%s: dyads are %d bp from the starts", name, notes["shift"])
    if not notes["raw_counts"] and not options.is_occupancy:
        log.info("%s: the values are not raw counts, so counts of 1 will not be dropped", name)
    if options.drop_duplicates and DUPLICATE not in dropped:
        log.warning("%s: no read is flagged as a duplicate, so drop_duplicates did nothing.", name)
    if options.signal == "reads" and dropped.get(OTHER_MATE):
        log.warning("%s: the reads are paired; signal: fragments would place dyads better.", name)
