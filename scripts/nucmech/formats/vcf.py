"""The alleles of a VCF or BCF file, checked against the genome and turned into edits."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, cast

from Bio.Data.IUPACData import ambiguous_dna_values

from nucmech.atomic import PathLike
from nucmech.formats.chromosomes import ChromosomeMatcher
from nucmech.formats.maps.isolation import isolated
from nucmech.formats.source import fault, open_bytes
from nucmech.formats.text.lines import blocks
from nucmech.genome.alignment import MOST_BASE_PAIRS
from nucmech.genome.bases import UNKNOWN_BASE, Codes, encode, reverse_complement
from nucmech.genome.edits import Edit, aligned, letters_of, normalised
from nucmech.genome.tracks import Track, is_circular, read_padded

_BCF_MAGIC = b"BCF"
_HEADER = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"
_USED_COLUMNS = 5
_COLUMNS_BEFORE_SAMPLES = 9
_BASES = re.compile("[ACGTUNRYSWKMBDHV]+", re.IGNORECASE)
_PLAIN_BASES = re.compile("[ACGT]+", re.IGNORECASE)
_SPACED_COMMA = re.compile(" *, *")
_POSITION = re.compile("[0-9]{1,18}")
_BATCH = 10_000
_MOST_BASES_SHOWN = 20
_MOST_ID_LETTERS = 50


class VcfRecord(NamedTuple):
    """As in the file, so `position` counts from 1."""

    id: str | None
    chrom: str
    position: int
    ref: str
    alts: tuple[str, ...]


class Allele(NamedTuple):
    """One ALT of a record, as the file spells it. It has an edit, or else a reason why not."""

    id: str
    chrom: str
    position: int
    ref: str
    alt: str
    edit: Edit | None
    reason: str = ""

    @property
    def label(self) -> str:
        """The id, which a record's alleles share, with what tells them apart."""
        change = f"{_short(self.ref)}>{_short(self.alt)}"
        return self.id if self.id.endswith(change) else f"{self.id[:_MOST_ID_LETTERS]} ({change})"


class Variants(NamedTuple):
    alleles: list[Allele]
    has_samples: bool


def read_variants(path: PathLike, sequence: Track) -> Variants:
    """Every ALT allele, in the file's order."""
    records, has_samples = _read(path)
    matcher = ChromosomeMatcher(sequence.lengths, path, dict.fromkeys(r.chrom for r in records))
    matcher.finish()
    chroms = [matcher.matches[record.chrom] for record in records]
    placed = [(record, chrom) for record, chrom in zip(records, chroms, strict=True) if chrom]
    _check_references(path, placed, sequence)
    alleles = [
        _allele(record, alt, chrom, sequence)
        for record, chrom in zip(records, chroms, strict=True)
        for alt in record.alts
    ]
    return Variants(alleles, has_samples)


def _read(path: PathLike) -> tuple[list[VcfRecord], bool]:
    """The records, and whether the file has samples."""
    if Path(path).exists() and not Path(path).is_file():
        raise fault(path, "this is no ordinary file. Save the variants to one, and give its name.")
    with open_bytes(path) as stream:
        is_bcf = stream.read(len(_BCF_MAGIC)) == _BCF_MAGIC
    if is_bcf:
        has_samples, *batches = isolated(path, "BCF", partial(_parse, Path(path)))
    else:
        with TemporaryDirectory() as folder:
            copy = Path(folder, "variants.vcf")
            has_samples = _write_plain_copy(path, copy)
            _, *batches = isolated(path, "VCF", partial(_parse, copy))
    return [record for batch in batches for record in batch], has_samples


def _write_plain_copy(path: PathLike, copy: Path) -> bool:
    """Returns whether the file has samples.

    htslib refuses much that people type or save: a missing header, spaces for tabs, UTF-16. It
    also takes a position that is no number for 0, and names no line in its errors.
    """
    has_samples = False
    is_empty = True
    with copy.open("w", encoding="utf-8") as file:
        file.write(_HEADER)
        for block in blocks(path):
            for number, line in enumerate(block.text.split("\n"), block.line):
                if not line.strip():
                    continue
                is_empty = False
                cells = _cells(line)
                if cells[0].startswith("#") or cells[:2] == ["CHROM", "POS"]:
                    continue
                _check_cells(path, number, cells)
                has_samples = has_samples or any(cells[_COLUMNS_BEFORE_SAMPLES:])
                *others, alts = (cell or "." for cell in cells[:_USED_COLUMNS])
                file.write("\t".join([*others, _SPACED_COMMA.sub(",", alts), ".", ".", ".\n"]))
    if is_empty:
        raise fault(path, "the file is empty. Even with no variants, a VCF has a header.")
    return has_samples


def _cells(line: str) -> list[str]:
    if "\t" in line:
        parts = line.split("\t", _COLUMNS_BEFORE_SAMPLES)
    else:
        # The space in "A, G" begins no new column.
        parts = _SPACED_COMMA.sub(",", line).split(None, _COLUMNS_BEFORE_SAMPLES)
    return [part.strip().strip('"') for part in parts]


def _check_cells(path: PathLike, line: int, cells: list[str]) -> None:
    if len(cells) < _USED_COLUMNS:
        raise fault(path, "not VCF, whose lines begin with CHROM, POS, ID, REF and ALT.", line)
    _, position, _, ref, *_ = cells
    if not _POSITION.fullmatch(position):
        raise fault(path, f"POS is '{_short(position)}', and not a whole number.", line)
    if not _is_bases(ref):
        advice = "In VCF, both alleles of an insertion or deletion include the base before it."
        raise fault(path, f"REF is '{_short(ref)}', and not bases. {advice}", line)
    if len(cells) > _USED_COLUMNS and _PLAIN_BASES.fullmatch(cells[_USED_COLUMNS]):
        advice = "Put commas between ALT alleles, and check that no column is out of place."
        raise fault(path, f"bases follow ALT, where QUAL belongs. {advice}", line)


def _parse(file: Path) -> Iterator[bool | list[VcfRecord]]:
    """Whether there are samples, and then the records in batches."""
    import pysam

    # Given a name, htslib would open a URL, or look for an index.
    with file.open("rb") as stream, pysam.VariantFile(cast(Any, stream)) as vcf:
        yield len(vcf.header.samples) > 0
        records = (VcfRecord(r.id, r.chrom, r.pos, r.ref or "", r.alts or (".",)) for r in vcf)
        while batch := list(islice(records, _BATCH)):
            yield batch


def _check_references(
    path: PathLike, placed: Sequence[tuple[VcfRecord, str]], sequence: Track
) -> None:
    for record, chrom in placed:
        length = sequence.lengths[chrom]
        last = record.position + len(record.ref) - 1
        is_inside = len(record.ref) <= length if is_circular(sequence, chrom) else last <= length
        # A breakend may stand on a telomere, just off the chromosome.
        has_bases = any(map(_is_bases, record.alts))
        if has_bases and not (is_inside and 1 <= record.position <= length):
            raise fault(
                path,
                f"{_named(record)} does not lie within the {length:,} bp of {chrom}. Positions "
                "count from 1. Check the assembly, or add --circular if REF crosses an origin.",
            )
    wrong = [pair for pair in placed if not _fits(pair[0].ref, _under(*pair, sequence))]
    if wrong:
        record, chrom = wrong[0]
        raise fault(
            path,
            f"{_named(record)} has REF {_difference(record.ref, _under(record, chrom, sequence))}. "
            f"REF disagrees in {len(wrong):,} of {len(placed):,} records. "
            f"{_likely_cause(wrong, sequence)}",
        )


def _under(record: VcfRecord, chrom: str, sequence: Track, shift: int = 0) -> Codes:
    """The genome's bases where the record puts its REF."""
    start = record.position - 1 + shift
    return read_padded(sequence, chrom, start, start + len(record.ref), UNKNOWN_BASE)


def _fits(allele: str, genome: Codes) -> bool:
    """A code such as R fits the bases that it stands for, and the genome's N fits any."""
    if len(allele) != len(genome):
        return False
    pairs = zip(allele.upper().replace("U", "T"), letters_of(genome), strict=True)
    return all(base == "N" or base in ambiguous_dna_values[code] for code, base in pairs)


def _difference(ref: str, genome: Codes) -> str:
    there = letters_of(genome)
    text = f"{_short(ref)}, but the genome has {_short(there)}"
    if len(ref) <= _MOST_BASES_SHOWN:
        return text
    first = next(i for i in range(len(ref)) if not _fits(ref[i], genome[i : i + 1]))
    return f"{text} (base {first + 1:,} is {ref[first]} against {there[first]})"


def _likely_cause(wrong: Sequence[tuple[VcfRecord, str]], sequence: Track) -> str:
    """The first explanation that holds for all the records that disagree."""
    causes = {
        "the genome has the ALT allele there, so the two may be swapped": (
            any(_fits(alt, _under(r, chrom, sequence)) for alt in filter(_is_bases, r.alts))
            for r, chrom in wrong
        ),
        "REF fits one base further on, so positions may count from 0, where VCF counts from 1": (
            _fits(r.ref, _under(r, chrom, sequence, shift=1)) for r, chrom in wrong
        ),
        "REF fits the other strand, and VCF gives alleles on the genome's own": (
            _fits(r.ref, reverse_complement(_under(r, chrom, sequence))) for r, chrom in wrong
        ),
    }
    usual = "The VCF was probably made on another assembly, strain or version of the sequence"
    hint = next((cause for cause, holds in causes.items() if all(holds)), None)
    return f"{usual}. Or else: {hint}." if hint else f"{usual}."


def _allele(record: VcfRecord, alt: str, chrom: str | None, sequence: Track) -> Allele:
    name = record.id or f"{record.chrom}:{record.position}:{_short(record.ref)}>{_short(alt)}"
    allele = Allele(name, record.chrom, record.position, record.ref, alt, edit=None)
    if chrom is None:
        return allele._replace(reason=f"the genome has no {record.chrom}")
    if not _is_bases(alt):
        return allele._replace(reason=_why_no_bases(alt))
    old = _under(record, chrom, sequence)
    new = encode(alt.encode())
    # Some callers write N for the base that both alleles begin with.
    if record.ref[0].upper() == alt[0].upper():
        new[0] = old[0]
    edit = normalised(Edit(chrom, record.position - 1, len(old), new.tobytes()), sequence)
    removed = read_padded(sequence, chrom, edit.start, edit.end, UNKNOWN_BASE)
    if UNKNOWN_BASE in edit.added or UNKNOWN_BASE in removed:
        return allele._replace(reason="a base of the edit is unknown (N)")
    if edit.removed * len(edit.added) > MOST_BASE_PAIRS:
        return allele._replace(reason="REF and ALT are too long to align")
    return allele._replace(edit=aligned(edit, sequence))


def _why_no_bases(alt: str) -> str:
    if alt == ".":
        return "no ALT allele"
    if alt == "*":
        return "* stands for another record's deletion"
    if alt.startswith("<"):
        return "a symbolic allele gives no bases"
    if "[" in alt or "]" in alt or alt.startswith(".") or alt.endswith("."):
        return "a breakend is no local edit"
    return "ALT is not bases"


def _is_bases(allele: str) -> bool:
    return bool(_BASES.fullmatch(allele))


def _named(record: VcfRecord) -> str:
    return f"{record.id or 'the record'} at {record.chrom}:{record.position}"


def _short(allele: str) -> str:
    if len(allele) <= _MOST_BASES_SHOWN:
        return allele
    return f"{allele[: _MOST_BASES_SHOWN // 2]}...({len(allele)}bp)"
