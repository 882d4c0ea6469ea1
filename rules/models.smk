# The paper's models, fitted on the training chromosomes, and saved models.

SEQUENCE_SOURCE = config["sequence"]["from"]


if SEQUENCE_SOURCE:

    rule take_sequence:
        """Take the sequence model's energies from another model, in place of the fit."""
        input:
            model=model_source(SEQUENCE_SOURCE),
            genome=GENOME,
        output:
            model=model_file("sequence"),
        log:
            log("take_sequence"),
        benchmark:
            timing("take_sequence")
        localrule: is_brief("whole_genome")
        conda:
            "../envs/compute.yaml"
        threads: 1
        resources:
            **needs("whole_genome"),
        params:
            footprint=FOOTPRINT,
            stamps=stamps(SEQUENCE_SOURCE),
            code=code("models/take_sequence"),
        script:
            "../scripts/models/take_sequence.py"

elif PLAN.datasets:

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
        localrule: is_brief("fit_sequence")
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


rule add_phi:
    """Give the sequence model the config's Phi, and change nothing else."""
    input:
        model=model_file("sequence"),
        phi=lambda w: phi_table("models", PLAN.trainers["minimal_phi"]),
    output:
        model=model_file("{model}"),
    log:
        log("add_phi/{model}"),
    benchmark:
        timing("add_phi/{model}")
    wildcard_constraints:
        model=one_of(name for name in PLAN.among("words") if has(name, "phi")),
    localrule: True
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("light"),
    params:
        formula=FORMULA,
        stamps=PHI_STAMP,
        code=code("models/add_phi"),
    script:
        "../scripts/models/add_phi.py"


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
    localrule: is_brief("figure")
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
    localrule: is_brief("fit_barriers")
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
        stamps=PHI_STAMP,
        code=code("models/fit_barriers"),
    script:
        "../scripts/models/fit_barriers.py"


rule adopt_model:
    """Take a saved model into the run, with the mu or mean occupancy asked for."""
    input:
        model=lambda w: model_source(PLAN.saved[w.model]),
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
    localrule: is_brief("whole_genome")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("whole_genome"),
    params:
        mu=config["predict"]["mu"],
        mean_occupancy=config["predict"]["mean_occupancy"],
        stamps=lambda w: stamps(PLAN.saved[w.model]),
        code=code("models/adopt_model"),
    script:
        "../scripts/models/adopt_model.py"
