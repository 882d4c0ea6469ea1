# What changed between two data sets.

CHANGES_AT_GENES = {t: changes(t) for t in ("metagene", "heat_map", "positions", "barriers")}


rule compare_nucleosomes:
    """Test each nucleosome for a shift, and for a change in occupancy or fuzziness."""
    input:
        unpack(lambda w: training_files(compared(w))),
        genome=GENOME,
    output:
        table=changes("nucleosomes"),
        summary=changes("summary"),
    log:
        log("compare_nucleosomes/{comparison}"),
    benchmark:
        timing("compare_nucleosomes/{comparison}")
    localrule: is_brief("compare")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("compare"),
    params:
        signals=signals,
        footprint=FOOTPRINT,
        code=code("comparison/compare_nucleosomes"),
    script:
        "../scripts/comparison/compare_nucleosomes.py"


rule compare_energies:
    """Write the treated data set's one-body energy less the control's, as bigWig."""
    input:
        control=lambda w: parts(compared(w)[0], "energy"),
        treated=lambda w: parts(compared(w)[1], "energy"),
    output:
        bigwig=result("tracks/compare/{comparison}.energy_difference.bw"),
    log:
        log("compare_energies/{comparison}"),
    benchmark:
        timing("compare_energies/{comparison}")
    localrule: is_brief("export")
    conda:
        "../envs/files.yaml"
    threads: 1
    resources:
        **needs("export"),
    params:
        code=code("comparison/compare_energies"),
    script:
        "../scripts/comparison/compare_energies.py"


rule compare_at_genes:
    """Compare the metagenes, the positions of +1, +2 and so on, and the barriers."""
    input:
        unpack(lambda w: training_files(compared(w))),
        changes=changes("nucleosomes"),
        sequence_model=lambda w: model_file("sequence") if has(barrier_model(w), "sequence") else [],
        phi=lambda w: phi_table("models", compared(w)[0]) if has(barrier_model(w), "phi") else [],
        genome=GENOME,
        genes=GENES,
    output:
        **CHANGES_AT_GENES,
    log:
        log("compare_at_genes/{comparison}"),
    benchmark:
        timing("compare_at_genes/{comparison}")
    wildcard_constraints:
        comparison=one_of(PLAN.comparisons if PLAN.has_genes else []),
    localrule: is_brief("compare_at_genes")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("compare_at_genes"),
    params:
        signals=signals,
        settings=lambda w: PLAN.barrier_settings(barrier_model(w)),
        formula=lambda w: FORMULA if has(barrier_model(w), "phi") else None,
        footprint=FOOTPRINT,
        stamps=PHI_STAMP,
        code=code("comparison/compare_at_genes"),
    script:
        "../scripts/comparison/compare_at_genes.py"


rule plot_comparison:
    """Draw a comparison."""
    input:
        **(CHANGES_AT_GENES if PLAN.has_genes else {}),
        nucleosomes=changes("nucleosomes"),
    output:
        figure(
            result("figures/compare/{comparison}"),
            "comparison",
            "Comparisons",
            item="{comparison}",
        ),
    log:
        log("plot_comparison/{comparison}"),
    benchmark:
        timing("plot_comparison/{comparison}")
    localrule: is_brief("figure")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **needs("figure"),
    params:
        names=compared,
        title=lambda w: titled("{1} against {0}".format(*compared(w))),
        code=code("comparison/plot_comparison"),
    script:
        "../scripts/comparison/plot_comparison.py"
