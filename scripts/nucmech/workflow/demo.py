"""The config of the simulated demo."""

from nucmech.errors import InputError
from nucmech.workflow.config import Config

SAMPLES = ("in_vitro", "in_vivo", "mutant")
# The files of the samples that come as replicates of paired fragments.
FRAGMENT_FILES = {
    sample: [f"{sample}_{number}.fragments.bed" for number in (1, 2)]
    for sample in ("in_vivo", "mutant")
}
_LEAST_DEPTH_FOR_THE_PAPER = 0.3


def with_simulation(config: Config) -> Config:
    """The config that names the files which the rule `simulate` writes."""
    for key in ("genes", "datasets", "independent_maps"):
        if config[key]:
            raise InputError(f"the config has `{key}` but no `genome`. Name the genome's FASTA.")
    name = config["name"] or "demo"
    folder = f"results/{name}/simulated"
    last_chromosome = f"sim{len(config['simulation']['chromosomes'])}"

    def dataset(sample: str, condition: str, signal: str, files: list[str]) -> Config:
        return {
            "name": f"simulated_{sample}",
            "condition": condition,
            "signal": signal,
            "files": [f"{folder}/{file}" for file in files],
        }

    comparison = {
        "name": "mutant",
        "control": "simulated_in_vivo",
        "treated": "simulated_mutant",
        "model": "combined_phi",
    }
    return config | {
        "name": name,
        "genome": f"{folder}/genome.fa",
        "genes": f"{folder}/genes.bed",
        "datasets": [
            dataset("in_vitro", "in_vitro", "dyads", ["in_vitro.bedGraph"]),
            dataset("in_vivo", "in_vivo", "fragments", FRAGMENT_FILES["in_vivo"]),
        ],
        "independent_maps": [
            dataset("mutant", "in_vivo", "fragments", FRAGMENT_FILES["mutant"]),
            dataset("molecules", "in_vivo", "molecules", ["molecules.bed"]),
        ],
        "preprocessing": _as_in_the_paper(config),
        "compare": config["compare"] or [comparison],
        "holdout": config["holdout"] or [last_chromosome],
        "regions": config["regions"] or [f"{last_chromosome}:3001-9000"],
    }


def _as_in_the_paper(config: Config) -> Config:
    """The demo shows the paper's method, which drops single counts, unless it is too shallow."""
    recipe = config["preprocessing"]
    is_deep = config["simulation"]["depth"] >= _LEAST_DEPTH_FOR_THE_PAPER
    if is_deep and recipe["drop_single_counts"] == "auto":
        return recipe | {"drop_single_counts": True}
    return recipe
