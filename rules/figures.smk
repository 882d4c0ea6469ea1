# Figures of the data and models. Each reads tables alone, so restyling recomputes nothing.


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
        conda:
            "../envs/plot.yaml"
        threads: 1
        resources:
            **needs("figure"),
        params:
            label=PLAN.label(PLAN.reference),
            title=TITLE,
            code=code("plot_configurations"),
        script:
            "../scripts/plot_configurations.py"


rule plot_metagenes:
    """Figure 8: average occupancy around the TSS and the TTS."""
    input:
        metagenes=metagenes(PLAN.datasets + PLAN.among(PAPER_MODELS)),
    output:
        figure(result("figures/fig08_metagenes"), "fig08", "Paper", item="Figure 08"),
    log:
        log("plot_metagenes"),
    benchmark:
        timing("plot_metagenes")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **needs("figure"),
    params:
        rows=PLAN.metagene_rows(),
        labels=PLAN.labels(PLAN.datasets + PLAN.among(PAPER_MODELS)),
        title=TITLE,
        code=code("plot_metagenes"),
    script:
        "../scripts/plot_metagenes.py"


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
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **needs("figure"),
    params:
        title=TITLE,
        code=code("plot_barriers"),
    script:
        "../scripts/plot_barriers.py"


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
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **needs("figure"),
    params:
        labels=PLAN.labels(PLAN.datasets + PLAN.among(PAPER_MODELS)),
        title=TITLE,
        code=code("plot_heat_maps"),
    script:
        "../scripts/plot_heat_maps.py"


rule plot_words:
    """Draw the sequence model's word energies."""
    input:
        table=result("tables/sequence_words.tsv"),
    output:
        figure(
            result("figures/sequence_words"),
            "sequence_words",
            "Models",
            item="sequence: word energies",
        ),
    log:
        log("plot_words"),
    benchmark:
        timing("plot_words")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **needs("figure"),
    params:
        labels=PLAN.labels(PLAN.among(["sequence"])),
        title=TITLE,
        code=code("plot_words"),
    script:
        "../scripts/plot_words.py"


rule plot_scores:
    """Compare all models' scores."""
    input:
        table=result("tables/scores.tsv"),
    output:
        figure(result("figures/scores"), "scores", "Models", item="scores"),
    log:
        log("plot_scores"),
    benchmark:
        timing("plot_scores")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **needs("figure"),
    params:
        labels=PLAN.labels([*PLAN.maps, *PLAN.models]),
        title=TITLE,
        code=code("plot_scores"),
    script:
        "../scripts/plot_scores.py"


rule plot_region:
    """Draw data, models and genes in one region, as a genome browser would."""
    input:
        table=rules.tabulate_region.output.table,
        genes=rules.tabulate_region.output.genes,
    output:
        figure(result("figures/regions/{region}"), "region", "Regions", item="{region}"),
    log:
        log("plot_region/{region}"),
    benchmark:
        timing("plot_region/{region}")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **needs("figure"),
    params:
        labels=PLAN.labels(PLAN.datasets + PLAN.models),
        title=TITLE,
        code=code("plot_region"),
    script:
        "../scripts/plot_region.py"
