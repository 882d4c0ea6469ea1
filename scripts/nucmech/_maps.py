"""Maps from Python: read them, call their nucleosomes, and compare them."""

import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from nucmech._datasets import (
    STEPS_OFF,
    dataset_entry,
    dataset_name,
    located,
    located_region,
    options_of,
    plan_of,
    refuse_repeated_files,
    signal_of,
)
from nucmech._stored_map import NucleosomeMap
from nucmech.analysis.calls.peaks import call_table
from nucmech.analysis.compare.nucleosomes import compare
from nucmech.analysis.compare.samples import Experiment
from nucmech.atomic import PathLike
from nucmech.errors import InputError
from nucmech.file_entries import as_download
from nucmech.genome.masks import MaskTrack, excluded_by_chromosome, outside
from nucmech.genome.tracks import dyad_offset
from nucmech.rule_inputs.comparison import stored_experiment
from nucmech.workflow.fastq_files import is_fastq
from nucmech.workflow.job import warn

log = logging.getLogger(__name__)

Paths: TypeAlias = PathLike | Iterable[PathLike]
MapOrFiles: TypeAlias = NucleosomeMap | PathLike | Iterable[NucleosomeMap | PathLike]
_USE_THE_COMMANDS = "Use the commands `nucmech call` and `nucmech compare`."
_OPTIONS_OF_THE_WORKFLOW = ("with_phi", "footprint_lengths", "tag_frame")


def read_map(
    files: Paths,
    genome: PathLike,
    *,
    signal: str | None = None,
    only: Paths | None = None,
    exclude: Paths | None = None,
    **options: Any,
) -> NucleosomeMap:
    """Read one sample, mask and smooth it as the workflow does, and log what is wrong with it.

    Args:
        files: A BAM, BED, bedGraph, bigWig or other map; or a list of them, one per replicate.
        genome: The FASTA or 2bit file that they lie on.
        signal: "fragments", "reads", "dyads", "starts" or "occupancy". None tells it from the
            files' content.
        only: The regions to analyse: BED files, or typed as "chrII:1,001-2,000".
        exclude: The regions to mask, given likewise.
        **options: Those of a data set in the config, such as `enriched=True`,
            `fragment_lengths=(120, 180)` or `min_mapq=10`.

    Returns:
        A `NucleosomeMap`, for `call_nucleosomes` and `compare_maps`.

    Raises:
        InputError: If a file or an option cannot be used, or the signal cannot be told safely.
    """
    paths = _files_of(_as_list(files, "files"))
    if not paths:
        raise InputError("files: the list is empty.")
    refuse_repeated_files(paths)
    if fastq_files := list(filter(is_fastq, paths)):
        raise InputError(f"{fastq_files[0]} is FASTQ, and must be aligned. {_USE_THE_COMMANDS}")
    if options.get("chain"):
        options["chain"] = _local_file(options["chain"])
    options = options_of(options if signal is None else options | {"signal": signal})
    for key in _OPTIONS_OF_THE_WORKFLOW:
        if options.get(key):
            raise InputError(f"{key} has no effect on read_map. It needs `nucmech run`.")
    name = options.get("name") or dataset_name(paths)
    told = options.get("signal")
    if told is None:
        told, evidence = signal_of(paths, options)
        log.info("%s: read as %s (%s)", name, told, evidence)
    settings = {
        "genome": _local_file(genome),
        "only": _regions(only, "only"),
        "exclude": _regions(exclude, "exclude"),
    }
    entry = dataset_entry(name, paths, told) | options
    plan = plan_of(settings | {"datasets": [entry], "steps": STEPS_OFF})
    if not plan.maps:
        raise InputError(f"Single molecules and libraries need the workflow. {_USE_THE_COMMANDS}")
    return NucleosomeMap(plan, entry, settings | options)


def call_nucleosomes(
    sample: MapOrFiles, genome: PathLike | None = None, **options: Any
) -> pd.DataFrame:
    """Find a map's nucleosomes.

    Args:
        sample: What `read_map` returned; or a file, or a list with one for each replicate.
        genome: For files, the genome that they lie on.
        **options: For files, those of `read_map`.

    Returns:
        A row for each nucleosome: `chrom`, `start` and `end` of the bases that it covers, 0-based
        with the end excluded; `dyad`; `occupancy`, relative to the median nucleosome; `fuzziness`,
        the spread of its dyads in bp; and `uncertainty`, the error of its place in bp.
    """
    (found,) = _as_maps([sample], genome, options)
    fewest_reads = found._depth.least_call
    calls = call_table(found._data, found._density, fewest_reads)
    return _as_intervals(calls, found._footprint)


def compare_maps(
    control: MapOrFiles, treated: MapOrFiles, genome: PathLike | None = None, **options: Any
) -> pd.DataFrame:
    """Test each nucleosome for a change from control to treated, and log what to distrust.

    Args:
        control: What `read_map` returned; or a file, or a list with one for each replicate.
        treated: Likewise. Files beside a map that was read already are read as that one was.
            What either map's `only` or `exclude` leaves out is not compared.
        genome: For files, the genome that they lie on.
        **options: For files, those of `read_map`.

    Returns:
        A row for each nucleosome with enough reads: `chrom`, `start` and `end`, 0-based with the
        end excluded; `dyad`; `shift` in bp, `log2_ratio` of occupancy and `fuzziness_change` in
        bp, with `shift_q`, `occupancy_q` and `fuzziness_q`; and the other columns of the
        workflow's table. Its `attrs["warnings"]` lists the comparison's warnings.
    """
    first, second = _as_maps([control, treated], genome, options)
    maps = {"control": first, "treated": second}
    if first.lengths != second.lengths:
        raise InputError("the two maps were read on different genomes.")
    _refuse_unlike_filters(first, second)
    plan = plan_of(
        {
            "genome": first._arguments["genome"],
            "datasets": [side._given_entry | {"name": name} for name, side in maps.items()],
            "compare": [{"name": "maps", "control": "control", "treated": "treated"}],
            "steps": STEPS_OFF,
        }
    )
    inputs: dict[str, Any] = {}
    for name, side in maps.items():
        inputs[f"read {name}"] = side._replicate_paths
        inputs[f"density {name}"] = side._density_path
        inputs[f"molecules {name}"] = []
    datasets = plan.compared_datasets("maps")
    enriched = [side._entry["enriched"] for side in maps.values()]
    experiment = stored_experiment(inputs, datasets, first._footprint, enriched)
    experiment = _without_excluded(experiment, first, second)
    found = compare(experiment, first._genome.sequence)
    warn("treated against control", found.summary["warning"])
    table = _as_intervals(found.nucleosomes, first._footprint)
    table.attrs["warnings"] = list(filter(None, found.summary["warning"]))
    return table


def _refuse_unlike_filters(first: NucleosomeMap, second: NucleosomeMap) -> None:
    """They would pass for a change. Unlike signals get a warning of their own."""
    if first.signal != second.signal:
        return
    filters = ["min_mapq", "drop_duplicates"]
    if first.signal == "fragments":
        filters.append("fragment_lengths")
    for key in filters:
        one = getattr(first._reading, key)
        other = getattr(second._reading, key)
        if one != other:
            raise InputError(
                f"the maps were read with different {key}, {one} and {other}, which would pass "
                "for a change. Read them alike."
            )


def _without_excluded(
    experiment: Experiment, first: NucleosomeMap, second: NucleosomeMap
) -> Experiment:
    """The experiment itself leaves out only what both maps mask."""
    if first._excluded == second._excluded:
        return experiment
    lengths = first.lengths
    excluded = first._excluded + second._excluded
    if not outside(excluded, lengths):
        raise InputError("the two maps' `only` and `exclude` leave no region that both have.")
    mask = MaskTrack(excluded_by_chromosome(excluded, lengths), lengths)
    return replace(experiment, mask=experiment.masked(mask))


def _as_maps(
    samples: Sequence[MapOrFiles], genome: PathLike | None, options: dict[str, Any]
) -> list[NucleosomeMap]:
    """Files take the genome and options of any map beside them, since unlike filters mislead."""
    parts_by_sample = [_as_list(sample, "a sample") for sample in samples]
    files_by_sample = list(map(_files_of, parts_by_sample))
    refuse_repeated_files(list(chain(*files_by_sample)))
    parts = chain(*parts_by_sample)
    earlier = [part._arguments for part in parts if isinstance(part, NucleosomeMap)]
    if earlier:
        _refuse_other_arguments(earlier, genome, options)
        needs_reading = not all(isinstance(sample, NucleosomeMap) for sample in samples)
        if needs_reading and any(arguments != earlier[0] for arguments in earlier):
            raise InputError("the maps were read with different options. Give their files instead.")
        arguments = earlier[0]
    elif genome is None:
        raise InputError("to read files, give genome= the FASTA that they lie on.")
    else:
        arguments = options | {"genome": genome}
    return [
        sample if isinstance(sample, NucleosomeMap) else read_map(files, **arguments)
        for sample, files in zip(samples, files_by_sample, strict=True)
    ]


def _refuse_other_arguments(
    earlier: Sequence[Mapping[str, Any]], genome: PathLike | None, options: Mapping[str, Any]
) -> None:
    """`earlier` has the arguments of each map that is read, which new ones could not change."""
    if given := [key for key, value in options.items() if value is not None]:
        raise InputError(
            f"a map is read already. Give {', '.join(given)} to read_map, or give only files here."
        )
    if genome is None:
        return
    for arguments in earlier:
        if Path(_local_file(genome)).resolve() != Path(arguments["genome"]).resolve():
            raise InputError(
                f"{genome} and {arguments['genome']}, on which a map was read already, are "
                "different genomes. Leave out genome=."
            )


def _regions(given: Paths | None, what: str) -> list[str]:
    return [] if given is None else list(map(located_region, _as_list(given, what)))


def _files_of(parts: Iterable[NucleosomeMap | PathLike]) -> list[str]:
    files: list[str] = []
    for part in parts:
        files += part._entry["files"] if isinstance(part, NucleosomeMap) else [_local_file(part)]
    return files


def _as_list(given: Any, what: str) -> list[Any]:
    kinds = (str, os.PathLike, NucleosomeMap)
    is_several = isinstance(given, Iterable) and not isinstance(given, (str, pd.DataFrame))
    items = list(given) if is_several else [given]
    for item in items:
        if not isinstance(item, kinds):
            raise InputError(f"{what} must be a path or a list of them, not {type(item).__name__}.")
    return items


def _local_file(file: PathLike) -> str:
    if as_download(os.fspath(file)):
        raise InputError(f"{file} is an address. Fetch the file, and give its path.")
    return located(file)


def _as_intervals(table: pd.DataFrame, footprint: int) -> pd.DataFrame:
    """A table of dyads, with bioframe's columns in front."""
    dyad = table["dyad"].astype(np.int64)
    start = dyad - dyad_offset(footprint)
    places = pd.DataFrame(
        {"chrom": table["chromosome"].astype(str), "start": start, "end": start + footprint}
    )
    others = table.drop(columns="chromosome").assign(dyad=dyad)
    return pd.concat([places, others], axis=1).reset_index(drop=True)
