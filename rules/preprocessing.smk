# Turn counts into a masked, smooth, normalised density, and say how good each map is.
#
# Needs: {WORK}/tracks/{dataset}/read/{replicate}.track, and the files of `exclude` and `only`
# Makes: {WORK}/depth/{dataset}.json, with the settings chosen for that depth
#        {WORK}/tracks/{dataset}/density/ and occupancy/
#        {RESULTS}/tables/quality/ and figures/quality/
#        {RESULTS}/tracks/{dataset}.dyads.bw, on request

EXCLUDED = f"{WORK}/excluded.tsv" if PLAN.excluded_files else []


rule read_excluded:
    """Read the files of regions to mask."""
    input:
        regions=[FILES.path(file) for file in PLAN.excluded_files],
        genome=GENOME,
    output:
        table=f"{WORK}/excluded.tsv",
    log:
        f"{RESULTS}/logs/read_excluded.log",
    benchmark:
        f"{RESULTS}/benchmarks/read_excluded.tsv"
    localrule: COST.is_brief("read_genes")
    conda:
        "../envs/files.yaml"
    threads: 1
    resources:
        **COST.resources("read_genes"),
    params:
        stamps=lambda w: FILES.stamps(*PLAN.excluded_files),
        code=code_digest("preprocessing/read_excluded"),
    script:
        "../scripts/preprocessing/read_excluded.py"


rule read_only:
    """Read the regions to which the run is limited."""
    input:
        regions=[FILES.path(file) for file in PLAN.only_files],
        genome=GENOME,
    output:
        table=f"{WORK}/only.tsv",
    log:
        f"{RESULTS}/logs/read_only.log",
    benchmark:
        f"{RESULTS}/benchmarks/read_only.tsv"
    localrule: COST.is_brief("read_genes")
    conda:
        "../envs/files.yaml"
    threads: 1
    resources:
        **COST.resources("read_genes"),
    params:
        typed=PLAN.only_regions,
        footprint=config["footprint"],
        stamps=lambda w: FILES.stamps(*PLAN.only_files),
        code=code_digest("preprocessing/read_only"),
    script:
        "../scripts/preprocessing/read_only.py"


rule measure_depth:
    """Measure a data set's depth where it could have reads, and choose the settings that follow it."""
    input:
        replicates=lambda w: replicate_tracks(w.dataset),
        excluded=EXCLUDED,
        only=ONLY,
    output:
        depth=f"{WORK}/depth/{{dataset}}.json",
    log:
        f"{RESULTS}/logs/measure_depth/{{dataset}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/measure_depth/{{dataset}}.tsv"
    localrule: COST.is_brief("whole_genome")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **COST.resources("whole_genome"),
    params:
        signal=lambda w: PLAN.signal(w.dataset),
        enriched=lambda w: PLAN.entries[w.dataset]["enriched"],
        exclude=PLAN.excluded_regions,
        settings=config["preprocessing"],
        footprint=config["footprint"],
        code=code_digest("preprocessing/measure_depth"),
    script:
        "../scripts/preprocessing/measure_depth.py"


rule preprocess:
    """Pool the replicates, mask, smooth, and scale each chromosome's highest occupancy."""
    input:
        replicates=lambda w: replicate_tracks(w.dataset),
        depth=f"{WORK}/depth/{{dataset}}.json",
        excluded=EXCLUDED,
        only=ONLY,
    output:
        density=f"{WORK}/tracks/{{dataset}}/density/{{group}}.track",
        occupancy=f"{WORK}/tracks/{{dataset}}/occupancy/{{group}}.track",
    log:
        f"{RESULTS}/logs/preprocess/{{dataset}}.{{group}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/preprocess/{{dataset}}.{{group}}.tsv"
    localrule: COST.is_brief("preprocess")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **COST.resources("preprocess"),
    params:
        signal=lambda w: PLAN.signal(w.dataset),
        exclude=PLAN.excluded_regions,
        footprint=config["footprint"],
        groups=PLAN.groups,
        code=code_digest("preprocessing/preprocess"),
    script:
        "../scripts/preprocessing/preprocess.py"


rule assess_quality:
    """Measure a data set, and warn about what would spoil the science."""
    input:
        replicates=lambda w: replicate_tracks(w.dataset),
        density=track_parts("{dataset}", "density"),
        depth=f"{WORK}/depth/{{dataset}}.json",
        genes=GENES,
        notes=list(READING_NOTES.values()),
    output:
        table=f"{RESULTS}/tables/quality/{{dataset}}.tsv",
        chromosomes=f"{RESULTS}/tables/quality/{{dataset}}.chromosomes.tsv",
        curves=f"{RESULTS}/tables/quality/{{dataset}}.curves.tsv",
        masked=f"{RESULTS}/tables/quality/{{dataset}}.masked.bed",
    log:
        f"{RESULTS}/logs/quality/{{dataset}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/quality/{{dataset}}.tsv"
    localrule: COST.is_brief("whole_genome")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **COST.resources("whole_genome"),
    params:
        condition=lambda w: PLAN.entries[w.dataset]["condition"],
        signal=lambda w: PLAN.signal(w.dataset),
        others=list(READING_NOTES),
        footprint=config["footprint"],
        code=code_digest("preprocessing/assess_quality"),
    script:
        "../scripts/preprocessing/assess_quality.py"


rule plot_quality:
    """Draw a data set's quality page."""
    input:
        table=f"{RESULTS}/tables/quality/{{dataset}}.tsv",
        chromosomes=f"{RESULTS}/tables/quality/{{dataset}}.chromosomes.tsv",
        curves=f"{RESULTS}/tables/quality/{{dataset}}.curves.tsv",
    output:
        FIGURES.add(
            f"{RESULTS}/figures/quality/{{dataset}}",
            caption="quality",
            section="Data quality",
            label="{dataset}",
            for_each={"dataset": PLAN.maps},
        ),
    log:
        f"{RESULTS}/logs/plot_quality/{{dataset}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/plot_quality/{{dataset}}.tsv"
    localrule: COST.is_brief("figure")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **COST.resources("figure"),
    params:
        title=lambda w: PLAN.label(w.dataset),
        code=code_digest("preprocessing/plot_quality"),
    script:
        "../scripts/preprocessing/plot_quality.py"


rule export_dyads:
    """Write a data set's pooled dyad counts, as read, as bigWig."""
    input:
        replicates=lambda w: replicate_tracks(w.dataset),
    output:
        bigwig=f"{RESULTS}/tracks/{{dataset}}.dyads.bw",
    log:
        f"{RESULTS}/logs/export/{{dataset}}.dyads.log",
    benchmark:
        f"{RESULTS}/benchmarks/export/{{dataset}}.dyads.tsv"
    wildcard_constraints:
        dataset=one_of(name for name in PLAN.maps if PLAN.signal(name) != "occupancy"),
    localrule: COST.is_brief("export")
    conda:
        "../envs/files.yaml"
    threads: 1
    resources:
        **COST.resources("export"),
    params:
        code=code_digest("preprocessing/export_dyads"),
    script:
        "../scripts/preprocessing/export_dyads.py"
