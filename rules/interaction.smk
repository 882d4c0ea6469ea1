# The neighbour interaction Phi, estimated three ways on each data set's training chromosomes.

PHI_METHODS = ("correlation", "maxima", "fit")


rule apply_ansatz:
    """Estimate Phi by the paper's ansatz, from the map's stand-in for g or from its maxima."""
    input:
        replicates=lambda w: replicates(w.dataset),
        density=parts("{dataset}", "density"),
        genome=GENOME,
    output:
        table=result("tables/phi/{dataset}.{method}.tsv"),
    log:
        log("apply_ansatz/{dataset}.{method}"),
    benchmark:
        timing("apply_ansatz/{dataset}.{method}")
    wildcard_constraints:
        method="correlation|maxima",
    localrule: is_brief("estimate_phi")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("estimate_phi"),
    params:
        signal=lambda w: PLAN.maps[w.dataset]["signal"],
        settings=typed(PhiEstimate, config["phi"]["estimate"]),
        holdout=config["holdout"],
        footprint=FOOTPRINT,
        code=code("interaction/apply_ansatz"),
    script:
        "../scripts/interaction/apply_ansatz.py"


rule fit_phi:
    """Test whether the raw counts support a damped cosine, and fit its size."""
    input:
        replicates=lambda w: replicates(w.dataset),
        density=parts("{dataset}", "density"),
        genome=GENOME,
    output:
        table=result("tables/phi/{dataset}.fit.tsv"),
        parameters=result("tables/phi/{dataset}.parameters.tsv"),
    log:
        log("fit_phi/{dataset}"),
    benchmark:
        timing("fit_phi/{dataset}")
    localrule: is_brief("estimate_phi")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("estimate_phi"),
    params:
        signal=lambda w: PLAN.maps[w.dataset]["signal"],
        settings=typed(PhiEstimate, config["phi"]["estimate"]),
        holdout=config["holdout"],
        footprint=FOOTPRINT,
        code=code("interaction/fit_phi"),
    script:
        "../scripts/interaction/fit_phi.py"


rule plot_phi:
    """Draw each of a data set's estimates."""
    input:
        **{method: result(f"tables/phi/{{dataset}}.{method}.tsv") for method in PHI_METHODS},
        parameters=rules.fit_phi.output.parameters,
    output:
        **{
            method: figure(
                result(f"figures/phi/{{dataset}}.{method}"),
                f"phi_{method}",
                "Interactions",
                item=f"{{dataset}}: {method}",
            )
            for method in PHI_METHODS
        },
    log:
        log("plot_phi/{dataset}"),
    benchmark:
        timing("plot_phi/{dataset}")
    localrule: is_brief("figure")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **needs("figure"),
    params:
        label=lambda w: PLAN.label(w.dataset),
        code=code("interaction/plot_phi"),
    script:
        "../scripts/interaction/plot_phi.py"
