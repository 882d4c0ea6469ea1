"""A user's sequences are copied once into a clean, indexed FASTA, which every later job reads."""

import logging
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from nucmech.atomic import PathLike, atomic
from nucmech.errors import InputError
from nucmech.formats.account import Account, Understood
from nucmech.formats.chromosomes import LARGEST_GENOME, MOST_CHROMOSOMES, some
from nucmech.formats.genbank import is_genbank, read_genbank
from nucmech.formats.source import FETCH_AGAIN, fault, shown, signature, unpacked
from nucmech.formats.text.lines import Piece, pieces
from nucmech.genome.tiles import spans

log = logging.getLogger(__name__)

LONGEST_CHROMOSOME = 2**31 - 1
_LONGEST_HEADER = 1_000_000
_IUPAC = b"ACGTUNRYSWKMBDHVX-.*"
_SPACE = ' \t\n\x0b\x0c\x1a"'
_NOT_A_BASE = re.compile(f"[^{re.escape(_IUPAC.decode() + _SPACE)}\xa0]", re.IGNORECASE | re.ASCII)
# As NCBI and assemblers mark a FASTA record.
_CIRCULAR = re.compile(r"topology=circular|circular=true", re.IGNORECASE)
_HEADER_OR_COMMENT = re.compile(r'\n[ \t"]*([>;#`][^\n]*)')


def import_genome(source: PathLike, target: PathLike) -> Account:
    """Write `target`, in capitals with one line per chromosome, and its .fai."""
    circular: list[str] = []
    kind = "2bit" if signature(source) == "2bit" else "GenBank" if is_genbank(source) else "FASTA"
    readers = {
        "2bit": _two_bit(source, Path(target).parent),
        "GenBank": _genbank(source),
        "FASTA": _headers_and_sequence(source),
    }
    with atomic(f"{target}.fai") as index, atomic(target) as fasta:
        with fasta.open("wb") as file:
            records = _copy_records(source, readers[kind], file, circular)
        with atomic(f"{target}.circular") as rings:
            rings.write_text("".join(f"{name}\n" for name in circular), encoding="utf-8")
        if empty := [name for name, (length, _) in records.items() if not length]:
            log.warning("%s: left out for having no sequence: %s", shown(source), some(empty))
        records = {name: record for name, record in records.items() if record[0]}
        rows = (f"{name}\t{n}\t{at}\t{n}\t{n + 1}\n" for name, (n, at) in records.items())
        Path(index).write_text("".join(rows), encoding="utf-8")
    size = (
        f"{sum(length for length, _ in records.values()):,} bp"
        + f", {len(circular)} circular" * bool(circular)
    )
    account = Account(
        source,
        Understood(f"{kind} of {size}", "", ""),
        len(records),
        Counter({"no sequence": len(empty)}),
    )
    account.report()
    return account


def _copy_records(
    source: PathLike, parts: Iterator[tuple[bool, Piece]], file: BinaryIO, circular: list[str]
) -> dict[str, list[int]]:
    """Each record's length, and its offset in `file`. Adds the names of circles to `circular`."""
    records: dict[str, list[int]] = {}
    name, total, has_bases = None, 0, False
    for is_header, (text, line) in parts:
        if is_header:
            if name is not None and records[name][0]:
                file.write(b"\n")
            name = _record_name(source, text, line, records)
            records[name] = [0, 0]
            circular += [name] if _CIRCULAR.search(text) else []
        elif name is None:
            _check_title(source, text, line)
        elif letters := _letters(source, text, line):
            if not records[name][0]:
                file.write(f">{name}\n".encode())
                records[name][1] = file.tell()
            records[name][0] += file.write(letters)
            total += len(letters)
            has_bases = has_bases or any(base in letters for base in b"ACGT")
            if records[name][0] > LONGEST_CHROMOSOME or total > LARGEST_GENOME:
                limits = f"{LONGEST_CHROMOSOME:,} bp a chromosome and {LARGEST_GENOME:,} in all"
                raise fault(source, f"{name} passes the limit of {limits}. Split it.", line)
    if not has_bases:
        problem = "is empty or holds no FASTA record" if not total else "has no A, C, G or T"
        raise fault(source, f"the genome {problem}. It needs a '>name' line, then the sequence.")
    if name is not None and records[name][0]:
        file.write(b"\n")
    return records


def _two_bit(source: PathLike, scratch: Path) -> Iterator[tuple[bool, Piece]]:
    from Bio import SeqIO

    try:
        with unpacked(source, scratch) as path, path.open("rb") as file:
            for record in SeqIO.parse(file, "twobit"):
                yield True, Piece(f">{record.id}", 0)
                yield from (
                    (False, Piece(str(record.seq[a:b]), 0)) for a, b in spans(len(record), 1 << 22)
                )
    except InputError:
        raise
    except Exception as error:  # Biopython raises many kinds
        raise fault(
            source, f"the 2bit file is damaged or truncated ({error}). {FETCH_AGAIN}"
        ) from error


def _genbank(source: PathLike) -> Iterator[tuple[bool, Piece]]:
    for record in read_genbank(source):
        if not record.seq.defined:
            raise fault(source, f"{record.id} holds no sequence. Fetch it as 'GenBank (full)'.")
        yield True, Piece(f">{record.id} topology={record.annotations['topology']}", 0)
        yield False, Piece(str(record.seq), 0)


def _headers_and_sequence(source: PathLike) -> Iterator[tuple[bool, Piece]]:
    """Whole header lines, and the text between them in pieces: a sequence line has no limit."""
    held = "\n"
    for text, line in _with_final_line_end(pieces(source)):
        line -= held.startswith("\n")
        text, held = held + text, ""
        last = text.rfind("\n")
        if last >= 0 and text[last:].lstrip(_SPACE)[:1] in ">;#`":
            text, held = text[:last], text[last:]
        if len(held) > _LONGEST_HEADER:
            problem = (
                f"a header is longer than {_LONGEST_HEADER:,} characters. Check the line ends."
            )
            raise fault(source, problem, line + text.count("\n") + 1)
        for index, part in enumerate(_HEADER_OR_COMMENT.split(text)):
            if index % 2 == 0:
                yield False, Piece(part, line)
                line += part.count("\n") + 1
            elif part.startswith(">"):
                yield True, Piece(part, line)


def _with_final_line_end(text: Iterator[Piece]) -> Iterator[Piece]:
    piece = Piece("", 1)
    for piece in text:
        yield piece
    yield Piece("\n", piece.line + piece.text.count("\n"))


def _record_name(source: PathLike, header: str, line: int, records: dict[str, list[int]]) -> str:
    words = header[1:].replace('"', " ").split()
    if not words or not words[0].isprintable():
        raise fault(source, "a record has no readable name. Put one after the '>'.", line)
    name = unicodedata.normalize("NFC", words[0])
    if name in records:
        problem = f"two records are named {name} (a name ends at the first space). Rename one."
        raise fault(source, problem, line)
    if len(records) >= MOST_CHROMOSOMES:
        problem = f"more than {MOST_CHROMOSOMES:,} records. Leave out the shortest contigs."
        raise fault(source, problem, line)
    return name


def _check_title(source: PathLike, text: str, line: int) -> None:
    """Only a few lines of prose may stand above the first record."""
    for number, title in enumerate(text.split("\n"), line):
        if title.strip() and (number > 20 or len(title) > 1000 or not _NOT_A_BASE.search(title)):
            raise fault(source, "not FASTA: no '>name' line comes before this one.", number)


def _letters(source: PathLike, text: str, line: int) -> bytes:
    letters = text.replace("\xa0", "").encode().translate(None, _SPACE.encode()).upper()
    if letters.translate(None, _IUPAC) and (odd := _NOT_A_BASE.search(text)):
        problem = f"{odd[0]!r} is not a base or an IUPAC code. The genome must be DNA, as FASTA."
        raise fault(source, problem, line + text.count("\n", 0, odd.start()))
    return letters
