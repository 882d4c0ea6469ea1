# The models that are trained by likelihood, and what they learned.

FITTED_LEARNED = PLAN.among(LEARNED_MODELS)


if FITTED_LEARNED:

    rule fit_learned:
        """Train learned_sequence, and from there, with genes, learned_combined."""
        input:
            replicates=replicates(PLAN.trainers["learned_sequence"]),
            density=parts(PLAN.trainers["learned_sequence"], "density"),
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
            signal=PLAN.maps[PLAN.trainers["learned_sequence"]]["signal"],
            settings=config["learned"],
            holdout=config["holdout"],
            trained_on={name: PLAN.trained_on(name) for name in FITTED_LEARNED},
            footprint=FOOTPRINT,
            code=code("fit_learned"),
        script:
            "../scripts/fit_learned.py"


rule tabulate_learned:
    """Write out a learned model's terms, with the combined model's Gaussians beside its profiles."""
    input:
        model=model_file("{model}"),
        bias=work("cutting_bias/{model}.json"),
        gaussian=lambda w: (
            model_file("combined") if "combined" in w.model and "combined" in PLAN.trainers else []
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
        code=code("tabulate_learned"),
    script:
        "../scripts/tabulate_learned.py"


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
        code=code("plot_learned"),
    script:
        "../scripts/plot_learned.py"
