# The named targets.

WITH_GENES = FITTED and PLAN.has_genes

PAPER = [
    *(rules.check_claims.output if FITTED else []),
    *([*rules.plot_metagenes.output, *rules.plot_heat_maps.output] if WITH_GENES else []),
    *([*rules.plot_configurations.output, *rules.plot_barriers.output] if WITH_BARRIERS else []),
]
THEORY = [*rules.plot_theory.output, rules.compute_theory.output.claims]
QUALITY = expand(rules.plot_quality.output, dataset=PLAN.maps)
INTERACTIONS = expand(rules.plot_phi.output, dataset=PLAN.datasets)
LEARNED = expand(rules.plot_learned.output, model=FITTED_LEARNED)
ENERGIES = expand(
    result("tracks/{name}.{quantity}.bw"), name=PLAN.datasets, quantity=["energy", "energy_phi"]
)
PREDICTIONS = expand(
    [
        result("tracks/{name}.occupancy.bw"),
        result("tracks/{name}.dyad_probability.bw"),
        result("tracks/{name}.energy.bw"),
        result("tables/{name}.nucleosomes.bed"),
    ],
    name=[*PLAN.saved, *([] if FITTED else PLAN.trainers)],
)
ON_REQUEST = expand(rules.plot_learned.output, model=PLAN.among("network", "rotation"))
CALLS = [
    *expand(rules.call_nucleosomes.output, dataset=PLAN.datasets),
    *expand(rules.describe_genes.output, dataset=PLAN.datasets if PLAN.has_genes else []),
    *expand(rules.plot_fragments.output, dataset=PLAN.paired),
]
SITES = expand(rules.plot_sites.output, sites=PLAN.sites)
COMPARISONS = expand(
    [*rules.plot_comparison.output, *rules.compare_energies.output], comparison=PLAN.comparisons
)
MOLECULES = expand(
    [*rules.plot_molecules.output, *rules.export_molecules.output], dataset=PLAN.molecules
)
STEPS = {"theory": THEORY, "interactions": INTERACTIONS, "energies": ENERGIES, "learned": LEARNED}
EVERYTHING = [
    *PAPER,
    *QUALITY,
    *PREDICTIONS,
    *ON_REQUEST,
    *CALLS,
    *SITES,
    *COMPARISONS,
    *MOLECULES,
    *(path for step, paths in STEPS.items() if FITTED and config["steps"][step] for path in paths),
    *expand(result("tracks/{name}.occupancy.bw"), name=PLAN.datasets + PLAN.models),
    *expand(rules.plot_region.output, region=PLAN.regions),
    *([*rules.plot_words.output, *rules.plot_scores.output] if FITTED else []),
    *(rules.gather_metagenes.output if PLAN.has_genes else []),
    *([result("tables.html")] if FITTED else []),
    RECORD,
]


onstart:
    start_run([result(""), *(["results/theory/"] if WITH_THEORY else [])])


rule paper:
    """The paper's figures and claims, and nothing else."""
    input:
        PAPER,
        THEORY if WITH_THEORY else [],
        RECORD,


rule theory:
    """Figures 2 to 7, which need no data."""
    input:
        THEORY,


rule quality:
    """Each data set's quality page: a quick first look at new data."""
    input:
        QUALITY,
        RECORD,


rule energies:
    """Each data set's one-body energies, with and without Phi."""
    input:
        ENERGIES,
        RECORD,


rule interactions:
    """Phi estimated from each data set, three ways."""
    input:
        INTERACTIONS,
        RECORD,


rule models:
    """Every model's parameter file."""
    input:
        list(map(model_file, PLAN.models)),
        RECORD,


rule nucleosomes:
    """Each data set's calls and table of genes, and the figures around sites."""
    input:
        CALLS,
        SITES,
        RECORD,


rule comparisons:
    """The tables, track and figure of each entry of `compare`."""
    input:
        COMPARISONS,
        RECORD,


rule molecules:
    """Phi, tracks and the figure of each data set of single molecules."""
    input:
        MOLECULES,
        RECORD,
