"""A session file of IGV, which opens a genome with its tracks."""

from collections.abc import Iterable, Sequence
from os.path import relpath
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from nucmech.atomic import PathLike, atomic

_VERSION = "8"
_SHOWN_BP = 5000


def write_session(
    path: PathLike, genome: PathLike, files: Iterable[PathLike], locus: str | None
) -> None:
    """`genome` is an indexed FASTA. Paths start at the session's folder, which can then be moved.

    With no <Panel>, IGV shows the files in their order, each in the way that suits its format.
    """

    def relative(file: PathLike) -> str:
        return Path(relpath(file, Path(path).parent)).as_posix()

    session = Element("Session", genome=relative(genome), version=_VERSION)
    if locus:
        session.set("locus", locus)
    resources = SubElement(session, "Resources")
    for file in files:
        SubElement(resources, "Resource", name=Path(file).stem, path=relative(file))
    indent(session)
    with atomic(path) as scratch:
        scratch.write_bytes(tostring(session, "UTF-8", xml_declaration=True) + b"\n")


def browser_files(files: Iterable[str], subjects: Sequence[str]) -> list[str]:
    """The bigWig and BED files: those named after each subject in turn, and then the rest."""
    shown = [file for file in files if file.endswith((".bw", ".bed"))]
    own = [file for name in subjects for file in shown if Path(file).name.startswith(f"{name}.")]
    return list(dict.fromkeys([*own, *shown]))


def first_locus(files: Iterable[str]) -> str | None:
    """A few kb from the first feature of the BED files among these, counted from 1 as IGV does."""
    for bed in (file for file in files if file.endswith(".bed")):
        with Path(bed).open(encoding="utf-8") as file:
            if line := file.readline():
                chrom, start, *_ = line.split("\t")
                return f"{chrom}:{int(start) + 1}-{int(start) + _SHOWN_BP}"
    return None
