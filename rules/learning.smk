# The models that are trained by likelihood, and what they learned.

FITTED_LEARNED = PLAN.among("likelihood")
FITTED_NEURAL = PLAN.among("network")
SINGLE_BASE_MAPS = PLAN.training.get("intrinsic", [])


if FITTED_LEARNED:

    rule fit_learned:
        """Train learned_sequence, and from there, with genes, learned_combined."""
        input:
            **training_files(PLAN.training[FITTED_LEARNED[0]]),
            genome=GENOME,
            genes=GENES,
        output:
            models=[model_file(name) for name in FITTED_LEARNED],
            protocols=[work(f"protocols/{name}.tsv") for name in FITTED_LEARNED],
        log:
            log("fit_learned"),
        benchmark:
            timing("fit_learned")
        priority: 1  # the longest job, which gains little from a second thread
        localrule: is_brief("fit_learned")
        conda:
            "../envs/compute.yaml"
        threads: 1
        resources:
            **needs("fit_learned"),
        params:
            maps=PLAN.protocols(PLAN.training[FITTED_LEARNED[0]]),
            settings=typed(Learning, config["learned"]),
            holdout=config["holdout"],
            trained_on={name: PLAN.trained_on(name) for name in FITTED_LEARNED},
            footprint=FOOTPRINT,
            code=code("learning/fit_learned"),
        script:
            "../scripts/learning/fit_learned.py"


if FITTED_NEURAL:

    rule fit_neural:
        """Train the neural models in the same way. A killed job goes on where it stood."""
        input:
            **training_files(PLAN.training[FITTED_NEURAL[0]]),
            genome=GENOME,
            genes=GENES,
        output:
            models=[model_file(name) for name in FITTED_NEURAL],
            protocols=[work(f"protocols/{name}.tsv") for name in FITTED_NEURAL],
        log:
            log("fit_neural"),
        benchmark:
            timing("fit_neural")
        localrule: is_brief("fit_neural")
        conda:
            "../envs/neural.yaml"
        threads: threads_for("fit_neural")
        resources:
            **needs("fit_neural"),
        params:
            maps=PLAN.protocols(PLAN.training[FITTED_NEURAL[0]]),
            settings=typed(Neural, config["neural"]),
            holdout=config["holdout"],
            trained_on={name: PLAN.trained_on(name) for name in FITTED_NEURAL},
            footprint=FOOTPRINT,
            code=code("learning/fit_neural"),
        script:
            "../scripts/learning/fit_neural.py"


rule tabulate_learned:
    """Write out a learned model's terms, with the combined model's Gaussians beside its profiles."""
    input:
        model=model_file("{model}"),
        protocols=work("protocols/{model}.tsv"),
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
        model=one_of(FITTED_LEARNED + FITTED_NEURAL),
    localrule: is_brief("light")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("light"),
    params:
        code=code("learning/tabulate_learned"),
    script:
        "../scripts/learning/tabulate_learned.py"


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
        model=one_of(PLAN.among("likelihood", "network", "rotation")),
    localrule: is_brief("figure")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **needs("figure"),
    params:
        title=lambda w: f"{w.model}, fitted to {', '.join(map(PLAN.label, PLAN.training[w.model]))}",
        code=code("learning/plot_learned"),
    script:
        "../scripts/learning/plot_learned.py"


if SINGLE_BASE_MAPS:

    rule fit_intrinsic:
        """Fit histone-DNA energies to maps and libraries that resolve single bases."""
        input:
            **training_files(SINGLE_BASE_MAPS),
            **{f"sequence {name}": sequence_of(name) for name in SINGLE_BASE_MAPS},
            composition=model_source("in_vitro"),
        output:
            model=model_file("intrinsic"),
            terms=result("tables/intrinsic.terms.tsv"),
            scores=result("tables/intrinsic.scores.tsv"),
        log:
            log("fit_intrinsic"),
        benchmark:
            timing("fit_intrinsic")
        localrule: is_brief("fit_intrinsic")
        conda:
            "../envs/compute.yaml"
        threads: 1
        resources:
            **needs("fit_intrinsic"),
        params:
            cuts_at={name: PLAN.cuts_at(name) for name in SINGLE_BASE_MAPS},
            settings=typed(Intrinsic, config["intrinsic"]),
            holdout=config["holdout"],
            holdout_every=config["intrinsic"]["holdout_every"],
            trained_on=PLAN.trained_on("intrinsic"),
            code=code("learning/fit_intrinsic"),
        script:
            "../scripts/learning/fit_intrinsic.py"
