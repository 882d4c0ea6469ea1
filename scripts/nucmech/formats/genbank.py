"""GenBank files, as plasmid editors and NCBI write them."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

from nucmech.atomic import PathLike
from nucmech.formats.source import FETCH_AGAIN, fault, signature
from nucmech.formats.text.lines import blocks, pieces

_LOCUS = re.compile(r"^LOCUS[ \t]+(\S*)(.*)", re.MULTILINE)
_TITLE_CHARACTERS = 2000


def is_genbank(path: PathLike) -> bool:
    head = "" if signature(path) else next((p.text for p in pieces(path, quiet=True)), "")
    return bool(_LOCUS.search(head[:_TITLE_CHARACTERS].partition(">")[0]))


def read_genbank(path: PathLike) -> Iterator[Any]:
    """Biopython's records, one at a time. `id` is the accession, or failing that the locus."""
    held: list[str] = []
    for block in blocks(path):
        *ends, rest = re.split(r"^//.*$", block.text, flags=re.MULTILINE)
        for end in ends:
            yield _record(path, "".join([*held, end]))
            held = []
        held.append(rest)
    if _LOCUS.search("".join(held)):
        raise fault(path, f"the last GenBank record lacks its closing '//'. {FETCH_AGAIN}")


def _record(path: PathLike, text: str) -> Any:
    from Bio import SeqIO

    if not (locus := _LOCUS.search(text)):
        raise fault(path, f"a GenBank record has no LOCUS line. {FETCH_AGAIN}")
    # Editors space this line as they please, and Biopython reads it by column.
    stated = re.search(r"(\d+)\s+bp", locus[0])
    length = int(stated[1]) if stated else 0
    line = f"LOCUS       {'locus':<16} {length:>11} bp    DNA     linear   UNK 01-JAN-1980"
    body = re.sub(r"\n\s*\n", "\n", text[locus.end() :])
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            record = SeqIO.read(io.StringIO(f"{line}{body}//\n"), "genbank")
    except Exception as error:  # Biopython raises many kinds
        raise fault(path, f"the GenBank record {locus[1]} cannot be read ({error}).") from error
    if stated and len(record) != length:
        problem = f"{locus[1]} states {length:,} bp but holds {len(record):,}. {FETCH_AGAIN}"
        raise fault(path, problem)
    if record.id in ("locus", ".", "") or record.id.startswith(("<", "unknown", "urn.")):
        record.id = locus[1] or "unnamed"
    record.annotations["topology"] = "circular" if "circular" in locus[2].lower() else "linear"
    return record
