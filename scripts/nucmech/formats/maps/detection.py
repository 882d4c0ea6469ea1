"""Tells a map's format from its content. Each reader is imported only when needed, for speed."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from nucmech.atomic import PathLike
from nucmech.formats.maps.alignments import is_sam, read_bam, read_sam
from nucmech.formats.maps.isolation import isolated
from nucmech.formats.maps.per_record import is_per_record, read_per_record
from nucmech.formats.maps.records import Stream
from nucmech.formats.source import fault, signature, unpacked, wrong_format
from nucmech.settings import Reading

_MATLAB_SECONDS_PER_BYTE = 1e-6  # The whole file is unpacked before its first batch.


def read_records(
    path: PathLike, options: Reading, lengths: Mapping[str, int], scratch: Path
) -> Stream:
    """The file's records. `lengths` is its assembly, and `scratch` a folder that can be written."""
    kind = signature(path)
    if kind is None:
        yield from _read_text(path, options)
        return
    if kind == "R":
        from nucmech.formats.maps.rdata import as_text

        with TemporaryDirectory(dir=scratch, prefix=".partial.") as folder:
            as_text(path, text := Path(folder, Path(path).name))
            yield from _read_text(text, options)
        return
    if kind not in ("BAM", "CRAM", "bigWig", "MATLAB"):
        raise wrong_format(path, kind)
    _check_signal(path, kind, options)
    with unpacked(path, scratch) as file:
        if kind == "MATLAB":
            from nucmech.formats.maps.matlab import read_matlab

            seconds = file.stat().st_size * _MATLAB_SECONDS_PER_BYTE
            yield from isolated(
                path, kind, partial(read_matlab, path, file, options, lengths), seconds
            )
        elif kind == "bigWig":
            from nucmech.formats.bigwig import read_bigwig

            yield from isolated(path, kind, partial(read_bigwig, file))
        else:
            yield from isolated(path, kind, partial(read_bam, file, options, kind == "CRAM"))


def _read_text(path: PathLike, options: Reading) -> Stream:
    from nucmech.formats.maps.probes import is_probes, read_probes
    from nucmech.formats.maps.tabular import read_tabular
    from nucmech.formats.maps.wig import DECLARATION, is_chv, read_chv, read_wig
    from nucmech.formats.text.delimited import Table

    if is_probes(path):
        _check_signal(path, "TAS", options)
        return read_probes(path)
    table = Table(path)
    if any(DECLARATION.match(line) for line in table.top[:20]):
        _check_signal(path, "wig", options)
        return read_wig(path)
    if any(is_sam(line) for line in table.top[:20]):
        _check_signal(path, "SAM", options)
        return read_sam(path, options)
    if is_per_record(table.top):
        _check_signal(path, "per-template", options)
        return read_per_record(path)
    if table.top[0].startswith(("@", ">")):
        raise fault(path, "this is FASTQ or FASTA, not a map. Align the reads, and give the BAM.")
    if is_chv(table):
        _check_signal(path, ".chv", options)
        return read_chv(table)
    return read_tabular(table, options)


def _check_signal(path: PathLike, kind: str, options: Reading) -> None:
    has_reads = kind in ("BAM", "CRAM", "SAM")
    if has_reads != options.is_molecules:
        holds = "reads" if has_reads else "a value per base"
        fitting = (
            "fragments (paired) or reads (single-end)"
            if has_reads
            else "dyads, starts or occupancy"
        )
        problem = f"a {kind} file holds {holds}, so signal must be {fitting}, not {options.signal}."
        raise fault(path, problem)
