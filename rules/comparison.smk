# Find what changed between the control and the treated data set of each entry of `compare`.
#
# Needs: {WORK}/tracks/{dataset}/read/, density/ and energy/ of both
#        {RESULTS}/tables/sites/{sites}.sites.tsv for each set of sites
#        {WORK}/genes.json, and the sequence model if the entry's model has a sequence term
# Makes: {RESULTS}/tables/compare/{comparison}.*.tsv, and figures/compare/
#        {RESULTS}/tracks/compare/{comparison}.energy_difference.bw

from nucmech.catalogue import has

CHANGES_AT_GENES = {
    "metagene": f"{RESULTS}/tables/compare/{{comparison}}.metagene.tsv",
    "heat_map": f"{RESULTS}/tables/compare/{{comparison}}.heat_map.tsv",
    "positions": f"{RESULTS}/tables/compare/{{comparison}}.positions.tsv",
    "barriers": f"{RESULTS}/tables/compare/{{comparison}}.barriers.tsv",
}


rule compare_nucleosomes:
    """Test each nucleosome for a shift, and for a change in occupancy or fuzziness."""
    input:
        unpack(lambda w: compared_files(w.comparison)),
        genome=GENOME,
    output:
        table=f"{RESULTS}/tables/compare/{{comparison}}.nucleosomes.tsv",
        segments=f"{RESULTS}/tables/compare/{{comparison}}.segments.tsv",
        summary=f"{RESULTS}/tables/compare/{{comparison}}.summary.tsv",
    log:
        f"{RESULTS}/logs/compare_nucleosomes/{{comparison}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/compare_nucleosomes/{{comparison}}.tsv"
    localrule: COST.is_brief("compare")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **COST.resources("compare"),
    params:
        datasets=lambda w: PLAN.compared_datasets(w.comparison),
        enriched=are_enriched,
        footprint=config["footprint"],
        code=code_digest("comparison/compare_nucleosomes"),
    script:
        "../scripts/comparison/compare_nucleosomes.py"


rule compare_groups:
    """Test the repeat length, and the profile around the TSS and around each set of sites."""
    input:
        unpack(lambda w: compared_files(w.comparison)),
        segments=f"{RESULTS}/tables/compare/{{comparison}}.segments.tsv",
        sites=[f"{RESULTS}/tables/sites/{name}.sites.tsv" for name in PLAN.sites],
        genes=GENES,
    output:
        tests=f"{RESULTS}/tables/compare/{{comparison}}.groups.tsv",
        profiles=f"{RESULTS}/tables/compare/{{comparison}}.profiles.tsv",
    log:
        f"{RESULTS}/logs/compare_groups/{{comparison}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/compare_groups/{{comparison}}.tsv"
    localrule: COST.is_brief("compare_groups")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **COST.resources("compare_groups"),
    params:
        datasets=lambda w: PLAN.compared_datasets(w.comparison),
        enriched=are_enriched,
        flanks={name: entry["flank"] for name, entry in PLAN.sites.items()},
        footprint=config["footprint"],
        code=code_digest("comparison/compare_groups"),
    script:
        "../scripts/comparison/compare_groups.py"


rule compare_energies:
    """Write the treated data set's one-body energy less the control's, as bigWig."""
    input:
        control=lambda w: track_parts(PLAN.control(w.comparison), "energy"),
        treated=lambda w: track_parts(PLAN.treated(w.comparison), "energy"),
    output:
        bigwig=f"{RESULTS}/tracks/compare/{{comparison}}.energy_difference.bw",
    log:
        f"{RESULTS}/logs/compare_energies/{{comparison}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/compare_energies/{{comparison}}.tsv"
    localrule: COST.is_brief("export")
    conda:
        "../envs/files.yaml"
    threads: 1
    resources:
        **COST.resources("export"),
    params:
        code=code_digest("comparison/compare_energies"),
    script:
        "../scripts/comparison/compare_energies.py"


rule compare_at_genes:
    """Compare the metagenes, the positions of +1, +2 and so on, and the barriers."""
    input:
        unpack(lambda w: compared_files(w.comparison)),
        changes=f"{RESULTS}/tables/compare/{{comparison}}.nucleosomes.tsv",
        sequence_model=lambda w: (
            f"{RESULTS}/models/sequence.json"
            if has(PLAN.barrier_model(w.comparison), "sequence")
            else []
        ),
        phi=lambda w: (
            FILES.phi_table("models", PLAN.control(w.comparison))
            if has(PLAN.barrier_model(w.comparison), "phi")
            else []
        ),
        genome=GENOME,
        genes=GENES,
    output:
        **CHANGES_AT_GENES,
    log:
        f"{RESULTS}/logs/compare_at_genes/{{comparison}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/compare_at_genes/{{comparison}}.tsv"
    wildcard_constraints:
        comparison=one_of(PLAN.comparisons if PLAN.has_genes else []),
    localrule: COST.is_brief("compare_at_genes")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **COST.resources("compare_at_genes"),
    params:
        datasets=lambda w: PLAN.compared_datasets(w.comparison),
        enriched=are_enriched,
        settings=lambda w: PLAN.barrier_settings(PLAN.barrier_model(w.comparison)),
        formula=lambda w: PLAN.formula if has(PLAN.barrier_model(w.comparison), "phi") else None,
        footprint=config["footprint"],
        stamps=FILES.stamps(config["phi"]["table"]),
        code=code_digest("comparison/compare_at_genes"),
    script:
        "../scripts/comparison/compare_at_genes.py"


rule plot_comparison:
    """Draw a comparison."""
    input:
        **(CHANGES_AT_GENES if PLAN.has_genes else {}),
        nucleosomes=f"{RESULTS}/tables/compare/{{comparison}}.nucleosomes.tsv",
        groups=f"{RESULTS}/tables/compare/{{comparison}}.groups.tsv",
        profiles=f"{RESULTS}/tables/compare/{{comparison}}.profiles.tsv",
    output:
        changes=FIGURES.add(
            f"{RESULTS}/figures/compare/{{comparison}}",
            caption="comparison",
            section="Comparisons",
            label="{comparison}",
            for_each={"comparison": PLAN.comparisons},
        ),
        groups=FIGURES.add(
            f"{RESULTS}/figures/compare/groups/{{comparison}}",
            caption="groups",
            section="Comparisons",
            label="{comparison}: groups",
            for_each={"comparison": PLAN.comparisons},
        ),
    log:
        f"{RESULTS}/logs/plot_comparison/{{comparison}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/plot_comparison/{{comparison}}.tsv"
    localrule: COST.is_brief("figure")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **COST.resources("figure"),
    params:
        names=lambda w: PLAN.compared(w.comparison),
        title=lambda w: PLAN.titled(
            f"{PLAN.treated(w.comparison)} against {PLAN.control(w.comparison)}"
        ),
        code=code_digest("comparison/plot_comparison"),
    script:
        "../scripts/comparison/plot_comparison.py"
