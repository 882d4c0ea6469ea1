# The checked config, and the names of paths and resources that all stages share.

import os
import re
from pathlib import Path

from snakemake.logging import logger

from nucmech.errors import NucmechError
from nucmech.catalogue import SHIPPED, has
from nucmech.settings import (
    Formula,
    Intrinsic,
    Learning,
    MoleculeFit,
    Neural,
    PhiEstimate,
    Preprocessing,
    Simulation,
    SiteSet,
    Theory,
    WordFit,
    typed,
)
from nucmech.workflow.config import load_config
from nucmech.file_entries import as_download, entry_stamp, file_name
from nucmech.workflow.demo import SAMPLES
from nucmech.workflow.lock import lock
from nucmech.workflow.plan import Plan
from nucmech.workflow.resources import Estimator, size_mb
from nucmech.workflow.terminal import ASK_FOR_FOLDER, FOLDER_LINE

try:
    PLAN = Plan(load_config(config, bundled("config.yaml"), bundled("config/schema.yaml")))
except NucmechError as error:
    raise WorkflowError(str(error)) from None

config = PLAN.config
FOOTPRINT = config["footprint"]
FORMULA = typed(Formula, config["phi"]["formula"])
GROUPS = range(PLAN.groups)
FIGURES = {}
FITTED = bool(PLAN.datasets)
WITH_BARRIERS = bool(PLAN.among("barriers"))
TITLE = "Simulated data" if PLAN.simulated else ""


def titled(text):
    return f"{text} (simulated data)" if PLAN.simulated else text


def result(path):
    return f"results/{PLAN.name}/{path}"


if os.environ.pop(ASK_FOR_FOLDER, None):
    logger.warning(FOLDER_LINE + result(""))


def work(path):
    return result(f"work/{path}")


def log(job):
    return result(f"logs/{job}.log")


def timing(job):
    return result(f"benchmarks/{job}.tsv")


def part(track, quantity, group="{group}"):
    """One group of chromosomes of a stored track."""
    return work(f"tracks/{track}/{quantity}/{group}.track")


def parts(track, quantity):
    return [part(track, quantity, group) for group in GROUPS]


def replicates(dataset):
    count = len(PLAN.entries[dataset]["files"])
    return [work(f"tracks/{dataset}/read/{number}.track") for number in range(1, count + 1)]


def occupancies(tracks):
    """Named inputs: a script finds each track under "occupancy <name>"."""
    return {f"occupancy {track}": parts(track, "occupancy") for track in tracks}


def training_files(datasets):
    """Named inputs: each data set's counts as "read <name>", and its mask as "density <name>"."""
    files = {f"read {name}": replicates(name) for name in datasets}
    return files | {f"density {n}": parts(n, "density") for n in datasets if n in PLAN.on_genome}


def metagenes(tracks):
    return [work(f"metagenes/{track}.tsv") for track in tracks]


def model_file(model):
    return result(f"models/{model}.json")


def located(entry):
    """The path of a file that the config names, or none for null."""
    if entry is None:
        return []
    if as_download(entry):
        return work(f"downloads/{file_name(entry)}")
    path = str(Path(entry).expanduser())
    if Path(path).exists() and not is_made(path):
        return local(path)  # which keeps a module's prefix off it
    if entry.startswith("config/chains/"):
        return bundled(entry)
    return path if is_made(path) or Path(prefixed(path)).exists() else local(path)


def is_made(path):
    """Whether the run itself writes a file that the config names."""
    return path.startswith((result("simulated/"), result("tables/")))


def stamps(*entries):
    """As a parameter, these re-run a rule when an input is replaced by an older file."""
    given = (e for e in entries if e and e not in SHIPPED and not is_made(str(e)))
    return [entry_stamp(entry, config["downloads"]) for entry in given]


def model_source(entry):
    """The file of a model that the config names."""
    return bundled(f"scripts/nucmech/fitted/{entry}.json") if entry in SHIPPED else located(entry)


def sequence_of(dataset):
    """The clean FASTA that a data set lies on."""
    return work(f"templates/{dataset}.fa") if dataset in PLAN.libraries else GENOME


def phi_table(use, dataset):
    """The file that holds the Phi for `inference` or `models`, or none for the formula."""
    source = config["phi"][use]
    if source == "estimate":
        return result(f"tables/phi/{dataset}.fit.tsv")
    return located(config["phi"]["table"] if source == "table" else None)


def figure(path, caption, category, **labels):
    """A figure's PNG, which the report shows with report/<caption>.rst, and its PDF."""
    FIGURES[f"{path}.png"] = category, labels["item"], caption
    shown = report(f"{path}.png", f"../report/{caption}.rst", category=category, labels=labels)
    return [shown, f"{path}.pdf"]


def package_pins():
    """Each package's version in the conda envs."""
    envs = (
        bundled(f"envs/{name}.yaml") for name in ("fetch", "files", "compute", "plot", "neural")
    )
    return dict(re.findall(r"- (\S+?)=(\S+)", "".join(Path(env).read_text() for env in envs)))


def one_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


def start_run(folders):
    for note in PLAN.notes:
        logger.warning(f"nucmech NOTE: {note}")
    try:
        for folder in folders:
            if not lock(folder):
                logger.warning(
                    f"nucmech WARNING: {folder} cannot be locked on this file system. "
                    "Do not start a second run that writes to it."
                )
    except NucmechError as error:
        raise WorkflowError(str(error)) from None


GENOME = work("genome.fa")
GENES = work("genes.json") if PLAN.has_genes else []
PHI_STAMP = stamps(config["phi"]["table"])
NOTES = {name: work(f"notes/{name}.json") for name in ("genome", "genes") if config[name]}
ESTIMATOR = Estimator(
    prefixed(f"{GENOME}.fai"),
    PLAN.groups,
    config["max_threads"],
    config["simulation"]["chromosomes"] if PLAN.simulated else [],
)


def threads_for(kind):
    return lambda wildcards: ESTIMATOR.threads(kind)


def is_brief(kind):
    """Whether a cluster's queue would take longer than the job, which then runs on the spot."""
    return ESTIMATOR.seconds_at_most(kind, PLAN.genome_bp, PLAN.simulated) < config["local_seconds"]


def needs(kind):
    """Memory and minutes that follow the input's size, and grow with each retry."""
    return {
        "mem_mb": lambda wildcards, input, threads, attempt: ESTIMATOR.memory_mb(
            kind, size_mb(input), threads, attempt
        ),
        "runtime": lambda wildcards, input, attempt: ESTIMATOR.minutes(
            kind, size_mb(input), attempt
        ),
    }


wildcard_constraints:
    dataset=one_of(PLAN.on_genome),
    comparison=one_of(PLAN.comparisons),
    sites=one_of(PLAN.sites),
    model=one_of([*PLAN.trainers, *PLAN.saved]),
    track=one_of([*PLAN.maps, *PLAN.trainers, *PLAN.saved]),
    region=one_of(PLAN.regions),
    group=r"\d+",
