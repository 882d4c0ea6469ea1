# Counts to a masked, smooth, normalised density, and how good the map is.


rule preprocess:
    """Pool the replicates, mask, smooth, and scale each chromosome's highest occupancy."""
    input:
        replicates=lambda w: replicates(w.dataset),
    output:
        density=part("{dataset}", "density"),
        occupancy=part("{dataset}", "occupancy"),
    log:
        log("preprocess/{dataset}.{group}"),
    benchmark:
        timing("preprocess/{dataset}.{group}")
    localrule: is_brief("preprocess")
    conda:
        "../envs/compute.yaml"
    threads: threads_for("preprocess")
    resources:
        **needs("preprocess"),
    params:
        signal=lambda w: PLAN.entries[w.dataset]["signal"],
        exclude=config["exclude"],
        settings=typed(Preprocessing, config["preprocessing"]),
        footprint=FOOTPRINT,
        groups=PLAN.groups,
        code=code("preprocessing/preprocess"),
    script:
        "../scripts/preprocessing/preprocess.py"


rule assess_quality:
    """Measure a data set, and warn about what would spoil the science."""
    input:
        replicates=lambda w: replicates(w.dataset),
        density=parts("{dataset}", "density"),
        genes=GENES,
        notes=NOTES.values(),
    output:
        table=result("tables/quality/{dataset}.tsv"),
        chromosomes=result("tables/quality/{dataset}.chromosomes.tsv"),
        curves=result("tables/quality/{dataset}.curves.tsv"),
        masked=result("tables/quality/{dataset}.masked.bed"),
    log:
        log("quality/{dataset}"),
    benchmark:
        timing("quality/{dataset}")
    localrule: is_brief("whole_genome")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("whole_genome"),
    params:
        condition=lambda w: PLAN.entries[w.dataset]["condition"],
        signal=lambda w: PLAN.entries[w.dataset]["signal"],
        others=list(NOTES),
        footprint=FOOTPRINT,
        code=code("preprocessing/assess_quality"),
    script:
        "../scripts/preprocessing/assess_quality.py"


rule plot_quality:
    """Draw a data set's quality page."""
    input:
        table=rules.assess_quality.output.table,
        chromosomes=rules.assess_quality.output.chromosomes,
        curves=rules.assess_quality.output.curves,
    output:
        figure(result("figures/quality/{dataset}"), "quality", "Data quality", item="{dataset}"),
    log:
        log("plot_quality/{dataset}"),
    benchmark:
        timing("plot_quality/{dataset}")
    localrule: is_brief("figure")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **needs("figure"),
    params:
        title=lambda w: PLAN.label(w.dataset),
        code=code("preprocessing/plot_quality"),
    script:
        "../scripts/preprocessing/plot_quality.py"


rule export_dyads:
    """Write a data set's pooled dyad counts, as read, as bigWig."""
    input:
        replicates=lambda w: replicates(w.dataset),
    output:
        bigwig=result("tracks/{dataset}.dyads.bw"),
    log:
        log("export/{dataset}.dyads"),
    benchmark:
        timing("export/{dataset}.dyads")
    wildcard_constraints:
        dataset=one_of(n for n, entry in PLAN.maps.items() if entry["signal"] != "occupancy"),
    localrule: is_brief("export")
    conda:
        "../envs/files.yaml"
    threads: 1
    resources:
        **needs("export"),
    params:
        code=code("preprocessing/export_dyads"),
    script:
        "../scripts/preprocessing/export_dyads.py"
