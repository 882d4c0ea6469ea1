# The named targets, and the record that each leaves.

FITTED = bool(PLAN.datasets)
WITH_GENES = FITTED and PLAN.has_genes
WITH_BARRIERS = "minimal" in PLAN.trainers
RECORD = result("run.json")

PAPER = [
    *(rules.check_claims.output if FITTED else []),
    *([*rules.plot_metagenes.output, *rules.plot_heat_maps.output] if WITH_GENES else []),
    *([*rules.plot_configurations.output, *rules.plot_barriers.output] if WITH_BARRIERS else []),
]
THEORY = [*rules.plot_theory.output, rules.compute_theory.output.claims]
QUALITY = expand(rules.plot_quality.output, dataset=PLAN.maps)
INTERACTIONS = expand(rules.plot_phi.output, dataset=PLAN.datasets)
LEARNED = expand(rules.plot_learned.output, model=FITTED_LEARNED)
ENERGIES = expand(
    result("tracks/{name}.{quantity}.bw"), name=PLAN.datasets, quantity=["energy", "energy_phi"]
)
PREDICTIONS = expand(
    [
        result("tracks/{name}.occupancy.bw"),
        result("tracks/{name}.dyad_probability.bw"),
        result("tracks/{name}.energy.bw"),
        result("tables/{name}.nucleosomes.bed"),
    ],
    name=PLAN.saved,
)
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
STEPS = {"theory": THEORY, "interactions": INTERACTIONS, "energies": ENERGIES, "learned": LEARNED}
EVERYTHING = [
    *PAPER,
    *QUALITY,
    *PREDICTIONS,
    *(path for step, paths in STEPS.items() if FITTED and config["steps"][step] for path in paths),
    *expand(result("tracks/{name}.occupancy.bw"), name=PLAN.datasets + PLAN.models),
    *expand(rules.plot_region.output, region=PLAN.regions),
    *([*rules.plot_words.output, *rules.plot_scores.output] if FITTED else []),
    *(rules.gather_metagenes.output if PLAN.has_genes else []),
    *([result("tables.html")] if FITTED else []),
    RECORD,
]


onstart:
    start_run([result(""), *(["results/theory/"] if WITH_THEORY else [])])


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
        code=code("record_run"),
    script:
        "../scripts/record_run.py"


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
        code=code("render_tables"),
    script:
        "../scripts/render_tables.py"


rule paper:
    """The paper's figures and claims, and nothing else."""
    input:
        PAPER,
        THEORY if WITH_THEORY else [],
        RECORD,


rule theory:
    """Figures 2 to 7, which need no data."""
    input:
        THEORY,


rule quality:
    """Each data set's quality page: a quick first look at new data."""
    input:
        QUALITY,
        RECORD,


rule energies:
    """Each data set's one-body energies, with and without Phi."""
    input:
        ENERGIES,
        RECORD,


rule interactions:
    """Phi estimated from each data set, three ways."""
    input:
        INTERACTIONS,
        RECORD,


rule models:
    """Every model's parameter file. With config/yeast.yaml, these are the shipped models."""
    input:
        map(model_file, PLAN.models),
        RECORD,
