# How well the models do, and the record of the run.

RECORD = result("run.json")
WITH_THEORY = FITTED and config["steps"]["theory"]
SHOWN_TABLES = {
    "Scores": result("tables/scores.tsv"),
    "Claims of the paper: data": result("tables/claims.tsv"),
    **({"Claims of the paper: theory": rules.compute_theory.output.claims} if WITH_THEORY else {}),
    **(
        {"Recovery of the simulated truth": result("tables/recovery.tsv")} if PLAN.simulated else {}
    ),
    **{f"Quality of {name}": result(f"tables/quality/{name}.tsv") for name in PLAN.maps},
}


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
    localrule: is_brief("whole_genome")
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
        code=code("summary/score_models"),
    script:
        "../scripts/summary/score_models.py"


rule compile_scoreboard:
    """Score every model and peer on every map, plain and adjusted, with intervals."""
    input:
        **occupancies(PLAN.models),
        **{f"read {name}": replicates(name) for name in [*PLAN.maps, *PLAN.peers]},
        models=list(map(model_file, PLAN.models)),
        genome=GENOME,
    output:
        table=result("tables/scoreboard.tsv"),
    log:
        log("compile_scoreboard"),
    benchmark:
        timing("compile_scoreboard")
    localrule: is_brief("whole_genome")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("whole_genome"),
    params:
        signals={name: entry["signal"] for name, entry in PLAN.maps.items()},
        files={name: list(map(file_name, entry["files"])) for name, entry in PLAN.maps.items()},
        models=PLAN.models,
        peers=PLAN.peers,
        holdout=config["holdout"],
        footprint=FOOTPRINT,
        code=code("summary/compile_scoreboard"),
    script:
        "../scripts/summary/compile_scoreboard.py"


rule plot_scores:
    """Compare all models' scores."""
    input:
        table=result("tables/scores.tsv"),
        scoreboard=result("tables/scoreboard.tsv"),
    output:
        scores=figure(result("figures/scores"), "scores", "Models", item="scores"),
        scoreboard=figure(result("figures/scoreboard"), "scoreboard", "Models", item="scoreboard"),
    log:
        log("plot_scores"),
    benchmark:
        timing("plot_scores")
    localrule: is_brief("figure")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **needs("figure"),
    params:
        labels=PLAN.labels([*PLAN.maps, *PLAN.models, *PLAN.peers]),
        title=TITLE,
        code=code("summary/plot_scores"),
    script:
        "../scripts/summary/plot_scores.py"


if PLAN.simulated:

    rule measure_recovery:
        """Compare the fitted models with the truth behind the simulated maps."""
        input:
            truth=rules.simulate.output.truth,
            models=[model_file("sequence"), model_file("combined_phi")],
            changes=[
                result(f"tables/compare/{name}.barriers.tsv")
                for name, entry in PLAN.comparisons.items()
                if (entry["control"], entry["treated"])
                == ("simulated_in_vivo", "simulated_mutant")
            ],
            genome=GENOME,
            genes=GENES,
        output:
            table=result("tables/recovery.tsv"),
        log:
            log("measure_recovery"),
        benchmark:
            timing("measure_recovery")
        localrule: is_brief("whole_genome")
        conda:
            "../envs/compute.yaml"
        threads: 1
        resources:
            **needs("whole_genome"),
        params:
            holdout=config["holdout"],
            code=code("summary/measure_recovery"),
        script:
            "../scripts/summary/measure_recovery.py"


rule record_run:
    """Record the versions, the resolved config and the inputs' checksums."""
    input:
        files=list(dict.fromkeys(map(located, PLAN.files()))),
    output:
        record=RECORD,
    log:
        log("record_run"),
    benchmark:
        timing("record_run")
    localrule: is_brief("read_genome")
    conda:
        "../envs/base.yaml"
    threads: 1
    resources:
        **needs("read_genome"),
    params:
        config=config,
        notes=PLAN.notes,
        conda=any(m.name == "CONDA" for m in workflow.deployment_settings.deployment_method),
        pins=package_pins(),
        snakemake=snakemake.__version__,
        stamps=stamps(*PLAN.files()),
        code=code("summary/record_run"),
    script:
        "../scripts/summary/record_run.py"


rule render_tables:
    """Set the claims, scores and quality tables as one web page, which the report shows."""
    input:
        SHOWN_TABLES.values(),
    output:
        report(result("tables.html"), "../report/tables.rst", category="Tables"),
    log:
        log("render_tables"),
    benchmark:
        timing("render_tables")
    localrule: True
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **needs("light"),
    params:
        headings=list(SHOWN_TABLES),
        title=TITLE or PLAN.name,
        code=code("summary/render_tables"),
    script:
        "../scripts/summary/render_tables.py"
