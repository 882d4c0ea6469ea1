# Find where a map's nucleosomes are: everywhere, at genes, and around any sites.
#
# Needs: {WORK}/tracks/{dataset}/read/, density/ and occupancy/
#        {WORK}/genes.json, and the files of `sites`; for V-plots, the paired-end files
# Makes: {RESULTS}/tables/{dataset}.nucleosomes.bed, .genes.tsv and .plus_one.bed
#        {RESULTS}/tables/sites/ and figures/sites/
#        {RESULTS}/tables/fragments/ and figures/fragments/

from nucmech.settings import SiteSet, typed


rule call_nucleosomes:
    """Call a map's nucleosomes, with their occupancy, fuzziness and uncertainty."""
    input:
        replicates=lambda w: replicate_tracks(w.dataset),
        density=track_parts("{dataset}", "density"),
        depth=f"{WORK}/depth/{{dataset}}.json",
    output:
        bed=f"{RESULTS}/tables/{{dataset}}.nucleosomes.bed",
    log:
        f"{RESULTS}/logs/call_nucleosomes/{{dataset}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/call_nucleosomes/{{dataset}}.tsv"
    localrule: COST.is_brief("whole_genome")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **COST.resources("whole_genome"),
    params:
        signal=lambda w: PLAN.signal(w.dataset),
        footprint=config["footprint"],
        code=code_digest("nucleosomes/call_nucleosomes"),
    script:
        "../scripts/nucleosomes/call_nucleosomes.py"


rule describe_genes:
    """Find each gene's -1 and +1 nucleosomes, its depleted region and its array."""
    input:
        replicates=lambda w: replicate_tracks(w.dataset),
        density=track_parts("{dataset}", "density"),
        calls=f"{RESULTS}/tables/{{dataset}}.nucleosomes.bed",
        depth=f"{WORK}/depth/{{dataset}}.json",
        genes=GENES,
    output:
        table=f"{RESULTS}/tables/{{dataset}}.genes.tsv",
        plus_one=f"{RESULTS}/tables/{{dataset}}.plus_one.bed",
    log:
        f"{RESULTS}/logs/describe_genes/{{dataset}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/describe_genes/{{dataset}}.tsv"
    wildcard_constraints:
        dataset=one_of(PLAN.on_genome if PLAN.has_genes else []),
    localrule: COST.is_brief("whole_genome")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **COST.resources("whole_genome"),
    params:
        signal=lambda w: PLAN.signal(w.dataset),
        footprint=config["footprint"],
        code=code_digest("nucleosomes/describe_genes"),
    script:
        "../scripts/nucleosomes/describe_genes.py"


rule read_sites:
    """Read the places to align on, with their strands, groups and order."""
    input:
        sites=lambda w: FILES.path(PLAN.sites[w.sites]["file"]),
        genome=GENOME,
    output:
        table=f"{RESULTS}/tables/sites/{{sites}}.sites.tsv",
    log:
        f"{RESULTS}/logs/read_sites/{{sites}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/read_sites/{{sites}}.tsv"
    localrule: COST.is_brief("read_genes")
    conda:
        "../envs/files.yaml"
    threads: 1
    resources:
        **COST.resources("read_genes"),
    params:
        settings=lambda w: typed(SiteSet, PLAN.sites[w.sites]),
        stamps=lambda w: FILES.stamps(PLAN.sites[w.sites]["file"]),
        code=code_digest("nucleosomes/read_sites"),
    script:
        "../scripts/nucleosomes/read_sites.py"


rule align_on_sites:
    """Average the tracks around a set of sites, and give each site its row."""
    input:
        unpack(lambda w: named_occupancies(PLAN.sites[w.sites]["tracks"])),
        sites=f"{RESULTS}/tables/sites/{{sites}}.sites.tsv",
    output:
        metagene=f"{RESULTS}/tables/sites/{{sites}}.metagene.tsv",
        heat_map=f"{RESULTS}/tables/sites/{{sites}}.heat_map.tsv",
    log:
        f"{RESULTS}/logs/align_on_sites/{{sites}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/align_on_sites/{{sites}}.tsv"
    localrule: COST.is_brief("whole_genome")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **COST.resources("whole_genome"),
    params:
        tracks=lambda w: PLAN.sites[w.sites]["tracks"],
        flank=lambda w: PLAN.sites[w.sites]["flank"],
        code=code_digest("nucleosomes/align_on_sites"),
    script:
        "../scripts/nucleosomes/align_on_sites.py"


rule plot_sites:
    """Draw the metagenes and heat maps of a set of sites."""
    input:
        metagene=f"{RESULTS}/tables/sites/{{sites}}.metagene.tsv",
        heat_map=f"{RESULTS}/tables/sites/{{sites}}.heat_map.tsv",
    output:
        FIGURES.add(
            f"{RESULTS}/figures/sites/{{sites}}",
            caption="sites",
            section="Nucleosomes",
            label="{sites}",
            for_each={"sites": PLAN.sites},
        ),
    log:
        f"{RESULTS}/logs/plot_sites/{{sites}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/plot_sites/{{sites}}.tsv"
    localrule: COST.is_brief("figure")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **COST.resources("figure"),
    params:
        labels=lambda w: PLAN.labels(PLAN.sites[w.sites]["tracks"]),
        title=lambda w: PLAN.titled(w.sites),
        code=code_digest("nucleosomes/plot_sites"),
    script:
        "../scripts/nucleosomes/plot_sites.py"


rule count_fragments:
    """Count a paired-end data set's fragments by length, around the TSS and each set of sites."""
    input:
        maps=lambda w: [FILES.path(file) for file in PLAN.entries[w.dataset]["files"]],
        chain=lambda w: FILES.path(PLAN.entries[w.dataset]["chain"]),
        sites=expand(f"{RESULTS}/tables/sites/{{sites}}.sites.tsv", sites=PLAN.sites),
        genes=GENES,
        genome=GENOME,
    output:
        table=f"{RESULTS}/tables/fragments/{{dataset}}.tsv",
    log:
        f"{RESULTS}/logs/count_fragments/{{dataset}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/count_fragments/{{dataset}}.tsv"
    wildcard_constraints:
        dataset=one_of(PLAN.paired),
    localrule: COST.is_brief("read_map")
    conda:
        "../envs/files.yaml"
    threads: 1
    resources:
        **COST.resources("read_map"),
    params:
        options=lambda w: PLAN.reading(w.dataset),
        flanks={name: entry["flank"] for name, entry in PLAN.sites.items()},
        stamps=lambda w: FILES.stamps(
            *PLAN.entries[w.dataset]["files"], PLAN.entries[w.dataset]["chain"]
        ),
        code=code_digest("nucleosomes/count_fragments"),
    script:
        "../scripts/nucleosomes/count_fragments.py"


rule plot_fragments:
    """Draw the V-plots: fragment length against position."""
    input:
        table=f"{RESULTS}/tables/fragments/{{dataset}}.tsv",
    output:
        FIGURES.add(
            f"{RESULTS}/figures/fragments/{{dataset}}",
            caption="fragments",
            section="Nucleosomes",
            label="{dataset}",
            for_each={"dataset": PLAN.paired},
        ),
    log:
        f"{RESULTS}/logs/plot_fragments/{{dataset}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/plot_fragments/{{dataset}}.tsv"
    localrule: COST.is_brief("figure")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **COST.resources("figure"),
    params:
        title=lambda w: PLAN.label(w.dataset),
        code=code_digest("nucleosomes/plot_fragments"),
    script:
        "../scripts/nucleosomes/plot_fragments.py"
