"""What changes, with default settings, as AGH01 is thinned from 1 to 0.01 reads per bp.

python benchmarks/thinning.py results/yeast PICTURE SITES.bed...

Prints each measure's median over the seeds, and its worst. The picture shows the first seed.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import yaml
from finished_run import FinishedRun
from matplotlib import colormaps

from nucmech.analysis.calls.peaks import call_table
from nucmech.analysis.quality.measures import Measures
from nucmech.analysis.sites import site_tables
from nucmech.arrays import Floats, Ints
from nucmech.formats.sites import import_sites
from nucmech.genome.depth import choose_recipe, measure_depth
from nucmech.genome.genes import Genes
from nucmech.genome.metagene import FLANK, OFFSETS, profile_around
from nucmech.genome.preprocessing import Map
from nucmech.genome.tracks import points
from nucmech.plots.style import BLACK, GREY, letter_panels, new_figure, save_figure, set_offset_axis
from nucmech.settings import SiteSet
from nucmech.store.genes import read_genes
from nucmech.store.preprocessed import write_preprocessed
from nucmech.store.tracks import TrackFile, write_track

DEPTHS = (0.3, 0.1, 0.03, 0.01)
SEEDS = range(5)
NEAR_BP = 20
DEFAULTS = yaml.safe_load((Path(__file__).parents[1] / "config.yaml").read_text())["preprocessing"]


class Outcome(NamedTuple):
    """`calls` are places along the chromosomes, laid end to end."""

    depth: float
    profiles: dict[str, Floats]
    repeat_length: float
    error: float
    calls: Ints


def analyse(data: Map, genes: Genes, sites: pd.DataFrame, folder: Path) -> Outcome:
    """As the workflow's rules do."""
    depth = measure_depth(data, [], enriched=False)
    recipe = choose_recipe(DEFAULTS, depth, data.footprint)
    lengths = data.signal.lengths
    write_preprocessed(folder / "density", folder / "occupancy", data, list(lengths), [], recipe)
    density = TrackFile(folder / "density")
    occupancy = TrackFile(folder / "occupancy")
    around_sites, _ = site_tables({"map": occupancy}, sites, FLANK)
    profiles = {
        "TSS": profile_around(occupancy, genes, "tss").profile,
        "TTS": profile_around(occupancy, genes, "tts").profile,
        "site": around_sites["occupancy"].to_numpy(),
    }
    spacing = Measures(data, density, density.notes, genes, depth, recipe).spacing
    calls = call_table(data, density, depth.least_call)
    origins = dict(zip(lengths, np.cumsum([0, *lengths.values()]), strict=False))
    places = (calls["dyad"] + calls["chromosome"].map(origins)).to_numpy(np.int64)
    return Outcome(depth.depth or 0, profiles, spacing.repeat_length, spacing.error, places)


def thinned(data: Map, share: float, seed: int, path: Path) -> Map:
    rng = np.random.default_rng(seed)
    with write_track(path, data.signal.lengths) as track:
        for chrom, length in data.signal.lengths.items():
            positions, counts = points(data.signal, chrom, 0, length)
            kept = rng.binomial(counts.astype(np.int64), share).astype(np.float32)
            track.add_points(chrom, positions[kept > 0], kept[kept > 0])
    return Map(TrackFile(path), data.footprint)


def departures(found: Outcome, full: Outcome) -> dict[str, Any]:
    row = {"repeat length, bp off": abs(found.repeat_length - full.repeat_length)}
    row["its stated error"] = found.error
    for name, profile in found.profiles.items():
        difference = np.abs(profile - full.profiles[name])
        row[f"{name}, % of the mean"] = 100 * difference.max()
        row[f"{name}, % of its own value"] = 100 * (difference / full.profiles[name]).max()
    after = np.searchsorted(full.calls, found.calls).clip(1, len(full.calls) - 1)
    to_nearest = np.abs(full.calls[[after - 1, after]] - found.calls).min(axis=0)
    row["calls"] = len(found.calls)
    row[f"% within {NEAR_BP} bp of a deep call"] = 100 * np.mean(to_nearest <= NEAR_BP)
    return row


def draw(full: Outcome, series: dict[float, list[Outcome]], sites: int, path: str) -> None:
    figure = new_figure(4.8, title="The yeast map AGH01, thinned at random")
    *panels, spacing = figure.subplots(2, 2).ravel()
    colours = colormaps["viridis"](np.linspace(0.2, 0.85, len(series)))
    titles = ("Gene starts", "Gene ends", f"{sites:,} sites of bound factors")
    for axes, name, title in zip(panels, full.profiles, titles, strict=True):
        axes.plot(OFFSETS, full.profiles[name], color=BLACK, label=f"{full.depth:.2g}", zorder=3)
        for (depth, outcomes), colour in zip(series.items(), colours, strict=True):
            axes.plot(OFFSETS, outcomes[0].profiles[name], color=colour, label=f"{depth:g}")
        set_offset_axis(axes, f"Distance from the {name} (bp)")
        axes.set(title=title, ylabel="Relative occupancy")
    figure.legend(*panels[0].get_legend_handles_labels(), title="Reads per bp", loc="outside right")
    spacing.axhspan(full.repeat_length - 3, full.repeat_length + 3, color=GREY, alpha=0.2, lw=0)
    spacing.plot(full.depth, full.repeat_length, "o", color=BLACK, markersize=4)
    for (depth, outcomes), colour in zip(series.items(), colours, strict=True):
        side_by_side = depth * 1.1 ** (np.arange(len(outcomes)) - len(outcomes) // 2)
        found = [outcome.repeat_length for outcome in outcomes]
        spacing.plot(side_by_side, found, "o", color=colour, markersize=3)
    spacing.set(xscale="log", xlabel="Reads per bp", ylabel="Repeat length (bp)")
    spacing.set_ylim(full.repeat_length - 6, full.repeat_length + 6)
    spacing.set_xticks([*series, 1], [f"{depth:g}" for depth in (*series, 1)])
    spacing.set_title(f"{len(SEEDS)} seeds; ±3 bp in grey")
    letter_panels([*panels, spacing])
    save_figure(figure, [path])


def main(run: FinishedRun, picture: str, site_files: list[str]) -> None:
    data = run.map("AGH01")
    genes = read_genes(run.work / "genes.json")
    settings = SiteSet("centre", FLANK, None, None)
    sites = pd.concat(import_sites(file, settings, run.genome.lengths) for file in site_files)
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        full = analyse(data, genes, sites, folder)
        series: dict[float, list[Outcome]] = {depth: [] for depth in DEPTHS}
        for depth in DEPTHS:
            for seed in SEEDS:
                shallow = thinned(data, depth / full.depth, seed, folder / "reads")
                series[depth].append(analyse(shallow, genes, sites, folder))
    print(f"{full.depth:.3g} reads per bp: {full.repeat_length:g} bp, {len(full.calls)} calls")
    rows = [departures(one, full) | {"depth": depth} for depth in DEPTHS for one in series[depth]]
    print(pd.DataFrame(rows).groupby("depth").agg(["median", "max"]).T.round(1).to_string())
    draw(full, series, len(sites), picture)


if __name__ == "__main__":
    main(FinishedRun(Path(sys.argv[1])), sys.argv[2], sys.argv[3:])
