# Where a map's nucleosomes are: everywhere, at genes, and around any sites.


rule call_nucleosomes:
    """Call a map's nucleosomes, with their occupancy, fuzziness and uncertainty."""
    input:
        replicates=lambda w: replicates(w.dataset),
        density=parts("{dataset}", "density"),
    output:
        bed=result("tables/{dataset}.nucleosomes.bed"),
    log:
        log("call_nucleosomes/{dataset}"),
    benchmark:
        timing("call_nucleosomes/{dataset}")
    localrule: is_brief("whole_genome")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("whole_genome"),
    params:
        signal=lambda w: PLAN.entries[w.dataset]["signal"],
        footprint=FOOTPRINT,
        code=code("nucleosomes/call_nucleosomes"),
    script:
        "../scripts/nucleosomes/call_nucleosomes.py"


rule describe_genes:
    """Find each gene's -1 and +1 nucleosomes, its depleted region and its array."""
    input:
        replicates=lambda w: replicates(w.dataset),
        density=parts("{dataset}", "density"),
        calls=rules.call_nucleosomes.output.bed,
        genes=GENES,
    output:
        table=result("tables/{dataset}.genes.tsv"),
        plus_one=result("tables/{dataset}.plus_one.bed"),
    log:
        log("describe_genes/{dataset}"),
    benchmark:
        timing("describe_genes/{dataset}")
    wildcard_constraints:
        dataset=one_of(PLAN.on_genome if PLAN.has_genes else []),
    localrule: is_brief("whole_genome")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("whole_genome"),
    params:
        signal=lambda w: PLAN.entries[w.dataset]["signal"],
        footprint=FOOTPRINT,
        code=code("nucleosomes/describe_genes"),
    script:
        "../scripts/nucleosomes/describe_genes.py"


rule read_sites:
    """Read the places to align on, with their strands, groups and order."""
    input:
        sites=lambda w: located(PLAN.sites[w.sites]["file"]),
        genome=GENOME,
    output:
        table=result("tables/sites/{sites}.sites.tsv"),
    log:
        log("read_sites/{sites}"),
    benchmark:
        timing("read_sites/{sites}")
    localrule: is_brief("read_genes")
    conda:
        "../envs/files.yaml"
    threads: 1
    resources:
        **needs("read_genes"),
    params:
        settings=lambda w: typed(SiteSet, PLAN.sites[w.sites]),
        stamps=lambda w: stamps(PLAN.sites[w.sites]["file"]),
        code=code("nucleosomes/read_sites"),
    script:
        "../scripts/nucleosomes/read_sites.py"


rule align_on_sites:
    """Average the tracks around a set of sites, and give each site its row."""
    input:
        unpack(lambda w: occupancies(PLAN.sites[w.sites]["tracks"])),
        sites=rules.read_sites.output.table,
    output:
        metagene=result("tables/sites/{sites}.metagene.tsv"),
        heat_map=result("tables/sites/{sites}.heat_map.tsv"),
    log:
        log("align_on_sites/{sites}"),
    benchmark:
        timing("align_on_sites/{sites}")
    localrule: is_brief("whole_genome")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("whole_genome"),
    params:
        tracks=lambda w: PLAN.sites[w.sites]["tracks"],
        flank=lambda w: PLAN.sites[w.sites]["flank"],
        code=code("nucleosomes/align_on_sites"),
    script:
        "../scripts/nucleosomes/align_on_sites.py"


rule plot_sites:
    """Draw the metagenes and heat maps of a set of sites."""
    input:
        metagene=rules.align_on_sites.output.metagene,
        heat_map=rules.align_on_sites.output.heat_map,
    output:
        figure(result("figures/sites/{sites}"), "sites", "Nucleosomes", item="{sites}"),
    log:
        log("plot_sites/{sites}"),
    benchmark:
        timing("plot_sites/{sites}")
    localrule: is_brief("figure")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **needs("figure"),
    params:
        labels=lambda w: PLAN.labels(PLAN.sites[w.sites]["tracks"]),
        title=lambda w: titled(w.sites),
        code=code("nucleosomes/plot_sites"),
    script:
        "../scripts/nucleosomes/plot_sites.py"


rule count_fragments:
    """Count a paired-end data set's fragments by length, around the TSS and each set of sites."""
    input:
        maps=lambda w: list(map(located, PLAN.entries[w.dataset]["files"])),
        chain=lambda w: located(PLAN.entries[w.dataset]["chain"]),
        sites=expand(rules.read_sites.output.table, sites=PLAN.sites),
        genes=GENES,
        genome=GENOME,
    output:
        table=result("tables/fragments/{dataset}.tsv"),
    log:
        log("count_fragments/{dataset}"),
    benchmark:
        timing("count_fragments/{dataset}")
    wildcard_constraints:
        dataset=one_of(PLAN.paired),
    localrule: is_brief("read_map")
    conda:
        "../envs/files.yaml"
    threads: 1
    resources:
        **needs("read_map"),
    params:
        options=lambda w: PLAN.reading(w.dataset),
        flanks={name: entry["flank"] for name, entry in PLAN.sites.items()},
        stamps=lambda w: stamps(*PLAN.entries[w.dataset]["files"], PLAN.entries[w.dataset]["chain"]),
        code=code("nucleosomes/count_fragments"),
    script:
        "../scripts/nucleosomes/count_fragments.py"


rule plot_fragments:
    """Draw the V-plots: fragment length against position."""
    input:
        table=rules.count_fragments.output.table,
    output:
        figure(result("figures/fragments/{dataset}"), "fragments", "Nucleosomes", item="{dataset}"),
    log:
        log("plot_fragments/{dataset}"),
    benchmark:
        timing("plot_fragments/{dataset}")
    localrule: is_brief("figure")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **needs("figure"),
    params:
        title=lambda w: PLAN.label(w.dataset),
        code=code("nucleosomes/plot_fragments"),
    script:
        "../scripts/nucleosomes/plot_fragments.py"
