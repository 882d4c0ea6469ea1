"""What a config asks for: which data sets, which models, and which trains what."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from nucmech.catalogue import SHIPPED, Method, fitted_by, has
from nucmech.errors import InputError
from nucmech.file_entries import FileEntry, as_download, file_name, slug, stem
from nucmech.settings import BarrierFit, Dataset, Formula, Reading, typed
from nucmech.workflow.config import Config, refuse_repeats
from nucmech.workflow.demo import with_simulation
from nucmech.workflow.lanes import FastqLane, grouping, lane_notes, with_alignments
from nucmech.workflow.plain_paths import plain_name
from nucmech.workflow.plan_checks import check_model, check_names, check_settings
from nucmech.workflow.questions import comparisons, site_sets
from nucmech.workflow.samples import described
from nucmech.workflow.training import choose_training, possible_models

# Unless the config says otherwise, chromosomes are split into groups of about this size.
_GROUP_BP = 50_000_000
# A mammal has about so many long chromosomes, and further groups would be empty.
_MOST_GROUPS = 24
# About how many bases a byte of a compressed genome holds.
_COMPRESSION_RATIO = 3.3
_LONGEST_SOURCE_IN_LABEL = 24
# The lengths that are kept by default. They scale with the footprint.
_USUAL_FOOTPRINT = 147
_USUAL_LENGTHS = {"fragment_lengths": (120, 180), "footprint_lengths": (90, 220)}


class Plan:
    """Settles all that the config leaves open, and refuses what the schema cannot see.

    Data sets:
        entries     the config's entry for each data set, independent map and peer, with its
                    `lanes`, and with the run's BAMs in place of FASTQ files
        fastq_lanes for each of those BAMs, what it is made from
        libraries   those that lie on templates of their own
        on_genome   those that lie on the genome, but for the peers
        molecules   those of single molecules
        maps        the entries of the others on the genome
        datasets    the maps that models may be fitted to
        paired      the paired-end maps that get a V-plot
        peers       the entries of other tools' predictions
    Models:
        training    for each model that can be fitted, its data sets
        trainers    for each such model, the first of them
        saved       for each saved model, its file or its shipped name
        models      those that a whole run makes
    """

    def __init__(self, given: Config) -> None:
        self.simulated = _genome_of(given) is None
        self.config = config = _completed(given)
        self.name = config["name"]
        self.results = f"results/{self.name}"
        self.work = f"{self.results}/work"
        self.title = "Simulated data" if self.simulated else ""
        self.formula = typed(Formula, config["phi"]["formula"])
        self.has_genes = config["genes"] is not None

        self._given = {e["name"]: e for e in config["datasets"] + config["independent_maps"]}
        self.fastq_lanes: dict[str, FastqLane] = {}
        measured = {}
        for name, entry in self._given.items():
            measured[name], fastq_lanes = with_alignments(entry, f"{self.results}/alignments")
            self.fastq_lanes |= fastq_lanes
        self.peers = {peer["name"]: peer for peer in config["peers"]}
        self.entries = measured | {name: self._peer_entry(name) for name in self.peers}
        self.conditions = {name: entry["condition"] for name, entry in self.entries.items()}
        self.libraries = [name for name, entry in measured.items() if entry["templates"]]
        self.on_genome = [name for name in measured if name not in self.libraries]
        self.molecules = [name for name in measured if self.signal(name) == "molecules"]
        self.maps = {name: measured[name] for name in self.on_genome if name not in self.molecules}
        self.datasets = [e["name"] for e in config["datasets"] if e["name"] in self.maps]
        self.has_datasets = bool(self.datasets)

        self.training, self.notes = choose_training(config)
        for entry in self._given.values():
            self.notes += lane_notes(entry)
        self.trainers = {model: names[0] for model, names in self.training.items()}
        self.has_barriers = bool(self.among("barriers"))
        self.saved = self._choose_saved_models()
        skipped = [] if config["steps"]["learned"] else self.among("likelihood")
        self.models = [name for name in (*self.trainers, *self.saved) if name not in skipped]

        self.regions = {slug(region): region for region in config["regions"]}
        self.excluded_files = [entry for entry in config["exclude"] if _is_file(entry)]
        self.excluded_regions = [entry for entry in config["exclude"] if not _is_file(entry)]
        self.only_files = [entry for entry in config["only"] if _is_file(entry)]
        self.only_regions = [entry for entry in config["only"] if not _is_file(entry)]
        self.comparisons = comparisons(config, {name: measured[name] for name in self.on_genome})
        self.sites = site_sets(
            config,
            tracks=[*self.on_genome, *self.trainers, *self.saved],
            default_tracks=self.datasets or self.on_genome or self.models,
        )
        paired = [name for name in self.maps if self.signal(name) == "fragments"]
        self.paired = paired if self.has_genes or self.sites else []

        self.genome_bp = self._guess_genome_bp()
        if not config["chromosome_groups"]:
            config["chromosome_groups"] = min(1 + (self.genome_bp or 0) // _GROUP_BP, _MOST_GROUPS)
        self.groups = config["chromosome_groups"]
        self.downloads = self._gather_downloads()
        check_names(config, [*self.trainers, *self.saved])
        for name in self.entries:
            self.reading(name)  # which refuses lengths in the wrong order
        check_settings(config, has_maps=self.has_datasets, has_saved_models=bool(self.saved))

    @property
    def reference(self) -> str:
        """The data set that Figures 1 and 10 show."""
        return self.trainers.get("minimal", self.trainers["sequence"])

    def files(self) -> Iterator[FileEntry]:
        """Every input file that the config names."""
        config = self.config
        yield from filter(None, (config["genome"], config["genes"], config["phi"]["table"]))
        yield from filter(None, [config["samples"]])
        for entry in (self.entries | self._given).values():
            yield from filter(None, (*entry["files"], entry["chain"], entry["templates"]))
        yield from (entry["file"] for entry in self.sites.values())
        yield from self.excluded_files
        yield from self.only_files
        sources = [*self.saved.values(), config["sequence"]["from"]]
        yield from (entry for entry in sources if entry and entry not in SHIPPED)

    def takes_step(self, step: str) -> bool:
        """Whether a whole run includes one of the config's `steps`."""
        return self.has_datasets and self.config["steps"][step]

    def trained_on(self, model: str) -> dict[str, Any]:
        """What a model's file records of its data, with no path of this machine."""
        datasets = self.training[model]
        files = [file for name in datasets for file in self._given[name]["files"]]
        facts = {
            "dataset": ", ".join(datasets),
            "condition": self.conditions[self.trainers[model]],
            "simulated": self.simulated,
            "files": [as_download(file) or file_name(file) for file in files],
            "genome": file_name(self.config["genome"]),
            "held_out": self.config["holdout"],
        }
        if has(model, "gene_ends"):
            facts["genes_file"] = file_name(self.config["genes"])
        return facts

    def barrier_settings(self, model: str) -> BarrierFit:
        """A model with no section of its own takes that of the combined model."""
        shared = self.config["barriers"]
        own = shared.get(model) or shared["combined_phi" if has(model, "phi") else "combined"]
        ends = {end: shared[end] | own[end] for end in ("tss", "tts")}
        return typed(BarrierFit, shared | own | ends)

    def barrier_models_of(self, dataset: str) -> list[str]:
        """Those that the run itself fits to a map."""
        return [model for model in self.among("barriers") if self.trainers[model] == dataset]

    def barrier_fits_for_claims(self, dataset: str) -> dict[str, BarrierFit]:
        if self.conditions[dataset] != "in_vivo" and not self.barrier_models_of(dataset):
            return {}
        return {model: self.barrier_settings(model) for model in fitted_by("barriers")}

    def signal(self, dataset: str) -> str:
        return self.entries[dataset]["signal"]

    def signals(self, datasets: Iterable[str]) -> dict[str, str]:
        return {name: self.signal(name) for name in datasets}

    def replicate_numbers(self, dataset: str) -> range:
        return range(1, len(self.entries[dataset]["lanes"]) + 1)

    def lanes(self, dataset: str, number: str) -> list[FileEntry]:
        """The files of one replicate."""
        return self.entries[dataset]["lanes"][int(number) - 1]

    def fastq_groupings(self) -> list[str]:
        """For each data set with FASTQ files, which of them are mates, lanes and replicates."""
        names = dict.fromkeys(lane.dataset for lane in self.fastq_lanes.values())
        return [grouping(self._given[name]) for name in names]

    def aligned_lanes(self, dataset: str, number: str) -> list[str]:
        """Those of one replicate that come as FASTQ."""
        return [
            name
            for name, lane in self.fastq_lanes.items()
            if lane.dataset == dataset and lane.replicate == int(number)
        ]

    def compared_datasets(self, comparison: str) -> list[Dataset]:
        return [described(self.entries[name]) for name in self.compared(comparison)]

    def control(self, comparison: str) -> str:
        return self.comparisons[comparison]["control"]

    def treated(self, comparison: str) -> str:
        return self.comparisons[comparison]["treated"]

    def compared(self, comparison: str) -> list[str]:
        return [self.control(comparison), self.treated(comparison)]

    def barrier_model(self, comparison: str) -> str:
        """The model whose barriers are fitted to both sides."""
        return self.comparisons[comparison]["model"]

    def reading(self, dataset: str) -> Reading:
        return reading(self.entries[dataset], self.config["footprint"])

    def cuts_at(self, dataset: str) -> float:
        """How far from the dyad a data set's protocol cuts DNA."""
        distance = self.entries[dataset]["cuts_at"]
        return float(self.config["footprint"] / 2 if distance is None else distance)

    def protocols(self, datasets: Iterable[str]) -> dict[str, tuple[str, float]]:
        return {name: (self.signal(name), self.cuts_at(name)) for name in datasets}

    def among(self, *methods: Method) -> list[str]:
        """The models that this run fits in these ways."""
        return [model for model in fitted_by(*methods) if model in self.trainers]

    def maps_for(self, method: Method) -> list[str]:
        """The data sets of a method whose models are trained together."""
        models = self.among(method)
        return self.training[models[0]] if models else []

    def metagene_rows(self) -> list[dict[str, Any]]:
        """The tracks in each row of Figure 8: without Phi, then with it."""
        models = self.among("words", "barriers")
        without_phi = [model for model in models if not has(model, "phi")]
        with_phi = [model for model in models if has(model, "phi")]
        if not with_phi:
            return [{"title": "", "data": self.datasets, "models": without_phi}]
        marked = [name for name in self.datasets if self.maps[name]["with_phi"]]
        plain = [name for name in self.datasets if name not in marked or name == self.reference]
        return [
            {"title": "without Φ", "data": plain, "models": without_phi},
            {"title": "with Φ", "data": marked or [self.reference], "models": with_phi},
        ]

    def titled(self, text: str) -> str:
        """A figure's title, which says so if the data are simulated."""
        return f"{text} (simulated data)" if self.simulated else text

    def model_title(self, model: str) -> str:
        return f"{model}, fitted to {', '.join(map(self.label, self.training[model]))}"

    def labels(self, tracks: Iterable[str]) -> dict[str, str]:
        return {track: self.label(track) for track in tracks}

    def label(self, track: str) -> str:
        """How figures name a track."""
        if track in self.maps:
            condition = self.conditions[track]
            return track if condition in track else f"{track} ({condition.replace('_', ' ')})"
        if track not in self.among("words"):
            return track
        if source := self.config["sequence"]["from"]:
            return f"{track} (from {stem(source)[:_LONGEST_SOURCE_IN_LABEL]})"
        in_vivo = self.conditions[self.trainers[track]] == "in_vivo"
        return f"{track} (fitted in vivo)" if in_vivo else track

    def _peer_entry(self, name: str) -> Config:
        """A peer's prediction is read as a map of occupancy."""
        peer = self.peers[name]
        fixed = {"signal": "occupancy", "condition": "", "files": [peer["file"]], "templates": None}
        return self.config["dataset_defaults"] | peer | fixed | {"lanes": [[peer["file"]]]}

    def _choose_saved_models(self) -> dict[str, FileEntry]:
        """For each track made from a saved model, the shipped model's name or a file."""
        has_work = self.trainers or self.molecules
        default = [] if has_work else possible_models(fitted_by("likelihood"), self.config)
        entries = self.config["predict"]["models"] or default
        for entry in entries:
            check_model(entry, "predict.models")
        names = [f"saved_{stem(entry)}" if self.trainers else stem(entry) for entry in entries]
        refuse_repeats(names, "saved models")
        return dict(zip(names, entries, strict=True))

    def _guess_genome_bp(self) -> int | None:
        # The size of a file that the run itself makes would change the jobs of the next run.
        if self.simulated:
            return sum(self.config["simulation"]["chromosomes"])
        genome = self.config["genome"]
        if as_download(genome) or not Path(genome).expanduser().is_file():
            return None
        ratio = _COMPRESSION_RATIO if genome.endswith(("gz", "2bit")) else 1
        return int(Path(genome).expanduser().stat().st_size * ratio)

    def _gather_downloads(self) -> dict[str, dict[str, str]]:
        """By names that can be wildcards and paths."""
        downloads: dict[str, dict[str, str]] = {}
        for entry in filter(None, map(as_download, self.files())):
            if downloads.setdefault(plain_name(file_name(entry)), entry) != entry:
                raise InputError(
                    f"two different downloads are both called {file_name(entry)}. "
                    "Give one of them as {url: ..., name: another_name}."
                )
        return downloads


def reading(entry: Config, footprint: int) -> Reading:
    """How the files of a data set's entry are to be read."""
    key = "footprint_lengths" if entry["signal"] == "molecules" else "fragment_lengths"
    lengths = entry[key] or [round(footprint * bp / _USUAL_FOOTPRINT) for bp in _USUAL_LENGTHS[key]]
    shortest, longest = lengths
    if shortest > longest:
        raise InputError(f"{entry['name']}: {key} must be [shortest, longest].")
    return typed(Reading, entry | {"footprint": footprint, "fragment_lengths": lengths})


def _is_file(entry: FileEntry) -> bool:
    """Whether an entry of `exclude` or `only` names a file, and is not a typed region."""
    return bool(as_download(entry)) or Path(str(entry)).expanduser().is_file()


def _genome_of(config: Config) -> FileEntry | None:
    """With no genome, the first library's templates stand in for one."""
    templates = [entry["templates"] for entry in config["datasets"] if entry.get("templates")]
    return config["genome"] or next(iter(templates), None)


def _completed(given: Config) -> Config:
    """A copy with a genome, a name, and the defaults of each data set."""
    config = given | {"genome": _genome_of(given)}
    if config["genome"] is None:
        config = with_simulation(config)
    config["name"] = config["name"] or stem(config["genome"])
    for key in ("datasets", "independent_maps"):
        config[key] = [config["dataset_defaults"] | entry for entry in config[key]]
    return config
