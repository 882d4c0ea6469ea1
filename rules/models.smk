# The paper's models, the likelihood-trained ones and saved ones, and what each is made of.

FITTED_LEARNED = PLAN.among("likelihood")


if PLAN.datasets:

    rule fit_sequence:
        """Fit position-independent word energies to a map's one-body energies."""
        input:
            energy=parts(PLAN.trainers["sequence"], "energy"),
            genome=GENOME,
        output:
            model=model_file("sequence"),
        log:
            log("fit_sequence"),
        benchmark:
            timing("fit_sequence")
        conda:
            "../envs/compute.yaml"
        threads: threads_for("fit_sequence")
        resources:
            **needs("fit_sequence"),
        params:
            settings=typed(WordFit, config["sequence"]),
            holdout=config["holdout"],
            trained_on=PLAN.trained_on("sequence"),
            footprint=FOOTPRINT,
            code=code("models/fit_sequence"),
        script:
            "../scripts/models/fit_sequence.py"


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
        code=code("models/tabulate_words"),
    script:
        "../scripts/models/tabulate_words.py"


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
        labels=PLAN.labels(PLAN.among("words")),
        title=TITLE,
        code=code("models/plot_words"),
    script:
        "../scripts/models/plot_words.py"


rule fit_barriers:
    """Fit the heights and offsets of the 5' and 3' barriers to a map's metagenes."""
    input:
        occupancy=lambda w: parts(PLAN.trainers[w.model], "occupancy"),
        sequence_model=lambda w: model_file("sequence") if has(w.model, "sequence") else [],
        phi=lambda w: phi_table("models", PLAN.trainers[w.model]) if has(w.model, "phi") else [],
        genome=GENOME,
        genes=GENES,
    output:
        model=model_file("{model}"),
    log:
        log("fit_barriers/{model}"),
    benchmark:
        timing("fit_barriers/{model}")
    wildcard_constraints:
        model=one_of(PLAN.among("barriers")),
    conda:
        "../envs/compute.yaml"
    threads: threads_for("fit_barriers")
    resources:
        **needs("fit_barriers"),
    params:
        settings=lambda w: PLAN.barrier_settings(w.model),
        formula=lambda w: FORMULA if has(w.model, "phi") else None,
        holdout=config["holdout"],
        trained_on=lambda w: PLAN.trained_on(w.model),
        footprint=FOOTPRINT,
        code=code("models/fit_barriers"),
    script:
        "../scripts/models/fit_barriers.py"


if FITTED_LEARNED:

    rule fit_learned:
        """Train learned_sequence, and from there, with genes, learned_combined."""
        input:
            replicates=replicates(PLAN.trainers[FITTED_LEARNED[0]]),
            density=parts(PLAN.trainers[FITTED_LEARNED[0]], "density"),
            genome=GENOME,
            genes=GENES,
        output:
            models=[model_file(name) for name in FITTED_LEARNED],
            biases=[work(f"cutting_bias/{name}.json") for name in FITTED_LEARNED],
        log:
            log("fit_learned"),
        benchmark:
            timing("fit_learned")
        conda:
            "../envs/compute.yaml"
        threads: threads_for("fit_learned")
        resources:
            **needs("fit_learned"),
        params:
            signal=PLAN.maps[PLAN.trainers[FITTED_LEARNED[0]]]["signal"],
            settings=typed(Learning, config["learned"]),
            holdout=config["holdout"],
            trained_on={name: PLAN.trained_on(name) for name in FITTED_LEARNED},
            footprint=FOOTPRINT,
            code=code("models/fit_learned"),
        script:
            "../scripts/models/fit_learned.py"


rule tabulate_learned:
    """Write out a learned model's terms, with the combined model's Gaussians beside its profiles."""
    input:
        model=model_file("{model}"),
        bias=work("cutting_bias/{model}.json"),
        gaussian=lambda w: (
            model_file("combined") if has(w.model, "gene_ends") and WITH_BARRIERS else []
        ),
    output:
        table=result("tables/{model}.terms.tsv"),
    log:
        log("tabulate_learned/{model}"),
    benchmark:
        timing("tabulate_learned/{model}")
    wildcard_constraints:
        model=one_of(FITTED_LEARNED),
    localrule: True
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("light"),
    params:
        code=code("models/tabulate_learned"),
    script:
        "../scripts/models/tabulate_learned.py"


rule plot_learned:
    """Draw a learned model's terms."""
    input:
        table=result("tables/{model}.terms.tsv"),
    output:
        figure(result("figures/{model}"), "learned", "Models", item="{model}"),
    log:
        log("plot_learned/{model}"),
    benchmark:
        timing("plot_learned/{model}")
    wildcard_constraints:
        model=one_of(FITTED_LEARNED),
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **needs("figure"),
    params:
        title=lambda w: f"{w.model}, fitted to {PLAN.label(PLAN.trainers[w.model])}",
        code=code("models/plot_learned"),
    script:
        "../scripts/models/plot_learned.py"


rule adopt_model:
    """Take a saved model into the run, with the mu or mean occupancy asked for."""
    input:
        model=lambda w: saved_model_source(w.model),
        genome=GENOME,
        genes=GENES,
    output:
        model=model_file("{model}"),
    log:
        log("adopt_model/{model}"),
    benchmark:
        timing("adopt_model/{model}")
    wildcard_constraints:
        model=one_of(PLAN.saved),
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("whole_genome"),
    params:
        mu=config["predict"]["mu"],
        mean_occupancy=config["predict"]["mean_occupancy"],
        code=code("models/adopt_model"),
    script:
        "../scripts/models/adopt_model.py"
