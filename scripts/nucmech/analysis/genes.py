"""Tracks seen from genes: metagenes, heat maps and browser views."""

import logging
from collections.abc import Mapping
from math import ceil

import numpy as np
import pandas as pd

from nucmech.arrays import Floats
from nucmech.genome.genes import ANCHORS, Genes
from nucmech.genome.metagene import OFFSETS, covered, gene_windows, profile_around, relative
from nucmech.genome.tiles import Tile
from nucmech.genome.tracks import Track

log = logging.getLogger(__name__)

# Finer than a printed panel can show, and a tenth of the numbers.
HEAT_MAP_STEP = 10
# The standard deviations of the heat map's blur.
_SMOOTHING_GENES = 2
_SMOOTHING_BP = 1
_REGION_POINTS = 10_000


def metagene_table(name: str, occupancy: Track, genes: Genes) -> pd.DataFrame:
    tables = []
    for anchor in ANCHORS:
        profile, counted = profile_around(occupancy, genes, anchor)
        columns = {"offset": OFFSETS, "occupancy": profile, "genes": counted}
        tables.append(pd.DataFrame({"track": name, "anchor": anchor} | columns))
    return pd.concat(tables, ignore_index=True)


def heat_map_table(tracks: Mapping[str, Track], genes: Genes, smooth: str) -> pd.DataFrame:
    """A row per track, anchor and gene, by rising variance; a column per tenth offset.

    Only genes that the track called `smooth` covers are shown, and that track alone is blurred.
    """
    tables = []
    for anchor in ANCHORS:
        shown = covered(gene_windows(tracks[smooth], genes, anchor).values)
        for name, track in tracks.items():
            windows = gene_windows(track, genes, anchor)
            rows = relative(windows.values[shown])
            order = np.argsort(np.nanvar(rows, axis=1), kind="stable")
            rows = rows[order]
            if name == smooth:
                rows = _blurred(rows)
            values = rows[:, ::HEAT_MAP_STEP].astype(float).round(3)
            names = windows.names[shown][order]
            keys = pd.DataFrame({"track": name, "anchor": anchor, "gene": names})
            tables.append(keys.join(pd.DataFrame(values, columns=OFFSETS[::HEAT_MAP_STEP])))
    return pd.concat(tables, ignore_index=True)


def region_tables(
    region: Tile, tracks: Mapping[str, Track], genes: Genes | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each track's occupancy in the region, and the transcripts that touch it. 0-based."""
    chrom, start, end = region
    step = ceil((end - start) / _REGION_POINTS)
    place = {"chromosome": chrom, "position": np.arange(start, end, step)}
    values = [
        pd.DataFrame({"track": name, **place, "occupancy": track.read(*region)[::step]})
        for name, track in tracks.items()
    ]
    if all(table["occupancy"].isna().all() for table in values):
        log.warning(
            "regions: %s:%d-%d is empty, as it is masked or lies outside `only`.",
            *(chrom, start + 1, end),
        )
    transcripts = []
    for gene in genes or ():
        gene_start, gene_end = gene.extent
        if gene.chrom == chrom and gene_start < end and gene_end > start:
            transcripts.append((gene.name, gene_start, gene_end, gene.sign))
    return pd.concat(values), pd.DataFrame(transcripts, columns=["gene", "start", "end", "strand"])


def _blurred(rows: Floats) -> Floats:
    """The paper's 2D Gaussian, averaging over the values that are present."""
    from scipy.ndimage import gaussian_filter

    present = np.isfinite(rows)
    sigma = (_SMOOTHING_GENES, _SMOOTHING_BP)
    weights = gaussian_filter(present.astype(np.float32), sigma)
    sums = gaussian_filter(np.nan_to_num(rows), sigma)
    return np.divide(sums, weights, out=np.full_like(rows, np.nan), where=present)
