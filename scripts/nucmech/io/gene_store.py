"""The workflow's own gene files."""

import json
from pathlib import Path

from nucmech.atomic import PathLike, atomic
from nucmech.genome.genes import Gene, Genes


def write_genes(path: PathLike, genes: Genes) -> None:
    """Write the work file, which unlike BED keeps apart the ends that are unknown."""
    with atomic(path) as scratch:
        scratch.write_text(json.dumps(list(genes)), encoding="utf-8")


def read_genes(path: PathLike) -> Genes:
    return Genes(Gene(*row) for row in json.loads(Path(path).read_bytes()))


def write_bed(path: PathLike, genes: Genes) -> None:
    """Write BED6. A gene with one known end is that one base."""
    with atomic(path) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as file:
        for gene in genes:
            start, end = gene.extent
            file.write(f"{gene.chrom}\t{start}\t{end}\t{gene.name}\t0\t{gene.sign}\n")
