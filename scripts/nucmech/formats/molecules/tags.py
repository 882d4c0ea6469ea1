"""Footprints from a read's tags, carried through its alignment.

Both kinds of tag count along the read as it was sequenced, so those of a read on the reverse strand
run against the stored bases. ns and nl count from 0, and MA from 1.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from nucmech.arrays import Ints
from nucmech.formats.maps.alignments import open_alignments, unaligned, unwanted
from nucmech.formats.maps.records import Declared
from nucmech.formats.molecules.calls import Called, Dropped
from nucmech.settings import Reading

NO_TAGS = "no footprint tags (ns and nl, or MA)"
_UNREADABLE, _OTHER_READ = "unreadable footprint tags", "tags made for a read of another length"
_SECTION = re.compile(r"nuc[-+.][PQ]*:(\d+-\d+(?:,\d+-\d+)*)?")
# By CIGAR operation, MIDNSHP=X. Hard clips count: they were part of the read.
_ON_READ, _ON_REFERENCE = np.array([[1, 1, 0, 0, 1, 1, 0, 1, 1], [1, 0, 1, 1, 0, 0, 0, 1, 1]])
_HARD_CLIP = 5


def read_tagged(file: Path, options: Reading) -> Iterator[Called | Declared | Dropped]:
    """Each record in turn. Call it in its own process."""
    with open_alignments(file, []) as bam:
        yield Declared(dict(zip(bam.references, bam.lengths, strict=True)))
        for read in bam.fetch(until_eof=True):
            faults = unaligned(read.flag) | {"no aligned bases": not read.reference_length}
            faults |= unwanted(read.flag, read.mapping_quality, options)
            found = next((why for why, holds in faults.items() if holds), None) or _called(read)
            yield Dropped(found) if isinstance(found, str) else found


def _called(read: Any) -> Called | str:
    tags = _footprints(read)
    if isinstance(tags, str):
        return tags
    stated, starts, lengths = tags
    kinds, sizes = np.array(read.cigartuples, np.int64).T
    if stated == sizes @ (_ON_READ[kinds] * (kinds != _HARD_CLIP)):
        sizes = sizes * (kinds != _HARD_CLIP)  # The tag was made after the clipping.
    total = int(sizes @ _ON_READ[kinds])
    if stated not in (None, total) or (starts + lengths).max(initial=0) > total:
        return _OTHER_READ
    if read.is_reverse:
        starts = total - starts - lengths
    order = np.argsort(starts)
    starts, lengths = starts[order], lengths[order]
    middles = starts + (lengths - 1) // 2
    places = _lifted(np.array([starts, starts + lengths - 1, middles]), kinds, sizes)
    places = np.where((places >= 0).all(axis=0), places + read.reference_start, -1)
    span = read.reference_name, read.reference_start, read.reference_end
    return Called(*span, places[0], places[1] + (places[1] >= 0), places[2], middles, lengths)


def _footprints(read: Any) -> tuple[int | None, Ints, Ints] | str:
    """The read's length where the tag states it, and the footprints' 0-based starts and lengths."""
    text = next((str(read.get_tag(tag)) for tag in ("MA", "Ma") if read.has_tag(tag)), "")
    stated, *sections = text.split(";")
    found = [_SECTION.fullmatch(part) for part in sections if re.match(r"nuc\b", part)]
    if found:
        if not (all(found) and stated.isdecimal()):
            return _UNREADABLE
        numbers = re.findall(r"\d+", ",".join(match[1] or "" for match in found if match))
        starts, lengths = np.array(numbers, np.int64).reshape(-1, 2).T
        return (int(stated), starts - 1, lengths) if (starts > 0).all() else _UNREADABLE
    if not (read.has_tag("ns") and read.has_tag("nl")):
        return NO_TAGS
    starts, lengths = (np.atleast_1d(read.get_tag(tag)) for tag in ("ns", "nl"))
    if len(starts) != len(lengths) or {starts.dtype.kind, lengths.dtype.kind} - {"i", "u"}:
        return _UNREADABLE
    return None, starts.astype(np.int64), lengths.astype(np.int64)


def _lifted(bases: Ints, kinds: Ints, sizes: Ints) -> Ints:
    """Each base's place from the alignment's start: the next one if inserted, and -1 if clipped."""
    on_read, on_reference = sizes * _ON_READ[kinds], sizes * _ON_REFERENCE[kinds]
    read_ends, reference_starts = on_read.cumsum(), on_reference.cumsum() - on_reference
    step = np.searchsorted(read_ends, bases, side="right").clip(max=len(kinds) - 1)
    within = (bases - read_ends[step] + on_read[step]) * _ON_REFERENCE[kinds[step]]
    places = np.minimum(reference_starts[step] + within, on_reference.sum() - 1)
    return np.where(np.isin(kinds[step], (4, _HARD_CLIP)), -1, places)
