# The numbers behind the figures, the scores, and the paper's claims.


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
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("whole_genome"),
    params:
        code=code("average_over_genes"),
    script:
        "../scripts/average_over_genes.py"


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
        code=code("join_tables"),
    script:
        "../scripts/join_tables.py"


if PLAN.datasets:

    rule tabulate_heat_maps:
        """Sort each gene's relative occupancy by variance, for Figure 10."""
        input:
            **occupancies([PLAN.reference, *PLAN.among(["sequence", "minimal", "combined"])]),
            genes=GENES,
        output:
            table=result("tables/heat_maps.tsv"),
        log:
            log("tabulate_heat_maps"),
        benchmark:
            timing("tabulate_heat_maps")
        conda:
            "../envs/compute.yaml"
        threads: 1
        resources:
            **needs("whole_genome"),
        params:
            tracks=[PLAN.reference, *PLAN.among(["sequence", "minimal", "combined"])],
            code=code("tabulate_heat_maps"),
        script:
            "../scripts/tabulate_heat_maps.py"


rule tabulate_barriers:
    """Write out the barrier models' landscapes around a lone gene, for Figure 9."""
    input:
        models=map(model_file, BARRIER_MODELS),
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
        code=code("tabulate_barriers"),
    script:
        "../scripts/tabulate_barriers.py"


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
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("light"),
    params:
        code=code("sample_around_tss"),
    script:
        "../scripts/sample_around_tss.py"


rule tabulate_words:
    """List the sequence model's word energies."""
    input:
        model=model_file("sequence"),
    output:
        table=result("tables/sequence_words.tsv"),
    log:
        log("tabulate_words"),
    benchmark:
        timing("tabulate_words")
    localrule: True
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("light"),
    params:
        code=code("tabulate_words"),
    script:
        "../scripts/tabulate_words.py"


rule tabulate_region:
    """Cut one region out of every track, with its genes."""
    input:
        **occupancies(PLAN.datasets + PLAN.models),
        genes=GENES,
    output:
        table=result("tables/regions/{region}.tsv"),
        genes=result("tables/regions/{region}.genes.tsv"),
    log:
        log("tabulate_region/{region}"),
    benchmark:
        timing("tabulate_region/{region}")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("light"),
    params:
        region=lambda w: PLAN.regions[w.region],
        tracks=PLAN.datasets + PLAN.models,
        code=code("tabulate_region"),
    script:
        "../scripts/tabulate_region.py"


rule score_models:
    """Compare every model with every map, on the held-out chromosomes."""
    input:
        **occupancies([*PLAN.maps, *PLAN.models]),
        **{f"read {name}": replicates(name) for name in PLAN.maps},
        genes=GENES,
    output:
        table=result("tables/scores.tsv"),
        by_chromosome=result("tables/scores_by_chromosome.tsv"),
    log:
        log("score_models"),
    benchmark:
        timing("score_models")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("whole_genome"),
    params:
        signals={name: entry["signal"] for name, entry in PLAN.maps.items()},
        models=PLAN.models,
        holdout=config["holdout"],
        footprint=FOOTPRINT,
        code=code("score_models"),
    script:
        "../scripts/score_models.py"


if PLAN.datasets:

    rule check_claims:
        """Put each number that the paper states for Figures 1 and 8 to 10 beside ours."""
        input:
            **occupancies([PLAN.reference, *PLAN.among(PAPER_MODELS)]),
            models=map(model_file, PLAN.among(PAPER_MODELS)),
            metagenes=metagenes(PLAN.datasets) if PLAN.has_genes else [],
            genome=GENOME,
            genes=GENES,
        output:
            table=result("tables/claims.tsv"),
        log:
            log("check_claims"),
        benchmark:
            timing("check_claims")
        conda:
            "../envs/compute.yaml"
        threads: 1
        resources:
            **needs("whole_genome"),
        params:
            reference=PLAN.reference,
            conditions={name: PLAN.maps[name]["condition"] for name in PLAN.datasets},
            simulated=PLAN.simulated,
            code=code("check_claims"),
        script:
            "../scripts/check_claims.py"


if PLAN.simulated:

    rule measure_recovery:
        """Compare the fitted models with the truth behind the simulated maps."""
        input:
            truth=rules.simulate.output.truth,
            models=[model_file("sequence"), model_file("combined_phi")],
            genome=GENOME,
            genes=GENES,
        output:
            table=result("tables/recovery.tsv"),
        log:
            log("measure_recovery"),
        benchmark:
            timing("measure_recovery")
        conda:
            "../envs/compute.yaml"
        threads: 1
        resources:
            **needs("whole_genome"),
        params:
            holdout=config["holdout"],
            code=code("measure_recovery"),
        script:
            "../scripts/measure_recovery.py"
