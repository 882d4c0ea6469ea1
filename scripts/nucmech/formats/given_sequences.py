"""The sequences of one prediction: from a file, or from the bases themselves."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, TypeAlias

from nucmech.atomic import PathLike
from nucmech.errors import InputError
from nucmech.genome.bases import encode
from nucmech.genome.tracks import ArrayTrack, Track, is_circular

if TYPE_CHECKING:
    from Bio.Seq import MutableSeq, Seq
    from Bio.SeqRecord import SeqRecord

Bases: TypeAlias = "str | bytes | Seq | MutableSeq | SeqRecord"

TYPED_NAME = "sequence"
_IUPAC = set("ACGTURYSWKMBDHVN")
_FOR_A_FILE = "For a file, use predict_fasta."


def from_file(source: PathLike, circular: bool | None) -> ArrayTrack:
    with on_disk(source, circular) as genome:
        return in_memory(genome)


def in_memory(genome: Track) -> ArrayTrack:
    circles = {chrom for chrom in genome.lengths if is_circular(genome, chrom)}
    return ArrayTrack({chrom: genome.read(chrom) for chrom in genome.lengths}, circles)


@contextmanager
def on_disk(source: PathLike, circular: bool | None) -> Iterator[Track]:
    """A temporary copy of a file's records. `circular` overrides what the file says of them."""
    # Only now, so that plain bases do not wait for the readers to load.
    from nucmech.formats.sequence import import_genome
    from nucmech.store.genome import Genome

    with TemporaryDirectory() as folder:
        clean = Path(folder, "genome.fa")
        import_genome(source, clean)
        genome = Genome(clean)
        if circular is not None:
            genome.circular = set(genome.lengths) if circular else set()
        yield genome


def from_bases(bases: Bases, circular: bool | None) -> ArrayTrack:
    """One sequence. `circular` overrides what a record says of itself."""
    if isinstance(bases, str):
        return _from_text(bases, TYPED_NAME, circular)
    if isinstance(bases, bytes):
        return _from_text(bases.decode(errors="replace"), TYPED_NAME, circular)

    from Bio.Seq import MutableSeq, Seq
    from Bio.SeqRecord import SeqRecord

    name = TYPED_NAME
    letters: object = bases
    if isinstance(bases, SeqRecord):
        letters = bases.seq or Seq("")
        if circular is None:
            circular = bases.annotations.get("topology") == "circular"
        if bases.id and bases.id != "<unknown id>":
            name = bases.id
    if not isinstance(letters, Seq | MutableSeq):
        raise InputError(
            "the sequence must be text, or a Biopython Seq or SeqRecord, "
            f"not {type(letters).__name__}. {_FOR_A_FILE}"
        )
    if not letters.defined:
        raise InputError("the sequence has a length, but not all of its bases are given.")
    return _from_text(str(letters), name, circular)


def _from_text(text: str, name: str, circular: bool | None) -> ArrayTrack:
    letters = "".join(text.split()).upper()
    if not letters:
        raise InputError("the sequence is empty.")
    if set(letters) <= _IUPAC:
        if len(text.split()) > 1:
            from nucmech.formats.stray_names import refuse_stray_names

            refuse_stray_names("the typed sequence", "\n".join(["", *text.splitlines()]))
        return ArrayTrack({name: encode(letters.encode())}, [name] if circular else [])

    # Anything else, such as numbered lines or a FASTA record, is read as a file of it would be.
    with TemporaryDirectory() as folder:
        pasted = Path(folder, "pasted")
        _save(text, name, pasted)
        try:
            track = from_file(pasted, circular)
        except InputError as error:
            # The message begins with the file and line, which the user never saw.
            problem = str(error).removeprefix(str(pasted)).partition(": ")[2]
            hint = f" {_FOR_A_FILE}" if _looks_like_a_file_name(text) else ""
            raise InputError(f"the typed sequence: {problem}{hint}") from error
    if len(track.lengths) > 1:
        raise InputError(
            f"the typed sequence holds {len(track.lengths)} records. Save it to a file."
        )
    return track


def _save(text: str, name: str, path: Path) -> None:
    """With a FASTA header, unless the text names its own record."""
    from nucmech.formats.genbank import is_annotated_sequence

    text = text.strip() + "\n"
    path.write_text(text, encoding="utf-8", errors="replace")
    if not (text.startswith(">") or is_annotated_sequence(path)):
        path.write_text(f">{name}\n{text}", encoding="utf-8", errors="replace")


def _looks_like_a_file_name(text: str) -> bool:
    return "." in text and "\n" not in text
