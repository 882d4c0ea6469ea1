# Models to tracks, and tracks to files for a genome browser.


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
    conda:
        "../envs/compute.yaml"
    threads: threads_for("predict")
    resources:
        **needs("predict"),
    params:
        groups=PLAN.groups,
        code=code("predict"),
    script:
        "../scripts/predict.py"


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
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("configuration"),
    params:
        code=code("place_nucleosomes"),
    script:
        "../scripts/place_nucleosomes.py"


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
    conda:
        "../envs/files.yaml"
    threads: 1
    resources:
        **needs("export"),
    params:
        code=code("export_track"),
    script:
        "../scripts/export_track.py"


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
    conda:
        "../envs/files.yaml"
    threads: 1
    resources:
        **needs("export"),
    params:
        code=code("export_dyads"),
    script:
        "../scripts/export_dyads.py"
