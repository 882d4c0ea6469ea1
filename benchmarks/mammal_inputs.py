"""The inputs of scale.py: a simulated human experiment, and real mouse reads on a padded genome.

The simulation is a plain one, so that it is quick. Arrays of nucleosomes run both ways from each
gene's start and each site, and every fragment comes from one of those nucleosomes.
"""

import gzip
import shutil
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import pandas as pd
import yaml

from nucmech.arrays import Bools, Floats, Ints
from nucmech.genome.tiles import spans
from nucmech.store.rows import write_rows

# fmt: off
HG38 = {
    "chr1": 248_956_422, "chr2": 242_193_529, "chr3": 198_295_559, "chr4": 190_214_555,
    "chr5": 181_538_259, "chr6": 170_805_979, "chr7": 159_345_973, "chr8": 145_138_636,
    "chr9": 138_394_717, "chr10": 133_797_422, "chr11": 135_086_622, "chr12": 133_275_309,
    "chr13": 114_364_328, "chr14": 107_043_718, "chr15": 101_991_189, "chr16": 90_338_345,
    "chr17": 83_257_441, "chr18": 80_373_285, "chr19": 58_617_616, "chr20": 64_444_167,
    "chr21": 46_709_983, "chr22": 50_818_468, "chrX": 156_040_895, "chrY": 57_227_415,
}
# fmt: on
REPEAT_BP = {"control": 190, "treated": 195}
COMPARISON = "planted"
_REPLICATES = (1, 2)
_FRAGMENTS = 25_000_000  # in each replicate
_GENES = 20_000
_SITES = 30_000

_SPACING_SD = 15  # bp, from one nucleosome's mean position to the next
_FUZZINESS_AT_ANCHOR = 12  # bp, between cells
_FUZZINESS_FAR_AWAY = 30
_PHASED_NUCLEOSOMES = 10  # over which the one becomes the other
_PLUS_ONE_BP = 120  # from a gene's start to the first dyad downstream
_MINUS_ONE_BP = 190
_BESIDE_SITE_BP = 130
_BACKGROUND = 0.1  # the share of fragments that come from anywhere
_FRAGMENT_BP = 150
_FRAGMENT_SD = 10

_TELOMERE_BP = 10_000
_CENTROMERE_SHARE = 0.05  # is N, as is about so much of hg38
_UNMAPPABLE_EVERY_BP = 100_000
_UNMAPPABLE_BP = (1000, 6000)
_PILE_UPS = 2  # on each chromosome
_PILE_UP_BP = 2000
_PILE_UP_SHARE = 0.005  # of the fragments
_GENE_BP = (2000, 50_000)
_LINE_BP = 50
_BASES = np.frombuffer(b"AAACCGGTTT", np.uint8)  # 40% G+C

_MM10_CHR10_BP = 130_694_993
_EXCERPT_START = 19_999_952


class _Chromosome(NamedTuple):
    """`gaps` and `unmappable` have a start and an end in each row. Anchors are genes and sites."""

    name: str
    length: int
    gaps: Ints
    unmappable: Ints
    pile_ups: Ints
    anchors: pd.DataFrame

    def gives_reads(self, positions: Ints) -> Bools:
        return ~_is_in(self.gaps, positions) & ~_is_in(self.unmappable, positions)


def simulate_human(folder: Path, share: float = 1, seed: int = 1) -> None:
    """Write the files and their config. Lengths and numbers are a `share` of the full ones."""
    folder.mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(seed)
    chromosomes = [_lay_out(name, round(share * bp), rng) for name, bp in HG38.items()]
    with (folder / "genome.fa").open("wb") as fasta:
        for chromosome in chromosomes:
            _write_sequence(fasta, chromosome, rng)
    _write_anchors(folder, pd.concat([chromosome.anchors for chromosome in chromosomes]), rng)
    # Split among the chromosomes by their lengths, and adding up exactly.
    lengths = np.array([chromosome.length for chromosome in chromosomes])
    counts = rng.multinomial(round(share * _FRAGMENTS), lengths / lengths.sum())
    datasets = []
    for condition, repeat_bp in REPEAT_BP.items():
        names = [f"{condition}_{replicate}.bed" for replicate in _REPLICATES]
        with ExitStack() as stack:
            files = [stack.enter_context((folder / name).open("wb")) for name in names]
            for index, chromosome in enumerate(chromosomes):
                # Both conditions draw the same irregularities, and so differ only as planted.
                arrays = _arrays(chromosome, repeat_bp, np.random.default_rng([seed, index]))
                for file in files:
                    write_rows(file, _fragments(chromosome, *arrays, counts[index], rng))
        datasets.append(_dataset(condition, "fragments", names))
    _write_config(
        folder,
        name="simulated_human",
        genes="genes.bed",
        datasets=datasets,
        sites=[{"name": "insulators", "file": "sites.bed"}],
        compare=[{"name": COMPARISON, "control": "control", "treated": "treated"}],
    )


def pad_mouse(data: Path, folder: Path) -> None:
    """`data` has the reads and the excerpt of mm10's chr10 that they lie on."""
    folder.mkdir(parents=True, exist_ok=True)
    _header, *lines = gzip.decompress((data / "mm10_chr10_excerpt.fa.gz").read_bytes()).split()
    padded = (b"N" * _EXCERPT_START + b"".join(lines)).ljust(_MM10_CHR10_BP, b"N")
    with (folder / "genome.fa").open("wb") as fasta:
        _write_record(fasta, "chr10", np.frombuffer(padded, np.uint8))
    shutil.copyfile(data / "mnase_mm10.bam", folder / "mnase_mm10.bam")
    _write_config(folder, name="mouse", datasets=[_dataset("mnase", "reads", ["mnase_mm10.bam"])])


def _dataset(name: str, signal: str, files: list[str]) -> dict[str, Any]:
    return {"name": name, "condition": "in_vivo", "signal": signal, "files": files}


def _write_config(folder: Path, **settings: Any) -> None:
    text = yaml.safe_dump({"genome": "genome.fa", **settings}, sort_keys=False)
    (folder / "config.yaml").write_text(text)


def _lay_out(name: str, length: int, rng: np.random.Generator) -> _Chromosome:
    centromere = length // 3 + np.array([0, round(_CENTROMERE_SHARE * length)])
    gaps = np.array([[0, _TELOMERE_BP], centromere, [length - _TELOMERE_BP, length]])

    def scattered(count: int) -> Ints:
        """Sorted positions, outside the gaps."""
        positions = rng.choice(length, 2 * count + 20, replace=False)
        return np.sort(positions[~_is_in(gaps, positions)][:count])

    starts = scattered(length // _UNMAPPABLE_EVERY_BP)
    ends = starts + rng.integers(*_UNMAPPABLE_BP, len(starts))
    share_of_hg38 = length / sum(HG38.values())
    genes = round(_GENES * share_of_hg38)
    sites = round(_SITES * share_of_hg38)
    anchors = pd.DataFrame(
        {
            "chromosome": name,
            "chromosome_bp": length,
            "position": scattered(genes + sites),
            "is_gene": rng.permutation(genes + sites) < genes,
            "strand": rng.choice(["+", "-"], genes + sites),
        }
    )
    unmappable = np.column_stack([starts, ends])
    return _Chromosome(name, length, gaps, unmappable, scattered(_PILE_UPS), anchors)


def _is_in(intervals: Ints, positions: Ints) -> Bools:
    starts, ends = np.sort(intervals, axis=0).T
    return np.searchsorted(starts, positions, "right") > np.searchsorted(ends, positions, "right")


def _write_sequence(fasta: BinaryIO, chromosome: _Chromosome, rng: np.random.Generator) -> None:
    letters = np.empty(chromosome.length, np.uint8)
    for start, end in spans(chromosome.length):
        letters[start:end] = _BASES[rng.integers(len(_BASES), size=end - start, dtype=np.uint8)]
    for start, end in chromosome.gaps:
        letters[start:end] = ord("N")
    _write_record(fasta, chromosome.name, letters)


def _write_record(fasta: BinaryIO, name: str, letters: np.ndarray) -> None:
    whole_lines = (len(letters) - 1) // _LINE_BP
    lines = np.full((whole_lines, _LINE_BP + 1), ord("\n"), np.uint8)
    lines[:, :_LINE_BP] = letters[: whole_lines * _LINE_BP].reshape(-1, _LINE_BP)
    fasta.write(f">{name}\n".encode())
    fasta.write(lines.data)
    fasta.write(letters[whole_lines * _LINE_BP :].tobytes() + b"\n")


def _write_anchors(folder: Path, anchors: pd.DataFrame, rng: np.random.Generator) -> None:
    position = anchors["position"]
    extent = np.where(anchors["is_gene"], rng.integers(*_GENE_BP, len(anchors)), 1)
    is_forward = anchors["strand"] == "+"
    bed = anchors[["chromosome"]].assign(
        start=np.where(is_forward, position, position + 1 - extent).clip(min=0),
        end=np.where(is_forward, position + extent, position + 1).clip(
            max=anchors["chromosome_bp"].to_numpy()
        ),
        name=[f"simulated_{number}" for number in range(len(anchors))],
        score=0,
        strand=anchors["strand"],
    )
    for name, rows in {"genes.bed": anchors["is_gene"], "sites.bed": ~anchors["is_gene"]}.items():
        bed[rows].to_csv(folder / name, sep="\t", header=False, index=False)


def _arrays(
    chromosome: _Chromosome, repeat_bp: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Each nucleosome's mean dyad and fuzziness. An array ends half-way to the next anchor."""
    positions = chromosome.anchors["position"].to_numpy()
    edges = [0, *(positions[1:] + positions[:-1]) // 2, chromosome.length]
    dyads = []
    ranks = []
    for index, anchor in enumerate(chromosome.anchors.itertuples()):
        for direction, edge in [("-", edges[index]), ("+", edges[index + 1])]:
            first = _BESIDE_SITE_BP
            if anchor.is_gene:
                first = _PLUS_ONE_BP if direction == anchor.strand else _MINUS_ONE_BP
            room = abs(edge - anchor.position)
            spacings = rng.normal(repeat_bp, _SPACING_SD, room // _FRAGMENT_BP)
            distances = first + np.r_[0, np.cumsum(spacings)]
            distances = distances[distances < room - _FRAGMENT_BP / 2]
            dyads.append(anchor.position + (distances if direction == "+" else -distances))
            ranks.append(np.arange(len(distances)))
    limits = [_FUZZINESS_AT_ANCHOR, _FUZZINESS_FAR_AWAY]
    fuzziness = np.interp(np.concatenate(ranks), [0, _PHASED_NUCLEOSOMES], limits)
    return np.concatenate(dyads), fuzziness


def _fragments(
    chromosome: _Chromosome, dyads: Floats, fuzziness: Floats, count: int, rng: np.random.Generator
) -> pd.DataFrame:
    """Sorted, as BED's three columns."""
    piled = round(_PILE_UP_SHARE * count)
    drawn = 2 * count  # Some fall where no read can be placed.
    source = rng.integers(len(dyads), size=drawn)
    middles = np.rint(rng.normal(dyads[source], fuzziness[source])).astype(np.int64)
    is_background = rng.random(drawn) < _BACKGROUND
    middles[is_background] = rng.integers(chromosome.length, size=is_background.sum())
    middles = middles[chromosome.gives_reads(middles)]
    middles = middles[(middles > 0) & (middles < chromosome.length)][: count - piled]
    in_pile_ups = rng.choice(chromosome.pile_ups, piled) + rng.integers(_PILE_UP_BP, size=piled)
    lengths = np.rint(rng.normal(_FRAGMENT_BP, _FRAGMENT_SD, count)).astype(np.int64)
    starts = np.r_[middles, in_pile_ups] - (lengths - 1) // 2
    order = np.argsort(starts, kind="stable")
    return pd.DataFrame(
        {"chromosome": chromosome.name, "start": starts[order], "end": (starts + lengths)[order]}
    )
