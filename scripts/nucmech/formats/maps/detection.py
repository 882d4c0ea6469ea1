"""Tells a map's format from its content. Each reader is imported only when needed, for speed."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from nucmech.atomic import PathLike
from nucmech.formats.account import ONE_BASED, ZERO_BASED, Understood
from nucmech.formats.binary_tables import BINARY_TABLES, text_copy
from nucmech.formats.maps.alignments import as_records, read_bam
from nucmech.formats.maps.isolation import isolated
from nucmech.formats.maps.per_record import is_per_record, read_per_record
from nucmech.formats.maps.records import Declared, Odd, Records, Stream
from nucmech.formats.maps.sam import is_sam, read_sam
from nucmech.formats.source import TextCopy, fault, signature, unpacked, wrong_format
from nucmech.settings import Reading

_MATLAB_SECONDS_PER_BYTE = 1e-6  # The whole file is unpacked before its first batch.
_SAM_SNIFFED_LINES = 20
_ALIGNMENT_FORMATS = ("BAM", "CRAM", "SAM")
_ALIGNMENTS = "RNAME, POS and CIGAR of each mate; FLAG and MAPQ to filter"
_IN_ORDER = "the first value is the first base"


def read_records(
    path: PathLike, options: Reading, lengths: Mapping[str, int], scratch: Path
) -> Stream:
    """The file's records. `lengths` is its assembly, and `scratch` a folder that can be written."""
    kind = signature(path)
    if kind is None:
        yield from _read_text(path, options, lengths, scratch)
    elif kind in BINARY_TABLES:
        with text_copy(path, scratch) as text:
            for item in _read_text(text, options, lengths, scratch):
                yield _as_in_original(item, text)
    elif kind in ("BAM", "CRAM"):
        yield _understood(path, options, kind, _ALIGNMENTS, ZERO_BASED)
        with unpacked(path, scratch) as file:
            with_mates = options.signal == "fragments"
            read = partial(read_bam, file, with_mates, is_cram=kind == "CRAM")
            yield from as_records(isolated(path, kind, read), options, scratch)
    elif kind == "bigWig":
        from nucmech.formats.maps.bigwig import read_bigwig

        yield _understood(path, options, kind, "intervals and their values", ZERO_BASED)
        with unpacked(path, scratch) as file:
            yield from isolated(path, kind, partial(read_bigwig, file))
    elif kind in ("MATLAB", "MATLAB 7.3"):
        from nucmech.formats.maps.matlab import read_matlab

        yield _understood(path, options, kind, "a vector for each chromosome", _IN_ORDER)
        with unpacked(path, scratch) as file:
            is_hdf5 = kind == "MATLAB 7.3"
            read_vectors = partial(read_matlab, path, file, is_hdf5, options, lengths)
            extra_seconds = file.stat().st_size * _MATLAB_SECONDS_PER_BYTE
            yield from isolated(path, kind, read_vectors, extra_seconds)
    else:
        raise wrong_format(path, kind)


def _as_in_original(
    item: Records | Declared | Understood | Odd, text: TextCopy
) -> Records | Declared | Understood | Odd:
    """With the binary table's format, and the numbers of its rows in place of the copy's lines."""
    if isinstance(item, Understood):
        return item._replace(format=text.format)
    if isinstance(item, Odd):
        return item._replace(line=item.line - text.header_lines)
    if isinstance(item, Records) and item.line is not None:
        return replace(item, line=item.line - text.header_lines)
    return item


def _read_text(
    path: PathLike, options: Reading, lengths: Mapping[str, int], scratch: Path
) -> Stream:
    from nucmech.formats.maps.chv import is_chv, read_chv
    from nucmech.formats.maps.probes import is_probes, read_probes
    from nucmech.formats.maps.tabular import read_tabular
    from nucmech.formats.maps.wig import is_wig, read_wig
    from nucmech.formats.text.delimited import Table

    if is_probes(path):
        yield _understood(path, options, "TAS", "probe in column 1, value in column 2", ONE_BASED)
        yield from read_probes(path)
        return
    table = Table(path)
    if is_wig(table):
        yield _understood(path, options, "wig", "as each section declares", ONE_BASED)
        yield from read_wig(path)
    elif any(is_sam(line) for line in table.top[:_SAM_SNIFFED_LINES]):
        yield _understood(path, options, "SAM", _ALIGNMENTS, ONE_BASED)
        yield from as_records(read_sam(path), options, scratch)
    elif is_per_record(table.top):
        yield _understood(path, options, "per-template", "a value for each base", _IN_ORDER)
        yield from read_per_record(path)
    elif table.top[0].startswith(("@", ">")):
        raise fault(
            path,
            "this is FASTQ or FASTA, not a map. The workflow aligns FASTQ; if an address does not "
            "end as such a file does, give it as {url: ..., name: reads.fastq.gz}.",
        )
    elif is_chv(table):
        yield _understood(path, options, ".chv", "chromosome, start, end, values", ONE_BASED)
        yield from read_chv(table)
    else:
        yield from read_tabular(table, options, lengths)


def _understood(
    path: PathLike, options: Reading, kind: str, columns: str, coordinates: str
) -> Understood:
    """Refuses a signal that this format cannot hold."""
    has_reads = kind in _ALIGNMENT_FORMATS
    if has_reads != options.is_sequenced:
        if has_reads:
            holds = "reads"
            fitting = "fragments (paired) or reads (single-end)"
        else:
            holds = "a value per base"
            fitting = "dyads, starts or occupancy"
        problem = f"a {kind} file holds {holds}, so signal must be {fitting}, not {options.signal}."
        raise fault(path, problem)
    return Understood(kind, columns, coordinates)
