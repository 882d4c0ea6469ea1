# The paper's models, fitted on the training chromosomes, and saved models.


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
            settings=config["sequence"],
            holdout=config["holdout"],
            trained_on=PLAN.trained_on("sequence"),
            footprint=FOOTPRINT,
            code=code("fit_sequence"),
        script:
            "../scripts/fit_sequence.py"


rule fit_barriers:
    """Fit the heights and offsets of the 5' and 3' barriers to a map's metagenes."""
    input:
        occupancy=lambda w: parts(PLAN.trainers[w.model], "occupancy"),
        sequence_model=lambda w: model_file("sequence") if "combined" in w.model else [],
        phi=lambda w: phi_table("models", PLAN.trainers[w.model]) if "phi" in w.model else [],
        genome=GENOME,
        genes=GENES,
    output:
        model=model_file("{model}"),
    log:
        log("fit_barriers/{model}"),
    benchmark:
        timing("fit_barriers/{model}")
    wildcard_constraints:
        model=one_of(name for name in BARRIER_MODELS if name in PLAN.trainers),
    conda:
        "../envs/compute.yaml"
    threads: threads_for("fit_barriers")
    resources:
        **needs("fit_barriers"),
    params:
        settings=lambda w: PLAN.barrier_settings(w.model),
        formula=lambda w: config["phi"]["formula"] if "phi" in w.model else None,
        holdout=config["holdout"],
        trained_on=lambda w: PLAN.trained_on(w.model),
        footprint=FOOTPRINT,
        code=code("fit_barriers"),
    script:
        "../scripts/fit_barriers.py"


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
        code=code("adopt_model"),
    script:
        "../scripts/adopt_model.py"
