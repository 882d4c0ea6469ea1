# Which files a whole run makes.
#
# Needs: {RESULTS}/depths.json of summary.smk, unless the config settles the steps
# Makes: no file of its own
#
# The steps can depend on the maps' depth, which is known only once they are read. So a rule calls
# these functions, in its input and its params, and keeps no list of what they give:
#   all_results(wildcards)     every file of a whole run but index.html
#   shown_tables(wildcards)    the tables of index.html, each with its section, heading and path
#   skipped_steps(wildcards)   a sentence for each step that is left out, which says why
#   steps()                    what is made: see workflow/steps.py

from nucmech.workflow.checkpoint import StepChoice
from nucmech.workflow.pages import index_tables
from nucmech.workflow.steps import DIFFERENCES

CHOICE = StepChoice(PLAN, workflow, HOST, lambda: checkpoints.gather_depths.get())
steps = CHOICE.steps

RECORD = f"{RESULTS}/run.json"
DATA_CLAIMS = [f"{RESULTS}/tables/claims.tsv"] if PLAN.has_datasets else []
THEORY_CLAIMS = ["results/theory/tables/claims.tsv"] if PLAN.takes_step("theory") else []
CALLS = expand(rules.call_nucleosomes.output, dataset=PLAN.datasets)
if PLAN.has_genes:
    CALLS += expand(rules.describe_genes.output, dataset=PLAN.datasets)
MOLECULE_TRACKS = expand(rules.export_molecules.output, dataset=PLAN.molecules)


def scored_models():
    """Those of a whole run. If that scores none, the scores were asked for by name."""
    return steps().models if steps().scores else PLAN.models


def judged_maps():
    """Likewise for the paper's claims. Each claim that rests on a map needs genes."""
    if steps().paper or not PLAN.has_genes:
        return steps().judged
    return [name for name, entry in PLAN.maps.items() if not entry["enriched"]]


def exported(tracks, *quantities):
    return [f"{RESULTS}/tracks/{track}.{kind}.bw" for track in tracks for kind in quantities]


def results_of(taken):
    # A model that was fitted to a map is scored against it. The others are there to predict.
    predicting = [name for name in taken.models if name in PLAN.saved or not PLAN.has_datasets]
    files = [
        *FIGURES.drawn(taken),
        *exported(taken.occupancies + taken.models, "occupancy"),
        *exported(taken.dyads, "dyads"),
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
    CHOICE.tell(steps().skipped)
    return results_of(steps())


def shown_tables(wildcards):
    return index_tables(PLAN, steps())


def skipped_steps(wildcards):
    return steps().skipped


def energy_differences(wildcards):
    CHOICE.tell(line for line in steps().skipped if line.startswith(DIFFERENCES.makes))
    return expand(rules.compare_energies.output, comparison=steps().differences)
