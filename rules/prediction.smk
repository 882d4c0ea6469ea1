# Models to tracks, and tracks to files and views for a genome browser.


rule predict:
    """Solve a model exactly on each whole chromosome."""
    input:
        model=model_file("{model}"),
        genome=GENOME,
        genes=GENES,
    output:
        energy=part("{model}", "energy"),
        density=part("{model}", "dyad_probability"),
        occupancy=part("{model}", "occupancy"),
    log:
        log("predict/{model}.{group}"),
    benchmark:
        timing("predict/{model}.{group}")
    localrule: is_brief("predict")
    conda:
        "../envs/compute.yaml"
    threads: threads_for("predict")
    resources:
        **needs("predict"),
    params:
        groups=PLAN.groups,
        code=code("prediction/predict"),
    script:
        "../scripts/prediction/predict.py"


rule place_nucleosomes:
    """Find a model's most probable configuration."""
    input:
        model=model_file("{model}"),
        energy=parts("{model}", "energy"),
    output:
        bed=result("tables/{model}.nucleosomes.bed"),
    log:
        log("place_nucleosomes/{model}"),
    benchmark:
        timing("place_nucleosomes/{model}")
    localrule: is_brief("configuration")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("configuration"),
    params:
        code=code("prediction/place_nucleosomes"),
    script:
        "../scripts/prediction/place_nucleosomes.py"


rule export_track:
    """Write a stored track as bigWig."""
    input:
        parts=parts("{track}", "{quantity}"),
    output:
        bigwig=result("tracks/{track}.{quantity}.bw"),
    log:
        log("export/{track}.{quantity}"),
    benchmark:
        timing("export/{track}.{quantity}")
    wildcard_constraints:
        quantity="occupancy|energy|energy_phi|dyad_probability",
    localrule: is_brief("export")
    conda:
        "../envs/files.yaml"
    threads: 1
    resources:
        **needs("export"),
    params:
        code=code("prediction/export_track"),
    script:
        "../scripts/prediction/export_track.py"


rule tabulate_region:
    """Cut one region out of every track, with its genes."""
    input:
        **occupancies(PLAN.datasets + PLAN.models),
        genes=GENES,
    output:
        table=result("tables/regions/{region}.tsv"),
        genes=result("tables/regions/{region}.genes.tsv"),
    log:
        log("tabulate_region/{region}"),
    benchmark:
        timing("tabulate_region/{region}")
    localrule: is_brief("light")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("light"),
    params:
        region=lambda w: PLAN.regions[w.region],
        tracks=PLAN.datasets + PLAN.models,
        code=code("prediction/tabulate_region"),
    script:
        "../scripts/prediction/tabulate_region.py"


rule plot_region:
    """Draw data, models and genes in one region, as a genome browser would."""
    input:
        table=rules.tabulate_region.output.table,
        genes=rules.tabulate_region.output.genes,
    output:
        figure(result("figures/regions/{region}"), "region", "Regions", item="{region}"),
    log:
        log("plot_region/{region}"),
    benchmark:
        timing("plot_region/{region}")
    localrule: is_brief("figure")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **needs("figure"),
    params:
        labels=PLAN.labels(PLAN.datasets + PLAN.models),
        title=TITLE,
        code=code("prediction/plot_region"),
    script:
        "../scripts/prediction/plot_region.py"
