"""What a config asks for: which data sets, which models, and which trains what."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from nucmech.catalogue import MODELS, Method, fitted_by, has
from nucmech.errors import InputError
from nucmech.file_entries import FileEntry, as_download, file_name, slug, stem
from nucmech.settings import BarrierFit, Reading, typed
from nucmech.workflow.config import Config, nearest

_GROUP_BP = 50_000_000
_GZIP_RATIO = 3.3


class Plan:
    """Settles all that the config leaves open, and refuses what the schema cannot see."""

    def __init__(self, config: Config) -> None:
        self.simulated = config["genome"] is None
        self.config = config = _with_simulation(config) if self.simulated else dict(config)
        self.name = config["name"] = config["name"] or stem(config["genome"])
        for key in ("datasets", "independent_maps"):
            config[key] = [config["dataset_defaults"] | entry for entry in config[key]]
        self.maps = {d["name"]: d for d in config["datasets"] + config["independent_maps"]}
        self.datasets = [entry["name"] for entry in config["datasets"]]
        self.conditions = {name: entry["condition"] for name, entry in self.maps.items()}
        self.has_genes = config["genes"] is not None
        self.notes: list[str] = []
        self.trainers = self._choose_trainers()
        self.saved = self._choose_saved_models()
        skipped = [] if config["steps"]["learned"] else self.among("likelihood")
        self.models = [name for name in (*self.trainers, *self.saved) if name not in skipped]
        self.regions = {slug(region): region for region in config["regions"]}
        self.groups = config["chromosome_groups"] = config["chromosome_groups"] or self._groups()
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
        for entry in self.maps.values():
            yield from filter(None, (*entry["files"], entry.get("chain")))
        yield from (entry for entry in self.saved.values() if entry not in MODELS)

    def trained_on(self, model: str) -> dict[str, Any]:
        """What a model's file records of its data, with no path of this machine."""
        config, entry = self.config, self.maps[self.trainers[model]]
        facts = {
            "dataset": entry["name"],
            "condition": entry["condition"],
            "simulated": self.simulated,
            "files": [as_download(file) or file_name(file) for file in entry["files"]],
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
        return reading(self.maps[dataset], self.config["footprint"])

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
                "models": ["sequence", *models[1]],
            },
        ]

    def labels(self, tracks: Iterable[str]) -> dict[str, str]:
        return {track: self.label(track) for track in tracks}

    def label(self, track: str) -> str:
        """How figures name a track."""
        if track in self.maps:
            condition = self.conditions[track]
            return track if condition in track else f"{track} ({condition.replace('_', ' ')})"
        in_vivo = (
            track in self.among("words") and self.conditions[self.trainers[track]] == "in_vivo"
        )
        return f"{track} (fitted in vivo)" if in_vivo else track

    def _choose_trainers(self) -> dict[str, str]:
        """For each model that can be fitted, its data set."""
        if not self.datasets:
            return {}
        in_vitro, in_vivo = (
            [name for name in self.datasets if self.conditions[name] == condition]
            for condition in ("in_vitro", "in_vivo")
        )
        sources = {
            "words": self._chosen("sequence") or (in_vitro + in_vivo)[0],
            "barriers": self._chosen("barriers") or next(iter(in_vivo), ""),
            "likelihood": self._chosen("learned") or (in_vivo + in_vitro)[0],
        }
        if self.conditions[sources["words"]] == "in_vivo":
            self.notes.append("The sequence model is fitted in vivo, not in vitro as in the paper.")
        if not self.has_genes:
            self.notes.append("No genes: barriers, metagenes and Figures 1 and 8-10 are skipped.")
        elif not sources["barriers"]:
            self.notes.append("No in vivo data set: barriers and Figures 1 and 9 are skipped.")
        marked = next((name for name in in_vivo if self.maps[name]["with_phi"]), "")
        trainers = {name: sources[MODELS[name].method] for name in self._possible(MODELS)}
        return {m: (has(m, "phi") and marked) or data for m, data in trainers.items() if data}

    def _possible(self, models: Iterable[str]) -> list[str]:
        return [model for model in models if self.has_genes or not has(model, "gene_ends")]

    def _chosen(self, section: str) -> str | None:
        name: str | None = self.config[section]["train_on"]
        if name is not None and name not in self.datasets:
            hint = nearest(name, self.datasets)
            raise InputError(f"{section}.train_on: there is no data set '{name}'. {hint}")
        return name

    def _choose_saved_models(self) -> dict[str, FileEntry]:
        """For each track made from a saved model, the shipped model's name or a file."""
        default = [] if self.datasets else self._possible(fitted_by("likelihood"))
        entries = self.config["predict"]["models"] or default
        for entry in entries:
            if entry not in MODELS and not as_download(entry) and not Path(entry).is_file():
                hint = nearest(entry, MODELS)
                raise InputError(f"predict.models: '{entry}' is no file or shipped model. {hint}")
        names = [f"saved_{stem(entry)}" if self.datasets else stem(entry) for entry in entries]
        _refuse_repeats(names, "saved models")
        return dict(zip(names, entries, strict=True))

    def _groups(self) -> int:
        # The size of a file that the run itself makes would change the jobs of the next run.
        if self.simulated:
            return 1 + sum(self.config["simulation"]["chromosomes"]) // _GROUP_BP
        genome = self.config["genome"]
        if as_download(genome) or not Path(genome).expanduser().is_file():
            return 1
        ratio = _GZIP_RATIO if genome.endswith("gz") else 1
        return 1 + int(Path(genome).expanduser().stat().st_size * ratio) // _GROUP_BP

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
        names = [entry["name"] for entry in config["datasets"] + config["independent_maps"]]
        _refuse_repeats(names, "data sets")
        for name in names:
            self.reading(name)
            if name.lower() in (*MODELS, *self.saved):
                raise InputError(f"data set '{name}' has a model's name. Try '{name}_data'.")
        if self.name.lower() == "theory":
            raise InputError("name: results/theory holds Figures 2 to 7. Choose another name.")
        phi, predict = config["phi"], config["predict"]
        if "table" in (phi["inference"], phi["models"]) and phi["table"] is None:
            raise InputError("phi: a table is chosen, but phi.table names no file.")
        if predict["mu"] is not None and predict["mean_occupancy"] is not None:
            raise InputError("predict: set mu or mean_occupancy, not both.")
        if not self.saved and (predict["mu"], predict["mean_occupancy"]) != (None, None):
            raise InputError("predict: mu and mean_occupancy act on saved models; name some.")


def reading(entry: Config, footprint: int) -> Reading:
    """From a data set's entry. The usual fragments are 120 to 180 bp, for a footprint of 147."""
    lengths = entry["fragment_lengths"] or [round(footprint * bp / 147) for bp in (120, 180)]
    if lengths[0] > lengths[1]:
        raise InputError(f"{entry['name']}: fragment_lengths must be [shortest, longest].")
    return typed(Reading, entry | {"footprint": footprint, "fragment_lengths": lengths})


def _refuse_repeats(names: list[str], what: str) -> None:
    # Some file systems ignore case.
    for name, count in Counter(name.lower() for name in names).items():
        if count > 1:
            raise InputError(f"{count} {what} are called '{name}'. Give each its own name.")


def _with_simulation(config: Config) -> Config:
    """The config that names the files which the rule `simulate` writes."""
    for key in ("genes", "datasets", "independent_maps"):
        if config[key]:
            raise InputError(f"the config has `{key}` but no `genome`. Name the genome's FASTA.")
    name = config["name"] or "demo"
    folder = f"results/{name}/simulated"
    last = f"sim{len(config['simulation']['chromosomes'])}"
    return config | {
        "name": name,
        "genome": f"{folder}/genome.fa",
        "genes": f"{folder}/genes.bed",
        "datasets": [
            {
                "name": f"simulated_{condition}",
                "condition": condition,
                "signal": "dyads",
                "files": [f"{folder}/{condition}.bedGraph"],
            }
            for condition in ("in_vitro", "in_vivo")
        ],
        "holdout": config["holdout"] or [last],
        "regions": config["regions"] or [f"{last}:3001-9000"],
    }
