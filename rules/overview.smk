# Show the run on one page: its findings, all samples side by side, and the details.
#
# Needs: all_results of targets.smk, each replicate's track, and the notes on how files were read
# Makes: {RESULTS}/index.html and igv_session.xml
#        {RESULTS}/tables/samples.tsv and sample_correlations.tsv, and figures/samples

from nucmech.workflow.samples import described
from nucmech.workflow.training import choose_training

SAMPLED = [*PLAN.on_genome, *PLAN.libraries]
SAMPLE_TABLES = {
    "table": f"{RESULTS}/tables/samples.tsv",
    "correlations": f"{RESULTS}/tables/sample_correlations.tsv",
    "tree": f"{WORK}/sample_tree.tsv",
}
# A replicate's track holds the notes on its file.
DATASET_OF_TRACK = {track: name for name in PLAN.entries for track in replicate_tracks(name)}
# Advice on models that the user never named is for the terminal alone.
_, NOTES_ON_MODELS = choose_training(config)
NOTES_ON_DATA = [note for note in PLAN.notes if note not in NOTES_ON_MODELS]


rule compare_samples:
    """Measure every replicate, mark the outliers, and cluster them all."""
    input:
        **{f"read {name}": replicate_tracks(name) for name in SAMPLED},
        **{f"depth {name}": f"{WORK}/depth/{name}.json" for name in PLAN.maps},
        **{f"density {name}": track_parts(name, "density") for name in PLAN.maps},
        **{f"quality {name}": f"{RESULTS}/tables/quality/{name}.tsv" for name in PLAN.maps},
        **{
            f"molecules {name}": [
                f"{WORK}/molecules/{name}/{number}.npz" for number in PLAN.replicate_numbers(name)
            ]
            for name in PLAN.molecules
        },
        excluded=EXCLUDED if PLAN.maps else [],
        only=ONLY if PLAN.maps else [],
    output:
        **SAMPLE_TABLES,
    log:
        f"{RESULTS}/logs/compare_samples.log",
    benchmark:
        f"{RESULTS}/benchmarks/compare_samples.tsv"
    localrule: COST.is_brief("whole_genome")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **COST.resources("whole_genome"),
    params:
        datasets=[described(PLAN.entries[name]) for name in SAMPLED],
        exclude=PLAN.excluded_regions,
        footprint=config["footprint"],
        code=code_digest("overview/compare_samples"),
    script:
        "../scripts/overview/compare_samples.py"


rule plot_samples:
    """Draw how replicates and conditions cluster."""
    input:
        **SAMPLE_TABLES,
    output:
        FIGURES.add(
            f"{RESULTS}/figures/samples",
            caption="samples",
            section="Samples",
            label="Clustering",
            when=sum(len(PLAN.replicate_numbers(name)) for name in PLAN.on_genome) > 2,
        ),
    log:
        f"{RESULTS}/logs/plot_samples.log",
    benchmark:
        f"{RESULTS}/benchmarks/plot_samples.tsv"
    localrule: COST.is_brief("figure")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **COST.resources("figure"),
    params:
        title=PLAN.title,
        code=code_digest("overview/plot_samples"),
    script:
        "../scripts/overview/plot_samples.py"


rule render_index:
    """Set the findings, samples and details on one page that opens offline; write IGV's session."""
    input:
        results=all_results,
        tables=lambda w: [table.path for table in shown_tables(w)],
        samples=SAMPLE_TABLES["table"] if SAMPLED else [],
        correlations=SAMPLE_TABLES["correlations"] if SAMPLED else [],
        notes=list(READING_NOTES.values()),
        read=list(DATASET_OF_TRACK),
        genome=GENOME,
        genes=[f"{RESULTS}/tables/genes.bed"] if PLAN.has_genes else [],
        energies=expand(rules.fit_molecules.output.energy, dataset=PLAN.molecules),
    output:
        page=f"{RESULTS}/index.html",
        session=f"{RESULTS}/igv_session.xml",
    log:
        f"{RESULTS}/logs/render_index.log",
    benchmark:
        f"{RESULTS}/benchmarks/render_index.tsv"
    localrule: True
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **COST.resources("light"),
    params:
        subjects=(
            list(PLAN.maps),
            PLAN.molecules,
            {name: PLAN.compared(name) for name in PLAN.comparisons},
            [name for name in PLAN.maps if PLAN.entries[name]["enriched"]],
        ),
        roles=[*READING_NOTES, *DATASET_OF_TRACK.values()],
        tables=lambda w: [(table.section, table.heading) for table in shown_tables(w)],
        figures=FIGURES.captions(bundled),
        notes=NOTES_ON_DATA,
        skipped=skipped_steps,
        # Of all jobs that the run rests on, finished ones too. By taking `input`, this counts as
        # derived, so that Snakemake does not rerun the rule for it.
        logs=lambda w, input: [str(log) for job in workflow.dag.jobs for log in job.log],
        tracks=[*PLAN.on_genome, *PLAN.comparisons, *PLAN.models],
        is_simulated=PLAN.simulated,
        title=PLAN.titled(PLAN.name),
        code=code_digest("overview/render_index"),
    script:
        "../scripts/overview/render_index.py"
