# Draw the paper's figures of data (1 and 8 to 10), and check its claims about them.
#
# Needs: {WORK}/tracks/{track}/occupancy/ of the maps and models
#        {RESULTS}/models/{model}.json, and {WORK}/genes.json
# Makes: {RESULTS}/figures/fig01, fig08, fig09 and fig10, and their tables
#        {RESULTS}/tables/metagene.tsv and claims.tsv

from nucmech.catalogue import has

PAPER_MODELS = PLAN.among("words", "barriers")
WITHOUT_PHI = [model for model in PAPER_MODELS if not has(model, "phi")]


rule average_over_genes:
    """Average one track around the TSS and the TTS."""
    input:
        occupancy=track_parts("{track}", "occupancy"),
        genes=GENES,
    output:
        table=f"{WORK}/metagenes/{{track}}.tsv",
    log:
        f"{RESULTS}/logs/average_over_genes/{{track}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/average_over_genes/{{track}}.tsv"
    localrule: COST.is_brief("whole_genome")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **COST.resources("whole_genome"),
    params:
        code=code_digest("paper/average_over_genes"),
    script:
        "../scripts/paper/average_over_genes.py"


rule gather_metagenes:
    """Put all tracks' metagenes in one table."""
    input:
        lambda w: expand(f"{WORK}/metagenes/{{track}}.tsv", track=PLAN.datasets + steps().models),
    output:
        f"{RESULTS}/tables/metagene.tsv",
    log:
        f"{RESULTS}/logs/gather_metagenes.log",
    benchmark:
        f"{RESULTS}/benchmarks/gather_metagenes.tsv"
    localrule: True
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **COST.resources("light"),
    params:
        code=code_digest("paper/gather_metagenes"),
    script:
        "../scripts/paper/gather_metagenes.py"


rule plot_metagenes:
    """Figure 8: average occupancy around the TSS and the TTS."""
    input:
        metagenes=expand(f"{WORK}/metagenes/{{track}}.tsv", track=PLAN.datasets + PAPER_MODELS),
    output:
        FIGURES.add(
            f"{RESULTS}/figures/fig08_metagenes",
            caption="fig08",
            section="Paper",
            label="Figure 08",
            when=PLAN.has_datasets and PLAN.has_genes,
        ),
    log:
        f"{RESULTS}/logs/plot_metagenes.log",
    benchmark:
        f"{RESULTS}/benchmarks/plot_metagenes.tsv"
    localrule: COST.is_brief("figure")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **COST.resources("figure"),
    params:
        rows=PLAN.metagene_rows(),
        labels=PLAN.labels(PLAN.datasets + PAPER_MODELS),
        title=PLAN.title,
        code=code_digest("paper/plot_metagenes"),
    script:
        "../scripts/paper/plot_metagenes.py"


rule tabulate_barriers:
    """Write out the barrier models' landscapes around a lone gene, for Figure 9."""
    input:
        models=expand(f"{RESULTS}/models/{{model}}.json", model=PLAN.among("barriers")),
    output:
        table=f"{RESULTS}/tables/barriers.tsv",
    log:
        f"{RESULTS}/logs/tabulate_barriers.log",
    benchmark:
        f"{RESULTS}/benchmarks/tabulate_barriers.tsv"
    localrule: True
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **COST.resources("light"),
    params:
        code=code_digest("paper/tabulate_barriers"),
    script:
        "../scripts/paper/tabulate_barriers.py"


rule plot_barriers:
    """Figure 9: the barrier models' one-body energies."""
    input:
        table=f"{RESULTS}/tables/barriers.tsv",
    output:
        FIGURES.add(
            f"{RESULTS}/figures/fig09_barriers",
            caption="fig09",
            section="Paper",
            label="Figure 09",
            when=PLAN.has_barriers,
        ),
    log:
        f"{RESULTS}/logs/plot_barriers.log",
    benchmark:
        f"{RESULTS}/benchmarks/plot_barriers.tsv"
    localrule: COST.is_brief("figure")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **COST.resources("figure"),
    params:
        title=PLAN.title,
        code=code_digest("paper/plot_barriers"),
    script:
        "../scripts/paper/plot_barriers.py"


rule sample_around_tss:
    """Draw configurations of the minimal model around a lone TSS, for Figure 1."""
    input:
        model=f"{RESULTS}/models/minimal.json",
    output:
        table=f"{RESULTS}/tables/configurations.tsv",
    log:
        f"{RESULTS}/logs/sample_around_tss.log",
    benchmark:
        f"{RESULTS}/benchmarks/sample_around_tss.tsv"
    localrule: COST.is_brief("light")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **COST.resources("light"),
    params:
        code=code_digest("paper/sample_around_tss"),
    script:
        "../scripts/paper/sample_around_tss.py"


if PLAN.has_datasets:

    rule plot_configurations:
        """Figure 1: nucleosomes near a TSS, over the average occupancy."""
        input:
            configurations=f"{RESULTS}/tables/configurations.tsv",
            metagene=f"{WORK}/metagenes/{PLAN.reference}.tsv",
        output:
            FIGURES.add(
                f"{RESULTS}/figures/fig01_tss_configuration",
                caption="fig01",
                section="Paper",
                label="Figure 01",
                when=PLAN.has_barriers,
            ),
        log:
            f"{RESULTS}/logs/plot_configurations.log",
        benchmark:
            f"{RESULTS}/benchmarks/plot_configurations.tsv"
        localrule: COST.is_brief("figure")
        conda:
            "../envs/plot.yaml"
        threads: 1
        resources:
            **COST.resources("figure"),
        params:
            label=PLAN.label(PLAN.reference),
            title=PLAN.title,
            code=code_digest("paper/plot_configurations"),
        script:
            "../scripts/paper/plot_configurations.py"

    rule tabulate_heat_maps:
        """Sort each gene's relative occupancy by variance, for Figure 10."""
        input:
            **named_occupancies([PLAN.reference, *WITHOUT_PHI]),
            genes=GENES,
        output:
            table=f"{RESULTS}/tables/heat_maps.tsv",
        log:
            f"{RESULTS}/logs/tabulate_heat_maps.log",
        benchmark:
            f"{RESULTS}/benchmarks/tabulate_heat_maps.tsv"
        localrule: COST.is_brief("whole_genome")
        conda:
            "../envs/compute.yaml"
        threads: 1
        resources:
            **COST.resources("whole_genome"),
        params:
            tracks=[PLAN.reference, *WITHOUT_PHI],
            code=code_digest("paper/tabulate_heat_maps"),
        script:
            "../scripts/paper/tabulate_heat_maps.py"

    rule plot_heat_maps:
        """Figure 10: each gene's occupancy around its TSS and TTS."""
        input:
            table=f"{RESULTS}/tables/heat_maps.tsv",
        output:
            FIGURES.add(
                f"{RESULTS}/figures/fig10_heat_maps",
                caption="fig10",
                section="Paper",
                label="Figure 10",
                when=PLAN.has_genes,
            ),
        log:
            f"{RESULTS}/logs/plot_heat_maps.log",
        benchmark:
            f"{RESULTS}/benchmarks/plot_heat_maps.tsv"
        localrule: COST.is_brief("figure")
        conda:
            "../envs/plot.yaml"
        threads: 1
        resources:
            **COST.resources("figure"),
        params:
            labels=PLAN.labels(PLAN.datasets + PAPER_MODELS),
            title=PLAN.title,
            code=code_digest("paper/plot_heat_maps"),
        script:
            "../scripts/paper/plot_heat_maps.py"

    rule judge_map:
        """Judge the paper's claims on one map, with barriers that are fitted to that map."""
        input:
            occupancy=track_parts("{dataset}", "occupancy"),
            fitted=lambda w: expand(
                f"{RESULTS}/models/{{model}}.json", model=PLAN.barrier_models_of(w.dataset)
            ),
            sequence_model=f"{RESULTS}/models/sequence.json",
            phi=lambda w: (
                FILES.phi_table("models", PLAN.trainers.get("minimal_phi", PLAN.reference))
                if PLAN.barrier_fits_for_claims(w.dataset)
                else []
            ),
            genome=GENOME,
            genes=GENES,
        output:
            table=f"{WORK}/claims/{{dataset}}.tsv",
        log:
            f"{RESULTS}/logs/judge_map/{{dataset}}.log",
        benchmark:
            f"{RESULTS}/benchmarks/judge_map/{{dataset}}.tsv"
        localrule: COST.is_brief("compare_at_genes")
        conda:
            "../envs/compute.yaml"
        threads: 1
        resources:
            **COST.resources("compare_at_genes"),
        params:
            condition=lambda w: PLAN.conditions[w.dataset],
            settings=lambda w: PLAN.barrier_fits_for_claims(w.dataset),
            formula=PLAN.formula,
            footprint=config["footprint"],
            simulated=PLAN.simulated,
            stamps=FILES.stamps(config["phi"]["table"]),
            code=code_digest("paper/judge_map"),
        script:
            "../scripts/paper/judge_map.py"

    rule check_claims:
        """Put each number that the paper states for Figures 1 and 8 to 10 beside ours."""
        input:
            **named_occupancies([PLAN.reference, "sequence"]),
            models=expand(f"{RESULTS}/models/{{model}}.json", model=PAPER_MODELS),
            by_map=lambda w: expand(f"{WORK}/claims/{{dataset}}.tsv", dataset=judged_maps()),
            genome=GENOME,
            genes=GENES,
        output:
            table=f"{RESULTS}/tables/claims.tsv",
        log:
            f"{RESULTS}/logs/check_claims.log",
        benchmark:
            f"{RESULTS}/benchmarks/check_claims.tsv"
        localrule: COST.is_brief("whole_genome")
        conda:
            "../envs/compute.yaml"
        threads: 1
        resources:
            **COST.resources("whole_genome"),
        params:
            reference=PLAN.reference,
            simulated=PLAN.simulated,
            code=code_digest("paper/check_claims"),
        script:
            "../scripts/paper/check_claims.py"
