"""What a config asks for: which data sets, which models, and which trains what."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from nucmech.catalogue import SHIPPED, Method, fitted_by, has
from nucmech.errors import InputError
from nucmech.file_entries import FileEntry, as_download, file_name, slug, stem
from nucmech.settings import BarrierFit, Reading, typed
from nucmech.workflow.config import Config, nearest, refuse_repeats
from nucmech.workflow.demo import with_simulation
from nucmech.workflow.questions import comparisons, site_sets
from nucmech.workflow.training import choose_training, possible

_GROUP_BP = 50_000_000
_GZIP_RATIO = 3.3


class Plan:
    """Settles all that the config leaves open, and refuses what the schema cannot see.

    `entries` has every data set. Of those, `libraries` lie on templates of their own, and the rest
    `on_genome`: `molecules` and `maps`. `datasets` names the maps that models may be fitted to.
    """

    def __init__(self, config: Config) -> None:
        templates = next((e["templates"] for e in config["datasets"] if e.get("templates")), None)
        config = config | {"genome": config["genome"] or templates}
        self.simulated = config["genome"] is None
        self.config = config = with_simulation(config) if self.simulated else config
        self.name = config["name"] = config["name"] or stem(config["genome"])
        for key in ("datasets", "independent_maps"):
            config[key] = [config["dataset_defaults"] | entry for entry in config[key]]
        self.entries = {e["name"]: e for e in config["datasets"] + config["independent_maps"]}
        self.libraries = [name for name, entry in self.entries.items() if entry["templates"]]
        self.on_genome = [name for name in self.entries if name not in self.libraries]
        self.molecules = [n for n, entry in self.entries.items() if entry["signal"] == "molecules"]
        self.maps = {n: self.entries[n] for n in self.on_genome if n not in self.molecules}
        self.datasets = [e["name"] for e in config["datasets"] if e["name"] in self.maps]
        self.peers = {peer["name"]: peer for peer in config["peers"]}
        for name, peer in self.peers.items():
            track = {"signal": "occupancy", "condition": "", "files": [peer["file"]]}
            self.entries[name] = config["dataset_defaults"] | peer | track | {"templates": None}
        self.conditions = {name: entry["condition"] for name, entry in self.entries.items()}
        self.has_genes = config["genes"] is not None
        self.training, self.notes = choose_training(config)
        self.trainers = {model: names[0] for model, names in self.training.items()}
        self.saved = self._choose_saved_models()
        skipped = [] if config["steps"]["learned"] else self.among("likelihood")
        self.models = [name for name in (*self.trainers, *self.saved) if name not in skipped]
        self.regions = {slug(region): region for region in config["regions"]}
        self.comparisons = comparisons(config, self.on_genome)
        shown = self.datasets or self.on_genome or self.models
        self.sites = site_sets(config, [*self.on_genome, *self.trainers, *self.saved], shown)
        paired = [name for name, entry in self.maps.items() if entry["signal"] == "fragments"]
        self.paired = paired if self.has_genes or self.sites else []
        self.genome_bp = self._guess_genome_bp()
        groups = config["chromosome_groups"] or 1 + (self.genome_bp or 0) // _GROUP_BP
        self.groups = config["chromosome_groups"] = groups
        self.downloads = self._gather_downloads()
        self._check()

    @property
    def reference(self) -> str:
        """The data set that Figures 1 and 10 show."""
        return self.trainers.get("minimal", self.trainers["sequence"])

    def files(self) -> Iterator[FileEntry]:
        """Every input file that the config names."""
        config = self.config
        yield from filter(None, (config["genome"], config["genes"], config["phi"]["table"]))
        for entry in self.entries.values():
            yield from filter(None, (*entry["files"], entry["chain"], entry["templates"]))
        yield from (entry["file"] for entry in self.sites.values())
        sources = [*self.saved.values(), config["sequence"]["from"]]
        yield from (entry for entry in sources if entry and entry not in SHIPPED)

    def trained_on(self, model: str) -> dict[str, Any]:
        """What a model's file records of its data, with no path of this machine."""
        config, entries = self.config, [self.entries[name] for name in self.training[model]]
        facts = {
            "dataset": ", ".join(self.training[model]),
            "condition": entries[0]["condition"],
            "simulated": self.simulated,
            "files": [as_download(f) or file_name(f) for e in entries for f in e["files"]],
            "genome": file_name(config["genome"]),
            "held_out": config["holdout"],
        }
        return facts | (
            {"genes_file": file_name(config["genes"])} if has(model, "gene_ends") else {}
        )

    def barrier_settings(self, model: str) -> BarrierFit:
        """A model with no section of its own takes that of the combined model."""
        shared = self.config["barriers"]
        own = shared.get(model) or shared["combined_phi" if has(model, "phi") else "combined"]
        return typed(BarrierFit, shared | own | {e: shared[e] | own[e] for e in ("tss", "tts")})

    def reading(self, dataset: str) -> Reading:
        return reading(self.entries[dataset], self.config["footprint"])

    def cuts_at(self, dataset: str) -> float:
        """How far from the dyad a data set's protocol cuts DNA."""
        distance = self.entries[dataset]["cuts_at"]
        return float(self.config["footprint"] / 2 if distance is None else distance)

    def protocols(self, datasets: Iterable[str]) -> dict[str, tuple[str, float]]:
        return {name: (self.entries[name]["signal"], self.cuts_at(name)) for name in datasets}

    def among(self, *methods: Method) -> list[str]:
        """The models that this run fits in these ways."""
        return [model for model in fitted_by(*methods) if model in self.trainers]

    def metagene_rows(self) -> list[dict[str, Any]]:
        """The tracks in each row of Figure 8: without Phi, then with it."""
        paper = self.among("words", "barriers")
        models = [[m for m in paper if has(m, "phi") == phi] for phi in (False, True)]
        if not models[1]:
            return [{"title": "", "data": self.datasets, "models": models[0]}]
        marked = [name for name in self.datasets if self.maps[name]["with_phi"]]
        plain = [n for n in self.datasets if n not in marked or n == self.reference]
        return [
            {"title": "without Φ", "data": plain, "models": models[0]},
            {
                "title": "with Φ",
                "data": marked or [self.reference],
                "models": models[1],
            },
        ]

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
            return f"{track} (from {stem(source)[:24]})"
        in_vivo = self.conditions[self.trainers[track]] == "in_vivo"
        return f"{track} (fitted in vivo)" if in_vivo else track

    def _choose_saved_models(self) -> dict[str, FileEntry]:
        """For each track made from a saved model, the shipped model's name or a file."""
        has_work = self.trainers or self.molecules
        default = [] if has_work else possible(fitted_by("likelihood"), self.config)
        entries = self.config["predict"]["models"] or default
        for entry in entries:
            _check_model(entry, "predict.models")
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
        ratio = _GZIP_RATIO if genome.endswith(("gz", "2bit")) else 1
        return int(Path(genome).expanduser().stat().st_size * ratio)

    def _gather_downloads(self) -> dict[str, dict[str, str]]:
        downloads: dict[str, dict[str, str]] = {}
        for entry in filter(None, map(as_download, self.files())):
            if downloads.setdefault(file_name(entry), entry) != entry:
                raise InputError(
                    f"two different downloads are both called {file_name(entry)}. "
                    "Give one of them as {url: ..., name: another_name}."
                )
        return downloads

    def _check(self) -> None:
        config = self.config
        names = [
            e["name"] for e in config["datasets"] + config["independent_maps"] + config["peers"]
        ]
        refuse_repeats(names, "data sets")
        for name in names:
            self.reading(name)
            if name.lower() in (*self.trainers, *self.saved):
                raise InputError(f"data set '{name}' has a model's name. Try '{name}_data'.")
        for name in self.molecules:
            if self.entries[name]["chain"] or self.entries[name]["templates"]:
                raise InputError(f"{name}: molecules must be aligned to the genome itself.")
        if self.name.lower() == "theory":
            raise InputError("name: results/theory holds Figures 2 to 7. Choose another name.")
        if source := config["sequence"]["from"]:
            _check_model(source, "sequence.from")
            if not self.datasets:
                raise InputError("sequence.from needs data sets. To predict, use predict.models.")
        if self.peers and not self.datasets:
            raise InputError("peers: they are scored against data sets, and there is none.")
        phi, predict = config["phi"], config["predict"]
        if "table" in (phi["inference"], phi["models"]) and phi["table"] is None:
            raise InputError("phi: a table is chosen, but phi.table names no file.")
        if predict["mu"] is not None and predict["mean_occupancy"] is not None:
            raise InputError("predict: set mu or mean_occupancy, not both.")
        if not self.saved and (predict["mu"], predict["mean_occupancy"]) != (None, None):
            raise InputError("predict: mu and mean_occupancy act on saved models; name some.")


def reading(entry: Config, footprint: int) -> Reading:
    """From a data set's entry. The usual lengths are for a footprint of 147, and scale with it."""
    is_called = entry["signal"] == "molecules"
    key, usual = ("footprint_lengths", (90, 220)) if is_called else ("fragment_lengths", (120, 180))
    lengths = entry[key] or [round(footprint * bp / 147) for bp in usual]
    if lengths[0] > lengths[1]:
        raise InputError(f"{entry['name']}: {key} must be [shortest, longest].")
    return typed(Reading, entry | {"footprint": footprint, "fragment_lengths": lengths})


def _check_model(entry: FileEntry, key: str) -> None:
    if (
        entry not in SHIPPED
        and not as_download(entry)
        and not Path(str(entry)).expanduser().is_file()
    ):
        hint = nearest(str(entry), SHIPPED)
        raise InputError(f"{key}: '{entry}' is no file or shipped model. {hint}")
