# Figures 2 to 7. They need no data, so all runs in a folder share them.

THEORY_FIGURES = {
    "sketch": "fig02_toy_configuration",
    "ansatz": "fig03_pair_distribution",
    "model_system": "fig04_model_system",
    "barrier": "fig05_barrier",
    "well": "fig06_well",
    "asymmetric": "fig07_asymmetric_barrier",
}
THEORY_TABLES = {key: f"results/theory/tables/{name}.tsv" for key, name in THEORY_FIGURES.items()}


rule compute_theory:
    """Solve the paper's model systems, and put its claims about them beside the results."""
    output:
        **THEORY_TABLES,
        claims="results/theory/tables/claims.tsv",
    log:
        "results/theory/logs/compute_theory.log",
    benchmark:
        "results/theory/benchmarks/compute_theory.tsv"
    localrule: is_brief("theory")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("theory"),
    params:
        theory=typed(Theory, config["theory"]),
        code=code("theory/compute_theory"),
    script:
        "../scripts/theory/compute_theory.py"


rule plot_theory:
    """Draw Figures 2 to 7."""
    input:
        **THEORY_TABLES,
    output:
        **{
            key: figure(
                f"results/theory/figures/{name}", name[:5], "Paper", item=f"Figure {name[3:5]}"
            )
            for key, name in THEORY_FIGURES.items()
        },
    log:
        "results/theory/logs/plot_theory.log",
    benchmark:
        "results/theory/benchmarks/plot_theory.tsv"
    localrule: is_brief("figure")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **needs("figure"),
    params:
        code=code("theory/plot_theory"),
    script:
        "../scripts/theory/plot_theory.py"
