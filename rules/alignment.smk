# Trim and align the reads of FASTQ files. Later stages take each BAM as they would the user's own.
#
# Needs: the FASTQ files that the config names, and {WORK}/genome.fa
# Makes: {RESULTS}/alignments/{lane}.bam, sorted and indexed
#        {WORK}/alignments/{lane}.json, its counts of reads for the quality table


rule index_genome:
    """Index the genome, or a library's templates, for minibwa."""
    input:
        fasta=f"{WORK}/{{sequence}}.fa",
    output:
        bwt=f"{WORK}/{{sequence}}.fa.mbw",
        bases=f"{WORK}/{{sequence}}.fa.l2b",
    log:
        f"{RESULTS}/logs/index_genome/{{sequence}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/index_genome/{{sequence}}.tsv"
    wildcard_constraints:
        sequence=one_of(["genome", *(f"templates/{name}" for name in PLAN.libraries)]),
    localrule: COST.is_brief("index_genome")
    conda:
        "../envs/align.yaml"
    threads: 1
    resources:
        **COST.resources("index_genome"),
    params:
        code=code_digest("alignment/index_genome"),
    script:
        "../scripts/alignment/index_genome.py"


rule align_reads:
    """Trim one lane's adapters with cutadapt, and align it with minibwa."""
    input:
        bwt=lambda w: f"{FILES.sequence_of(PLAN.fastq_lanes[w.lane].dataset)}.mbw",
        bases=lambda w: f"{FILES.sequence_of(PLAN.fastq_lanes[w.lane].dataset)}.l2b",
        file=lambda w: FILES.path(PLAN.fastq_lanes[w.lane].file),
        mate=lambda w: FILES.path(PLAN.fastq_lanes[w.lane].mate),
        possible_mates=lambda w: list(map(FILES.path, PLAN.fastq_lanes[w.lane].possible_mates)),
    output:
        bam=f"{RESULTS}/alignments/{{lane}}.bam",
        bai=f"{RESULTS}/alignments/{{lane}}.bam.bai",
        counts=f"{WORK}/alignments/{{lane}}.json",
    log:
        f"{RESULTS}/logs/align_reads/{{lane}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/align_reads/{{lane}}.tsv"
    wildcard_constraints:
        lane=one_of(PLAN.fastq_lanes),
    localrule: COST.is_brief("align")
    conda:
        "../envs/align.yaml"
    threads: COST.threads("align")
    resources:
        **COST.resources("align"),
    params:
        signal=lambda w: PLAN.signal(PLAN.fastq_lanes[w.lane].dataset),
        mark_duplicates=lambda w: PLAN.reading(PLAN.fastq_lanes[w.lane].dataset).drop_duplicates,
        stamps=lambda w: FILES.stamps(PLAN.fastq_lanes[w.lane].file, PLAN.fastq_lanes[w.lane].mate),
        code=code_digest("alignment/align_reads"),
    script:
        "../scripts/alignment/align_reads.py"
