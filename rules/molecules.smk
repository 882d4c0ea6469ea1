# Single molecules: their tracks, and Phi from their pairs of neighbours.

MOLECULE_TABLES = {
    "phi": result("tables/phi/{dataset}.molecules.tsv"),
    **{
        t: result(f"tables/molecules/{{dataset}}.{t}.tsv")
        for t in ("summary", "distances", "samples")
    },
}


rule read_molecules:
    """Read one file's molecules and footprints, and count their dyads."""
    input:
        molecules=lambda w: located(map_file(w)),
        genome=GENOME,
    output:
        molecules=work("molecules/{dataset}/{replicate}.npz"),
        track=work("tracks/{dataset}/read/{replicate}.track"),
    log:
        log("read_molecules/{dataset}.{replicate}"),
    benchmark:
        timing("read_molecules/{dataset}.{replicate}")
    wildcard_constraints:
        dataset=one_of(PLAN.molecules),
        replicate=r"\d+",
    localrule: is_brief("read_molecules")
    conda:
        "../envs/files.yaml"
    threads: 1
    resources:
        **needs("read_molecules"),
    params:
        options=lambda w: PLAN.reading(w.dataset),
        stamps=lambda w: stamps(map_file(w)),
        code=code("molecules/read_molecules"),
    script:
        "../scripts/molecules/read_molecules.py"


rule export_molecules:
    """Write the dyad counts, and the share of molecules wrapped at each base, as bigWig."""
    input:
        molecules=lambda w: stored_molecules(w.dataset),
        genome=GENOME,
    output:
        dyads=result("tracks/{dataset}.dyads.bw"),
        occupancy=result("tracks/{dataset}.occupancy.bw"),
    log:
        log("export_molecules/{dataset}"),
    benchmark:
        timing("export_molecules/{dataset}")
    wildcard_constraints:
        dataset=one_of(PLAN.molecules),
    localrule: is_brief("read_molecules")
    conda:
        "../envs/files.yaml"
    threads: 1
    resources:
        **needs("read_molecules"),
    params:
        code=code("molecules/export_molecules"),
    script:
        "../scripts/molecules/export_molecules.py"


rule fit_molecules:
    """Estimate Phi and the one-body energy together, and test the theory."""
    input:
        molecules=lambda w: stored_molecules(w.dataset),
        genome=GENOME,
    output:
        **MOLECULE_TABLES,
        energy=result("tracks/{dataset}.energy.bw"),
    log:
        log("fit_molecules/{dataset}"),
    benchmark:
        timing("fit_molecules/{dataset}")
    wildcard_constraints:
        dataset=one_of(PLAN.molecules),
    localrule: is_brief("fit_molecules")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **needs("fit_molecules"),
    params:
        settings=typed(MoleculeFit, config["molecules"]),
        footprint=FOOTPRINT,
        code=code("molecules/fit_molecules"),
    script:
        "../scripts/molecules/fit_molecules.py"


rule plot_molecules:
    """Draw molecules beside the model's, their distances, and Phi."""
    input:
        **MOLECULE_TABLES,
    output:
        figure(
            result("figures/molecules/{dataset}"),
            "molecules",
            "Single molecules",
            item="{dataset}",
        ),
    log:
        log("plot_molecules/{dataset}"),
    benchmark:
        timing("plot_molecules/{dataset}")
    wildcard_constraints:
        dataset=one_of(PLAN.molecules),
    localrule: is_brief("figure")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **needs("figure"),
    params:
        title=lambda w: titled(w.dataset),
        code=code("molecules/plot_molecules"),
    script:
        "../scripts/molecules/plot_molecules.py"
