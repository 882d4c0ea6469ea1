"""The config of the simulated demo."""

from nucmech.errors import InputError
from nucmech.workflow.config import Config

SAMPLES = ("in_vitro", "in_vivo", "mutant")


def with_simulation(config: Config) -> Config:
    """The config that names the files which the rule `simulate` writes."""
    for key in ("genes", "datasets", "independent_maps"):
        if config[key]:
            raise InputError(f"the config has `{key}` but no `genome`. Name the genome's FASTA.")
    name = config["name"] or "demo"
    folder = f"results/{name}/simulated"
    last = f"sim{len(config['simulation']['chromosomes'])}"
    vitro, vivo, mutant = (
        {
            "name": f"simulated_{sample}",
            "condition": "in_vitro" if sample == "in_vitro" else "in_vivo",
            "signal": "dyads",
            "files": [f"{folder}/{sample}.bedGraph"],
        }
        for sample in SAMPLES
    )
    molecules = {"name": "simulated_molecules", "condition": "in_vivo", "signal": "molecules"}
    sides = {"control": vivo["name"], "treated": mutant["name"]}
    return config | {
        "name": name,
        "genome": f"{folder}/genome.fa",
        "genes": f"{folder}/genes.bed",
        "datasets": [vitro, vivo],
        "independent_maps": [mutant, molecules | {"files": [f"{folder}/molecules.bed"]}],
        "compare": config["compare"] or [{"name": "mutant", **sides, "model": "combined_phi"}],
        "holdout": config["holdout"] or [last],
        "regions": config["regions"] or [f"{last}:3001-9000"],
    }
