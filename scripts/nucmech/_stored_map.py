"""A map that Python has read: the rules' own steps, on tracks in a temporary folder."""

import os
import shutil
from collections.abc import Mapping
from pathlib import Path
from tempfile import mkdtemp
from typing import Any
from weakref import WeakValueDictionary, finalize

import numpy as np
import pandas as pd

from nucmech.analysis.quality.checks import quality_table
from nucmech.analysis.quality.measures import Measures
from nucmech.atomic import PathLike
from nucmech.errors import InputError
from nucmech.file_entries import stamp
from nucmech.formats.bigwig_export import write_bigwig
from nucmech.formats.lanes import import_lanes
from nucmech.formats.only import import_only
from nucmech.formats.region_files import import_regions
from nucmech.formats.regions import read_regions, read_typed_regions
from nucmech.formats.sequence import import_genome
from nucmech.genome.depth import choose_recipe, measure_depth
from nucmech.genome.masks import outside
from nucmech.genome.tiles import Tile
from nucmech.store.genome import Genome
from nucmech.store.preprocessed import write_preprocessed
from nucmech.store.tracks import TrackFile, pool_replicates
from nucmech.workflow.config import Config
from nucmech.workflow.job import warn
from nucmech.workflow.plan import Plan

_LARGEST_WHOLE_TABLE_BP = 20_000_000


class _OwnFolder:
    """A temporary folder that goes with this object, or when Python ends."""

    def __init__(self) -> None:
        self.path = Path(mkdtemp(prefix="nucmech-"))
        finalize(self, _remove_folder, self.path, os.getpid())


def _remove_folder(path: Path, owner: int) -> None:
    if os.getpid() == owner:  # A forked process must not take it from its parent.
        shutil.rmtree(path, ignore_errors=True)


class _CleanGenome:
    """The indexed copy of a genome, which lasts as long as some map uses it."""

    def __init__(self, source: str) -> None:
        self._folder = _OwnFolder()
        path = self._folder.path / "genome.fa"
        self.notes = import_genome(source, path, has_maps=True).notes()
        self.sequence = Genome(path)


_genomes_in_use: WeakValueDictionary[tuple[Path, str], _CleanGenome] = WeakValueDictionary()


def _clean_genome(source: str) -> _CleanGenome:
    key = (Path(source).resolve(), stamp(Path(source)))
    genome = _genomes_in_use.get(key) or _CleanGenome(source)
    _genomes_in_use[key] = genome
    return genome


class NucleosomeMap:
    """One sample's pooled replicates, as `read_map` returns them.

    Its values lie in a temporary folder, which goes when the object does.

    Attributes:
        name: The file's name, or "sample" for several.
        signal: What the files were read as, such as "fragments".
        lengths: Each chromosome's length in bp.
        quality: A DataFrame of measures, such as the depth and the repeat length, with warnings.
    """

    def __init__(self, plan: Plan, entry: Config, arguments: Mapping[str, Any]) -> None:
        """`plan` was made from the one data set `entry`, and that from `read_map`'s `arguments`."""
        (name,) = plan.maps
        self.name: str = name
        self.signal = plan.signal(name)
        self._arguments = arguments
        self._given_entry = entry
        self._entry = plan.entries[name]
        self._footprint = plan.config["footprint"]
        self._genome = _clean_genome(plan.config["genome"])
        self.lengths: dict[str, int] = dict(self._genome.sequence.lengths)
        self._reading = plan.reading(name)
        self._excluded = _excluded_regions(plan, self.lengths)
        self._folder = _OwnFolder()
        self.quality: pd.DataFrame = self._read(plan, self._folder.path)
        warn(name, self.quality["warning"])

    def _read(self, plan: Plan, folder: Path) -> pd.DataFrame:
        """As the rules read_map, measure_depth, preprocess and assess_quality."""
        self._replicate_paths = []
        for number in plan.replicate_numbers(self.name):
            path = folder / f"{number}.track"
            lanes = list(map(str, plan.lanes(self.name, str(number))))
            import_lanes(lanes, path, self.lengths, self._reading, self._entry["chain"])
            self._replicate_paths.append(path)
        self._data = pool_replicates(self._replicate_paths, self.signal, self._footprint)
        self._depth = measure_depth(self._data, self._excluded, self._entry["enriched"])
        recipe = choose_recipe(plan.config["preprocessing"], self._depth, self._footprint)

        self._density_path = folder / "density.track"
        occupancy_path = folder / "occupancy.track"
        chroms = list(self.lengths)
        write_preprocessed(
            self._density_path, occupancy_path, self._data, chroms, self._excluded, recipe
        )
        self._density = TrackFile(self._density_path)
        self._occupancy = TrackFile(occupancy_path)

        notes = self._density.notes
        measures = Measures(self._data, self._density, notes, None, self._depth, recipe)
        return quality_table(measures, self._entry["condition"], {"genome": self._genome.notes})

    def __repr__(self) -> str:
        count = len(self._replicate_paths)
        replicates = "1 replicate" if count == 1 else f"{count} replicates"
        genome_bp = sum(self.lengths.values())
        return f"<NucleosomeMap {self.name}: {self.signal}, {replicates}, on {genome_bp:,} bp>"

    def __reduce__(self) -> Any:
        raise TypeError("a NucleosomeMap lies in temporary files. Keep its tables or its bigWig.")

    def to_dataframe(self, region: str | None = None) -> pd.DataFrame:
        """The map with a row for each base, 0-based with the end excluded.

        Args:
            region: A chromosome, or a region as typed in a genome browser, which counts from 1:
                "chrII:1,001-2,000". None is the whole genome, if that has at most 20 Mbp.

        Returns:
            `chrom`, `start`, `end`; `signal`, the pooled dyad counts or a track's values as read;
            and `occupancy`, which is NaN where the map is masked.
        """
        if region is None and sum(self.lengths.values()) > _LARGEST_WHOLE_TABLE_BP:
            raise InputError(
                "this genome is too large for a row for each base. Give a region, or use to_bigwig."
            )
        regions = list(self.lengths) if region is None else [region]
        tables = []
        for chrom, start, end in read_regions(regions, self.lengths, "region"):
            bases = np.arange(start, end)
            columns = {
                "chrom": chrom,
                "start": bases,
                "end": bases + 1,
                "signal": self._data.signal.read(chrom, start, end),
                "occupancy": self._occupancy.read(chrom, start, end),
            }
            tables.append(pd.DataFrame(columns))
        return pd.concat(tables, ignore_index=True)

    def to_bigwig(self, path: PathLike) -> None:
        """Write the occupancy for a genome browser.

        Args:
            path: The file to write.
        """
        write_bigwig(path, self._occupancy)


def _excluded_regions(plan: Plan, lengths: Mapping[str, int]) -> list[Tile]:
    excluded = read_typed_regions(plan.excluded_regions, lengths, "exclude")
    for file in plan.excluded_files:
        excluded += _tiles(import_regions(file, lengths))
    if plan.config["only"]:
        only = import_only(plan.only_files, plan.only_regions, lengths, plan.config["footprint"])
        excluded += outside(_tiles(only), lengths)
    return excluded


def _tiles(regions: pd.DataFrame) -> list[Tile]:
    starts = regions["start"].tolist()
    ends = regions["end"].tolist()
    return list(map(Tile, regions["chromosome"], starts, ends))
