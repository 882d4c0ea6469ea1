# Read the user's files, and check them.
#
# Needs: the genome, genes and maps that the config names, and the BAMs of alignment.smk
# Makes: {WORK}/genome.fa, and {WORK}/genes.json
#        {WORK}/tracks/{dataset}/read/{replicate}.track, each replicate's counts per dyad


rule fetch:
    """Check a file in the downloads folder, fetching it first if it is not there."""
    output:
        link=f"{WORK}/downloads/{{file}}",
    log:
        f"{RESULTS}/logs/fetch/{{file}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/fetch/{{file}}.tsv"
    wildcard_constraints:
        file=one_of(PLAN.downloads),
    localrule: True
    conda:
        "../envs/fetch.yaml"
    threads: 1
    resources:
        **COST.resources("light"),
    params:
        file=lambda w: PLAN.downloads[w.file],
        downloads=lambda w: config["downloads"],
        stamps=lambda w: FILES.stamps(PLAN.downloads[w.file]),
        code=code_digest("inputs/fetch"),
    script:
        "../scripts/inputs/fetch.py"


rule read_genome:
    """Copy the genome as a clean, indexed FASTA."""
    input:
        fasta=FILES.path(config["genome"]),
    output:
        fasta=f"{WORK}/genome.fa",
        index=f"{WORK}/genome.fa.fai",
        circular=f"{WORK}/genome.fa.circular",
        notes=f"{WORK}/notes/genome.json",
    log:
        f"{RESULTS}/logs/read_genome.log",
    benchmark:
        f"{RESULTS}/benchmarks/read_genome.tsv"
    localrule: COST.is_brief("read_genome")
    conda:
        "../envs/files.yaml"
    threads: 1
    resources:
        **COST.resources("read_genome"),
    params:
        has_maps=bool(PLAN.on_genome or PLAN.peers),
        stamps=FILES.stamps(config["genome"]),
        code=code_digest("inputs/read_genome"),
    script:
        "../scripts/inputs/read_genome.py"


rule read_templates:
    """Copy a library's templates as a clean, indexed FASTA."""
    input:
        fasta=lambda w: FILES.path(PLAN.entries[w.library]["templates"]),
    output:
        fasta=f"{WORK}/templates/{{library}}.fa",
        index=f"{WORK}/templates/{{library}}.fa.fai",
    log:
        f"{RESULTS}/logs/read_templates/{{library}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/read_templates/{{library}}.tsv"
    wildcard_constraints:
        library=one_of(PLAN.libraries),
    localrule: COST.is_brief("read_genome")
    conda:
        "../envs/files.yaml"
    threads: 1
    resources:
        **COST.resources("read_genome"),
    params:
        stamps=lambda w: FILES.stamps(PLAN.entries[w.library]["templates"]),
        code=code_digest("inputs/read_templates"),
    script:
        "../scripts/inputs/read_templates.py"


if PLAN.has_genes:

    rule read_genes:
        """Read one transcript per gene."""
        input:
            genes=FILES.path(config["genes"]),
            genome=GENOME,
        output:
            genes=f"{WORK}/genes.json",
            bed=f"{RESULTS}/tables/genes.bed",
            notes=f"{WORK}/notes/genes.json",
        log:
            f"{RESULTS}/logs/read_genes.log",
        benchmark:
            f"{RESULTS}/benchmarks/read_genes.tsv"
        localrule: COST.is_brief("read_genes")
        conda:
            "../envs/files.yaml"
        threads: 1
        resources:
            **COST.resources("read_genes"),
        params:
            stamps=FILES.stamps(config["genes"]),
            code=code_digest("inputs/read_genes"),
        script:
            "../scripts/inputs/read_genes.py"


rule read_map:
    """Count one replicate's dyads, or read its occupancy, over all its lanes."""
    input:
        lanes=lambda w: [FILES.path(file) for file in PLAN.lanes(w.dataset, w.replicate)],
        alignment_counts=lambda w: [
            f"{WORK}/alignments/{lane}.json" for lane in PLAN.aligned_lanes(w.dataset, w.replicate)
        ],
        chain=lambda w: FILES.path(PLAN.entries[w.dataset]["chain"]),
        genome=lambda w: FILES.sequence_of(w.dataset),
    output:
        track=f"{WORK}/tracks/{{dataset}}/read/{{replicate}}.track",
    log:
        f"{RESULTS}/logs/read_map/{{dataset}}.{{replicate}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/read_map/{{dataset}}.{{replicate}}.tsv"
    wildcard_constraints:
        dataset=one_of(name for name in PLAN.entries if name not in PLAN.molecules),
        replicate=r"\d+",
    localrule: COST.is_brief("read_map")
    conda:
        "../envs/files.yaml"
    threads: 1
    resources:
        **COST.resources("read_map"),
    params:
        options=lambda w: PLAN.reading(w.dataset),
        stamps=lambda w: FILES.stamps(
            *PLAN.lanes(w.dataset, w.replicate), PLAN.entries[w.dataset]["chain"]
        ),
        code=code_digest("inputs/read_map"),
    script:
        "../scripts/inputs/read_map.py"
