"""minibwa's hits, spelt as SAM."""

from collections.abc import Iterable, Sequence

from dnaio import SequenceRecord
from minibwa import Hit

# The bits of SAM's FLAG.
_PAIRED = 0x1
_PROPER = 0x2
_UNMAPPED = 0x4
_MATE_UNMAPPED = 0x8
_REVERSE = 0x10
_MATE_REVERSE = 0x20
_FIRST = 0x40
_SECOND = 0x80


def sam_header(lengths: Iterable[tuple[str, int]], programs: dict[str, str]) -> str:
    lines = ["@HD\tVN:1.6\tSO:unsorted\tGO:query"]
    lines += [f"@SQ\tSN:{chrom}\tLN:{length}" for chrom, length in lengths]
    lines += [f"@PG\tID:{name}\tPN:{name}\tVN:{version}" for name, version in programs.items()]
    return "\n".join(lines) + "\n"


def is_proper_pair(hits: Sequence[Hit | None]) -> bool:
    return len(hits) == 2 and all(hit and hit.proper_pair for hit in hits)


def sam_lines(name: str, reads: Sequence[SequenceRecord], hits: Sequence[Hit | None]) -> str:
    """A line for a single read, or for each mate. `hits` has None for one that did not align."""
    if len(reads) == 1:
        return _line(name, 0, reads[0], hits[0], None)
    first, second = reads
    first_hit, second_hit = hits
    flag = _PAIRED | _PROPER if is_proper_pair(hits) else _PAIRED
    first_line = _line(name, flag | _FIRST, first, first_hit, second_hit)
    second_line = _line(name, flag | _SECOND, second, second_hit, first_hit)
    return first_line + second_line


def _line(name: str, flag: int, read: SequenceRecord, hit: Hit | None, mate: Hit | None) -> str:
    if hit is None:
        flag |= _UNMAPPED
    elif hit.reverse:
        flag |= _REVERSE
    if mate is None and flag & _PAIRED:
        flag |= _MATE_UNMAPPED
    elif mate and mate.reverse:
        flag |= _MATE_REVERSE

    # An unaligned read takes its mate's place, so that sorting keeps the two together.
    place = _place(hit or mate)
    mate_place = _place(mate or hit) if flag & _PAIRED else _place(None)
    alignment = f"{hit.mapq}\t{_cigar(hit, len(read))}" if hit else "0\t*"
    stored = read.reverse_complement() if flag & _REVERSE else read
    return (
        f"{name}\t{flag}\t{place}\t{alignment}\t{mate_place}\t{_insert_size(hit, mate)}\t"
        f"{stored.sequence or '*'}\t{stored.qualities or '*'}\n"
    )


def _place(hit: Hit | None) -> str:
    return f"{hit.contig}\t{hit.ref_start + 1}" if hit else "*\t0"


def _cigar(hit: Hit, read_bp: int) -> str:
    """A hit counts its clips along the read, and SAM along the genome."""
    left = hit.query_start
    right = read_bp - hit.query_end
    if hit.reverse:
        left, right = right, left
    left_clip = f"{left}S" if left else ""
    right_clip = f"{right}S" if right else ""
    return left_clip + hit.cigar_string + right_clip


def _insert_size(hit: Hit | None, mate: Hit | None) -> int:
    """From 5' end to 5' end, which holds even if a read runs past its mate's start."""
    if hit is None or mate is None or hit.contig != mate.contig:
        return 0
    return _five_prime_end(mate) - _five_prime_end(hit)


def _five_prime_end(hit: Hit) -> int:
    return hit.ref_end if hit.reverse else hit.ref_start
