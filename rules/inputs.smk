# Raw files to a clean genome, transcripts, and counts per dyad.


if PLAN.simulated:

    rule simulate:
        """Write a simulated genome, genes and maps as ordinary input files, and their truth."""
        output:
            genome=config["genome"],
            genes=config["genes"],
            maps=[result(f"simulated/{name}.bedGraph") for name in SAMPLES],
            molecules=result("simulated/molecules.bed"),
            truth=[result(f"simulated/true_{name}.json") for name in SAMPLES],
        log:
            log("simulate"),
        benchmark:
            timing("simulate")
        localrule: is_brief("simulate")
        conda:
            "../envs/compute.yaml"
        threads: 1
        resources:
            **needs("simulate"),
        params:
            settings=typed(Simulation, config["simulation"]),
            formula=FORMULA,
            footprint=FOOTPRINT,
            code=code("inputs/simulate"),
        script:
            "../scripts/inputs/simulate.py"


rule fetch:
    """Check a file in the downloads folder, fetching it first if it is not there."""
    output:
        link=work("downloads/{file}"),
    log:
        log("fetch/{file}"),
    benchmark:
        timing("fetch/{file}")
    wildcard_constraints:
        file=one_of(PLAN.downloads),
    localrule: True
    conda:
        "../envs/fetch.yaml"
    threads: 1
    resources:
        **needs("light"),
    params:
        file=lambda wildcards: PLAN.downloads[wildcards.file],
        downloads=lambda wildcards: config["downloads"],
        stamps=lambda w: stamps(PLAN.downloads[w.file]),
        code=code("inputs/fetch"),
    script:
        "../scripts/inputs/fetch.py"


rule read_genome:
    """Copy the genome as a clean, indexed FASTA."""
    input:
        fasta=located(config["genome"]),
    output:
        fasta=GENOME,
        index=f"{GENOME}.fai",
        circular=f"{GENOME}.circular",
        notes=NOTES["genome"],
    log:
        log("read_genome"),
    benchmark:
        timing("read_genome")
    localrule: is_brief("read_genome")
    conda:
        "../envs/files.yaml"
    threads: 1
    resources:
        **needs("read_genome"),
    params:
        stamps=stamps(config["genome"]),
        code=code("inputs/read_genome"),
    script:
        "../scripts/inputs/read_genome.py"


rule read_templates:
    """Copy a library's templates as a clean, indexed FASTA."""
    input:
        fasta=lambda w: located(PLAN.entries[w.library]["templates"]),
    output:
        fasta=work("templates/{library}.fa"),
        index=work("templates/{library}.fa.fai"),
    log:
        log("read_templates/{library}"),
    benchmark:
        timing("read_templates/{library}")
    wildcard_constraints:
        library=one_of(PLAN.libraries),
    localrule: is_brief("read_genome")
    conda:
        "../envs/files.yaml"
    threads: 1
    resources:
        **needs("read_genome"),
    params:
        stamps=lambda w: stamps(PLAN.entries[w.library]["templates"]),
        code=code("inputs/read_templates"),
    script:
        "../scripts/inputs/read_templates.py"


if PLAN.has_genes:

    rule read_genes:
        """Read one transcript per gene."""
        input:
            genes=located(config["genes"]),
            genome=GENOME,
        output:
            genes=GENES,
            bed=result("tables/genes.bed"),
            notes=NOTES["genes"],
        log:
            log("read_genes"),
        benchmark:
            timing("read_genes")
        localrule: is_brief("read_genes")
        conda:
            "../envs/files.yaml"
        threads: 1
        resources:
            **needs("read_genes"),
        params:
            stamps=stamps(config["genes"]),
            code=code("inputs/read_genes"),
        script:
            "../scripts/inputs/read_genes.py"


rule read_map:
    """Count one replicate's dyads, or read its occupancy."""
    input:
        map=lambda w: located(map_file(w)),
        chain=lambda w: located(PLAN.entries[w.dataset]["chain"]),
        genome=lambda w: sequence_of(w.dataset),
    output:
        track=work("tracks/{dataset}/read/{replicate}.track"),
    log:
        log("read_map/{dataset}.{replicate}"),
    benchmark:
        timing("read_map/{dataset}.{replicate}")
    wildcard_constraints:
        dataset=one_of(name for name in PLAN.entries if name not in PLAN.molecules),
        replicate=r"\d+",
    localrule: is_brief("read_map")
    conda:
        "../envs/files.yaml"
    threads: 1
    resources:
        **needs("read_map"),
    params:
        options=lambda w: PLAN.reading(w.dataset),
        stamps=lambda w: stamps(map_file(w), PLAN.entries[w.dataset]["chain"]),
        code=code("inputs/read_map"),
    script:
        "../scripts/inputs/read_map.py"
