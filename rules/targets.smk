# What a whole run makes, and the parts of it that can be asked for by name.
#
# Needs: the results of all stages. Figures are not listed here, since each adds itself to FIGURES.
# Makes: no file of its own

import math

# What is made at any depth need not wait for the checkpoint.
IF_DEEP = set(results_of(CHOICE.with_every_depth(math.inf)))
IF_EMPTY = results_of(CHOICE.with_every_depth(0, covered_bp=math.inf))
DEPTHS = [CHOICE.depths_file] if CHOICE.is_open else []
EVERYTHING = [*(file for file in IF_EMPTY if file in IF_DEEP), *DEPTHS, all_results]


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
        energy_differences,
        RECORD,


rule molecules:
    """Phi, tracks and the figure of each data set of single molecules."""
    input:
        FIGURES.files("Single molecules"),
        MOLECULE_TRACKS,
        RECORD,
