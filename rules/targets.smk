# What a whole run makes, and the parts of it that can be asked for by name.
#
# Needs: the results of all stages. Figures are not listed here, since each adds itself to FIGURES.
# Makes: no file of its own
#
# Which steps a run takes can depend on the maps' depth, which is known only once they are read.
# So a later rule calls these functions, in its input and its params, and keeps no list of them:
#   all_results(wildcards)     every file of a whole run but index.html
#   shown_tables(wildcards)    the tables of index.html, each with its section, heading and path
#   skipped_steps(wildcards)   a sentence for each step that is left out, which says why
#   steps()                    what is made: see workflow/steps.py

from nucmech.workflow.pages import index_tables
from nucmech.workflow.steps import Steps

RECORD = f"{RESULTS}/run.json"
DATA_CLAIMS = [f"{RESULTS}/tables/claims.tsv"] if PLAN.has_datasets else []
THEORY_CLAIMS = ["results/theory/tables/claims.tsv"] if PLAN.takes_step("theory") else []
CALLS = expand(rules.call_nucleosomes.output, dataset=PLAN.datasets)
if PLAN.has_genes:
    CALLS += expand(rules.describe_genes.output, dataset=PLAN.datasets)
MOLECULE_TRACKS = expand(rules.export_molecules.output, dataset=PLAN.molecules)


def steps():
    return Steps(PLAN)


def exported(tracks, *quantities):
    return [f"{RESULTS}/tracks/{track}.{kind}.bw" for track in tracks for kind in quantities]


def results_of(taken):
    # A model that was fitted to a map is scored against it. The others are there to predict.
    predicting = [name for name in taken.models if name in PLAN.saved or not PLAN.has_datasets]
    files = [
        *FIGURES.drawn(taken),
        *exported(PLAN.datasets + taken.models, "occupancy"),
        *exported(taken.energies, "energy", "energy_phi"),
        *exported(predicting, "dyad_probability", "energy"),
        *expand(rules.place_nucleosomes.output, model=predicting),
        *expand(rules.compare_energies.output, comparison=taken.differences),
        *CALLS,
        *MOLECULE_TRACKS,
        *THEORY_CLAIMS,
        RECORD,
    ]
    if taken.paper:
        files += DATA_CLAIMS
    if PLAN.has_genes and taken.models:
        files.append(f"{RESULTS}/tables/metagene.tsv")
    if taken.scores or THEORY_CLAIMS:
        files.append(f"{RESULTS}/tables.html")
    return files


def all_results(wildcards):
    return results_of(steps())


def shown_tables(wildcards):
    return index_tables(PLAN, steps())


def skipped_steps(wildcards):
    return steps().skipped


EVERYTHING = results_of(steps())


rule paper:
    """The paper's figures and claims, and nothing else."""
    input:
        FIGURES.files("Paper"),
        DATA_CLAIMS,
        THEORY_CLAIMS,
        RECORD,


rule theory:
    """Figures 2 to 7, which need no data."""
    input:
        rules.plot_theory.output,
        "results/theory/tables/claims.tsv",


rule quality:
    """Each data set's quality page: a quick first look at new data."""
    input:
        FIGURES.files("Data quality"),
        RECORD,


rule energies:
    """Each data set's one-body energies, with and without Phi."""
    input:
        exported(PLAN.datasets, "energy", "energy_phi"),
        RECORD,


rule interactions:
    """Phi estimated from each data set, three ways."""
    input:
        expand(rules.plot_phi.output, dataset=PLAN.datasets),
        RECORD,


rule models:
    """Every model's parameter file."""
    input:
        expand(f"{RESULTS}/models/{{model}}.json", model=PLAN.models),
        RECORD,


rule nucleosomes:
    """Each data set's calls and table of genes, and the figures around sites."""
    input:
        CALLS,
        FIGURES.files("Nucleosomes"),
        RECORD,


rule comparisons:
    """The tables, track and figure of each entry of `compare`."""
    input:
        FIGURES.files("Comparisons"),
        expand(rules.compare_energies.output, comparison=PLAN.comparisons),
        RECORD,


rule molecules:
    """Phi, tracks and the figure of each data set of single molecules."""
    input:
        FIGURES.files("Single molecules"),
        MOLECULE_TRACKS,
        RECORD,
