# The names that all stages share.

from nucmech.workflow.host import Host
from nucmech.workflow.input_files import InputFiles
from nucmech.workflow.pages import Figures
from nucmech.workflow.params import keep_params_as_text
from nucmech.workflow.resources import JobCosts
from nucmech.workflow.start import guard_run, make_plan, one_of

PLAN = make_plan(config, bundled)  # which data sets and models there are, and which trains what
config = PLAN.config  # checked, and with every default filled in

RESULTS = PLAN.results  # results/{name}
WORK = PLAN.work  # results/{name}/work, which holds what only other steps read
GENOME = f"{WORK}/genome.fa"
GENES = f"{WORK}/genes.json" if PLAN.has_genes else []
ONLY = f"{WORK}/only.tsv" if config["only"] else []
READING_NOTES = {key: f"{WORK}/notes/{key}.json" for key in ("genome", "genes") if config[key]}

HOST = Host(workflow)  # the workflow that has this one as a module, if any
FILES = InputFiles(PLAN, HOST, bundled)  # where the files are that the config names
COST = JobCosts(PLAN, HOST.prefixed(f"{GENOME}.fai"))  # threads, memory and time, by kind of job
FIGURES = Figures()  # filled by the outputs that are figures


def code_digest(script):
    """A parameter that changes with the code that a script can run, and so re-runs its jobs."""
    return lambda wildcards: SOURCES.digest(f"{script}.py")


def track_parts(track, quantity):
    """A stored track has one file for each group of chromosomes."""
    return [f"{WORK}/tracks/{track}/{quantity}/{group}.track" for group in range(PLAN.groups)]


def replicate_tracks(dataset):
    return [f"{WORK}/tracks/{dataset}/read/{n}.track" for n in PLAN.replicate_numbers(dataset)]


def named_occupancies(tracks):
    return {f"occupancy {track}": track_parts(track, "occupancy") for track in tracks}


def named_counts_and_masks(datasets):
    """The mask is that of the density. A library of templates has none."""
    on_genome = [name for name in datasets if name in PLAN.on_genome]
    counts = {f"read {name}": replicate_tracks(name) for name in datasets}
    return counts | {f"density {name}": track_parts(name, "density") for name in on_genome}


def compared_files(comparison):
    files = named_counts_and_masks(PLAN.compared(comparison))
    for name in PLAN.compared(comparison):
        numbers = PLAN.replicate_numbers(name) if name in PLAN.molecules else []
        files[f"molecules {name}"] = [f"{WORK}/molecules/{name}/{n}.npz" for n in numbers]
    return files


def are_enriched(wildcards):
    return [PLAN.entries[name]["enriched"] for name in PLAN.compared(wildcards.comparison)]


wildcard_constraints:
    dataset=one_of(PLAN.on_genome),
    comparison=one_of(PLAN.comparisons),
    sites=one_of(PLAN.sites),
    model=one_of([*PLAN.trainers, *PLAN.saved]),
    track=one_of([*PLAN.maps, *PLAN.trainers, *PLAN.saved]),
    region=one_of(PLAN.regions),
    group=r"\d+",
