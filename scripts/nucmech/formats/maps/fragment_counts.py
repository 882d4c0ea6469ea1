"""Fragments of every length, counted by where their middles lie from sites: a V-plot's numbers."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from nucmech.arrays import Floats, Ints
from nucmech.atomic import PathLike
from nucmech.formats.maps.assembly import Assembly
from nucmech.formats.maps.chain import Chain
from nucmech.formats.maps.detection import read_records
from nucmech.formats.maps.importing import with_placer
from nucmech.formats.maps.placing import Placer
from nucmech.formats.maps.records import each_base
from nucmech.settings import Reading

_LENGTH_STEP, _LONGEST_FOOTPRINTS, _COLUMNS = 2, 2.5, 200


class _Tally:
    """counts[length, offset] around one set of sites."""

    def __init__(self, sites: pd.DataFrame, flank: int, genome: Assembly, longest: int) -> None:
        chroms = sites["chromosome"].map(genome.index).to_numpy(np.int64)
        places = genome.offsets[chroms] + sites["position"].to_numpy(np.int64)
        order = np.argsort(places)
        self._places, self._strands = places[order], sites["strand"].to_numpy(np.int64)[order]
        self._first = genome.offsets[chroms[order]]
        self._end = self._first + genome.sizes[chroms[order]]
        self.step = max(2 * flank // _COLUMNS, 1)
        self._half = flank // self.step
        self.offsets = np.arange(-self._half, self._half + 1) * self.step
        self.counts = np.zeros((longest // _LENGTH_STEP + 1, len(self.offsets)))

    def add(self, middles: Ints, lengths: Ints, weights: Floats) -> None:
        reach = (self._half + 1) * self.step
        near = np.searchsorted(self._places, [middles - reach, middles + reach])
        for site, row in each_base(*near):
            offset = (middles[row] - self._places[site]) * self._strands[site]
            column = (offset + self.step // 2) // self.step + self._half
            kept = (column >= 0) & (column < len(self.offsets))
            kept &= (middles[row] >= self._first[site]) & (middles[row] < self._end[site])
            cells = lengths[row[kept]] // _LENGTH_STEP, column[kept]
            np.add.at(self.counts, cells, weights[row[kept]])


def count_fragments(
    sources: Iterable[PathLike],
    lengths: Mapping[str, int],
    options: Reading,
    chain: PathLike | None,
    site_sets: Mapping[str, tuple[pd.DataFrame, int]],
    scratch: Path,
) -> pd.DataFrame:
    """For each set's sites and flank: fragments in bins, by shortest length and middle offset."""
    longest = max(round(_LONGEST_FOOTPRINTS * options.footprint), options.fragment_lengths[1])
    options = options._replace(fragment_lengths=(1, longest))

    def count(
        source: PathLike, genome: Assembly, lift: Chain | None, new_placer: Callable[[], Placer]
    ) -> list[_Tally]:
        tallies = [_Tally(*one, genome, longest) for one in site_sets.values()]
        stream = read_records(source, options, (lift.old if lift else genome).lengths, scratch)
        for records in new_placer().place(stream, 0):
            assert records.length is not None
            middles = lift.lift(records.start) if lift else records.start
            for tally in tallies:
                tally.add(middles, records.length, records.value)
        return tallies

    by_file = [with_placer(s, lengths, options, chain, partial(count, s)) for s in sources]
    tables = []
    for name, tallies in zip(site_sets, zip(*by_file, strict=True), strict=True):
        counts = np.sum([tally.counts for tally in tallies], axis=0)
        keys = pd.DataFrame({"group": name, "length": np.arange(len(counts)) * _LENGTH_STEP})
        table = keys.join(pd.DataFrame(counts, columns=tallies[0].offsets))
        tables.append(table.melt(["group", "length"], var_name="offset", value_name="fragments"))
    return pd.concat(tables, ignore_index=True).rename(columns={"group": "sites"})
