"""The workflow's own gene file."""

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
