"""The config of the simulated demo."""

from nucmech.errors import InputError
from nucmech.workflow.config import Config


def with_simulation(config: Config) -> Config:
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
