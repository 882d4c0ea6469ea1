# The paper's figures of data (1 and 8 to 10), and its claims about them.

PAPER_MODELS = PLAN.among("words", "barriers")
WITHOUT_PHI = [model for model in PAPER_MODELS if not has(model, "phi")]


rule average_over_genes:
    """Average one track around the TSS and the TTS."""
    input:
        occupancy=parts("{track}", "occupancy"),
        genes=GENES,
    output:
        table=work("metagenes/{track}.tsv"),
    log:
        log("average_over_genes/{track}"),
    benchmark:
        timing("average_over_genes/{track}")
    localrule: is_brief("whole_genome")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("whole_genome"),
    params:
        code=code("paper/average_over_genes"),
    script:
        "../scripts/paper/average_over_genes.py"


rule gather_metagenes:
    """Put all tracks' metagenes in one table."""
    input:
        metagenes(PLAN.datasets + PLAN.models),
    output:
        result("tables/metagene.tsv"),
    log:
        log("gather_metagenes"),
    benchmark:
        timing("gather_metagenes")
    localrule: True
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("light"),
    params:
        code=code("paper/gather_metagenes"),
    script:
        "../scripts/paper/gather_metagenes.py"


rule plot_metagenes:
    """Figure 8: average occupancy around the TSS and the TTS."""
    input:
        metagenes=metagenes(PLAN.datasets + PAPER_MODELS),
    output:
        figure(result("figures/fig08_metagenes"), "fig08", "Paper", item="Figure 08"),
    log:
        log("plot_metagenes"),
    benchmark:
        timing("plot_metagenes")
    localrule: is_brief("figure")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **needs("figure"),
    params:
        rows=PLAN.metagene_rows(),
        labels=PLAN.labels(PLAN.datasets + PAPER_MODELS),
        title=TITLE,
        code=code("paper/plot_metagenes"),
    script:
        "../scripts/paper/plot_metagenes.py"


rule tabulate_barriers:
    """Write out the barrier models' landscapes around a lone gene, for Figure 9."""
    input:
        models=list(map(model_file, PLAN.among("barriers"))),
    output:
        table=result("tables/barriers.tsv"),
    log:
        log("tabulate_barriers"),
    benchmark:
        timing("tabulate_barriers")
    localrule: True
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("light"),
    params:
        code=code("paper/tabulate_barriers"),
    script:
        "../scripts/paper/tabulate_barriers.py"


rule plot_barriers:
    """Figure 9: the barrier models' one-body energies."""
    input:
        table=result("tables/barriers.tsv"),
    output:
        figure(result("figures/fig09_barriers"), "fig09", "Paper", item="Figure 09"),
    log:
        log("plot_barriers"),
    benchmark:
        timing("plot_barriers")
    localrule: is_brief("figure")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **needs("figure"),
    params:
        title=TITLE,
        code=code("paper/plot_barriers"),
    script:
        "../scripts/paper/plot_barriers.py"


rule sample_around_tss:
    """Draw configurations of the minimal model around a lone TSS, for Figure 1."""
    input:
        model=model_file("minimal"),
    output:
        table=result("tables/configurations.tsv"),
    log:
        log("sample_around_tss"),
    benchmark:
        timing("sample_around_tss")
    localrule: is_brief("light")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("light"),
    params:
        code=code("paper/sample_around_tss"),
    script:
        "../scripts/paper/sample_around_tss.py"


if PLAN.datasets:

    rule plot_configurations:
        """Figure 1: nucleosomes near a TSS, over the average occupancy."""
        input:
            configurations=result("tables/configurations.tsv"),
            metagene=work(f"metagenes/{PLAN.reference}.tsv"),
        output:
            figure(result("figures/fig01_tss_configuration"), "fig01", "Paper", item="Figure 01"),
        log:
            log("plot_configurations"),
        benchmark:
            timing("plot_configurations")
        localrule: is_brief("figure")
        conda:
            "../envs/plot.yaml"
        threads: 1
        resources:
            **needs("figure"),
        params:
            label=PLAN.label(PLAN.reference),
            title=TITLE,
            code=code("paper/plot_configurations"),
        script:
            "../scripts/paper/plot_configurations.py"

    rule tabulate_heat_maps:
        """Sort each gene's relative occupancy by variance, for Figure 10."""
        input:
            **occupancies([PLAN.reference, *WITHOUT_PHI]),
            genes=GENES,
        output:
            table=result("tables/heat_maps.tsv"),
        log:
            log("tabulate_heat_maps"),
        benchmark:
            timing("tabulate_heat_maps")
        localrule: is_brief("whole_genome")
        conda:
            "../envs/compute.yaml"
        threads: 1
        resources:
            **needs("whole_genome"),
        params:
            tracks=[PLAN.reference, *WITHOUT_PHI],
            code=code("paper/tabulate_heat_maps"),
        script:
            "../scripts/paper/tabulate_heat_maps.py"

    rule plot_heat_maps:
        """Figure 10: each gene's occupancy around its TSS and TTS."""
        input:
            table=result("tables/heat_maps.tsv"),
        output:
            figure(result("figures/fig10_heat_maps"), "fig10", "Paper", item="Figure 10"),
        log:
            log("plot_heat_maps"),
        benchmark:
            timing("plot_heat_maps")
        localrule: is_brief("figure")
        conda:
            "../envs/plot.yaml"
        threads: 1
        resources:
            **needs("figure"),
        params:
            labels=PLAN.labels(PLAN.datasets + PAPER_MODELS),
            title=TITLE,
            code=code("paper/plot_heat_maps"),
        script:
            "../scripts/paper/plot_heat_maps.py"

    rule check_claims:
        """Put each number that the paper states for Figures 1 and 8 to 10 beside ours."""
        input:
            **occupancies([PLAN.reference, *PAPER_MODELS]),
            models=list(map(model_file, PAPER_MODELS)),
            metagenes=metagenes(PLAN.datasets) if PLAN.has_genes else [],
            genome=GENOME,
            genes=GENES,
        output:
            table=result("tables/claims.tsv"),
        log:
            log("check_claims"),
        benchmark:
            timing("check_claims")
        localrule: is_brief("whole_genome")
        conda:
            "../envs/compute.yaml"
        threads: 1
        resources:
            **needs("whole_genome"),
        params:
            reference=PLAN.reference,
            conditions=PLAN.conditions,
            simulated=PLAN.simulated,
            code=code("paper/check_claims"),
        script:
            "../scripts/paper/check_claims.py"
