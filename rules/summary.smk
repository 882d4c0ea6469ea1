# Choose the steps that the maps' depth supports, score the models, and record the run.
#
# Needs: {WORK}/tracks/{track}/occupancy/ of the maps and models, and the maps' counts
#        the tables of claims and quality, and every input file
#        {WORK}/depth/{dataset}.json
# Makes: {RESULTS}/depths.json
#        {RESULTS}/tables/scores.tsv and scoreboard.tsv, and their figures
#        {RESULTS}/tables/recovery.tsv, for simulated data
#        {RESULTS}/run.json and tables.html

from snakemake.settings.types import DeploymentMethod

from nucmech.file_entries import file_name
from nucmech.workflow.demo import SAMPLES
from nucmech.workflow.pages import summary_tables
from nucmech.workflow.record import conda_pins
from nucmech.workflow.steps import measured

if CHOICE.is_open:

    checkpoint gather_depths:
        """Gather the maps' depths. The steps that need a deep map wait for this."""
        input:
            depths=expand(f"{WORK}/depth/{{dataset}}.json", dataset=measured(PLAN)),
        output:
            depths=CHOICE.depths_file,
        log:
            f"{RESULTS}/logs/gather_depths.log",
        benchmark:
            f"{RESULTS}/benchmarks/gather_depths.tsv"
        localrule: True
        conda:
            "../envs/base.yaml"
        threads: 1
        resources:
            **COST.resources("light"),
        params:
            datasets=measured(PLAN),
            code=code_digest("summary/gather_depths"),
        script:
            "../scripts/summary/gather_depths.py"


rule score_models:
    """Compare every model with every map, on the held-out chromosomes."""
    input:
        unpack(lambda w: named_occupancies([*PLAN.maps, *scored_models()])),
        **{f"read {name}": replicate_tracks(name) for name in PLAN.maps},
        genes=GENES,
        only=ONLY,
    output:
        table=f"{RESULTS}/tables/scores.tsv",
        by_chromosome=f"{RESULTS}/tables/scores_by_chromosome.tsv",
    log:
        f"{RESULTS}/logs/score_models.log",
    benchmark:
        f"{RESULTS}/benchmarks/score_models.tsv"
    localrule: COST.is_brief("whole_genome")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **COST.resources("whole_genome"),
    params:
        signals=PLAN.signals(PLAN.maps),
        models=lambda w: scored_models(),
        holdout=config["holdout"],
        footprint=config["footprint"],
        code=code_digest("summary/score_models"),
    script:
        "../scripts/summary/score_models.py"


rule compile_scoreboard:
    """Score every model and peer on every map, plain and adjusted, with intervals."""
    input:
        unpack(lambda w: named_occupancies(scored_models())),
        **{f"read {name}": replicate_tracks(name) for name in [*PLAN.maps, *PLAN.peers]},
        models=lambda w: expand(f"{RESULTS}/models/{{model}}.json", model=scored_models()),
        genome=GENOME,
        only=ONLY,
    output:
        table=f"{RESULTS}/tables/scoreboard.tsv",
    log:
        f"{RESULTS}/logs/compile_scoreboard.log",
    benchmark:
        f"{RESULTS}/benchmarks/compile_scoreboard.tsv"
    localrule: COST.is_brief("whole_genome")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **COST.resources("whole_genome"),
    params:
        signals=PLAN.signals(PLAN.maps),
        files={
            name: [file_name(file) for file in entry["files"]] for name, entry in PLAN.maps.items()
        },
        models=lambda w: scored_models(),
        peers=PLAN.peers,
        holdout=config["holdout"],
        footprint=config["footprint"],
        code=code_digest("summary/compile_scoreboard"),
    script:
        "../scripts/summary/compile_scoreboard.py"


rule plot_scores:
    """Compare all models' scores."""
    input:
        table=f"{RESULTS}/tables/scores.tsv",
        scoreboard=f"{RESULTS}/tables/scoreboard.tsv",
    output:
        scores=FIGURES.add(
            f"{RESULTS}/figures/scores",
            caption="scores",
            section="Models",
            label="scores",
            when=PLAN.has_datasets,
        ),
        scoreboard=FIGURES.add(
            f"{RESULTS}/figures/scoreboard",
            caption="scoreboard",
            section="Models",
            label="scoreboard",
            when=PLAN.has_datasets,
        ),
    log:
        f"{RESULTS}/logs/plot_scores.log",
    benchmark:
        f"{RESULTS}/benchmarks/plot_scores.tsv"
    localrule: COST.is_brief("figure")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **COST.resources("figure"),
    params:
        labels=PLAN.labels([*PLAN.maps, *PLAN.models, *PLAN.peers]),
        title=PLAN.title,
        code=code_digest("summary/plot_scores"),
    script:
        "../scripts/summary/plot_scores.py"


if PLAN.simulated:

    rule measure_recovery:
        """Compare the fitted models with the truth behind the simulated maps."""
        input:
            truth=[f"{RESULTS}/simulated/true_{name}.json" for name in SAMPLES],
            models=[f"{RESULTS}/models/sequence.json", f"{RESULTS}/models/combined_phi.json"],
            changes=[
                f"{RESULTS}/tables/compare/{name}.barriers.tsv"
                for name in PLAN.comparisons
                if PLAN.compared(name) == ["simulated_in_vivo", "simulated_mutant"]
            ],
            genome=GENOME,
            genes=GENES,
        output:
            table=f"{RESULTS}/tables/recovery.tsv",
        log:
            f"{RESULTS}/logs/measure_recovery.log",
        benchmark:
            f"{RESULTS}/benchmarks/measure_recovery.tsv"
        localrule: COST.is_brief("whole_genome")
        conda:
            "../envs/compute.yaml"
        threads: 1
        resources:
            **COST.resources("whole_genome"),
        params:
            holdout=config["holdout"],
            code=code_digest("summary/measure_recovery"),
        script:
            "../scripts/summary/measure_recovery.py"


rule record_run:
    """Record the versions, the resolved config and the inputs' checksums."""
    input:
        files=FILES.all_paths(),
    output:
        record=f"{RESULTS}/run.json",
    log:
        f"{RESULTS}/logs/record_run.log",
    benchmark:
        f"{RESULTS}/benchmarks/record_run.tsv"
    localrule: COST.is_brief("read_genome")
    conda:
        "../envs/base.yaml"
    threads: 1
    resources:
        **COST.resources("read_genome"),
    params:
        config=config,
        own_paths=FILES.own_paths,
        notes=PLAN.notes,
        conda=DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method,
        pins=conda_pins(bundled),
        snakemake=snakemake.__version__,
        stamps=FILES.stamps(*PLAN.files()),
        code=code_digest("summary/record_run"),
    script:
        "../scripts/summary/record_run.py"


rule render_tables:
    """Set the claims, scores and quality tables as one web page, which the report shows."""
    input:
        lambda w: [table.path for table in summary_tables(PLAN, steps())],
    output:
        report(f"{RESULTS}/tables.html", "../report/tables.rst", category="Tables"),
    log:
        f"{RESULTS}/logs/render_tables.log",
    benchmark:
        f"{RESULTS}/benchmarks/render_tables.tsv"
    localrule: True
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **COST.resources("light"),
    params:
        headings=lambda w: [table.heading for table in summary_tables(PLAN, steps())],
        title=PLAN.title or PLAN.name,
        code=code_digest("summary/render_tables"),
    script:
        "../scripts/summary/render_tables.py"
