# Density to one-body energies, with the chemical potential removed.


rule infer_energy:
    """Invert the density as plain hard rods, in closed form."""
    input:
        density=part("{dataset}", "density"),
        genome=GENOME,
    output:
        energy=part("{dataset}", "energy"),
    log:
        log("infer_energy/{dataset}.{group}"),
    benchmark:
        timing("infer_energy/{dataset}.{group}")
    localrule: is_brief("infer")
    conda:
        "../envs/compute.yaml"
    threads: threads_for("infer")
    resources:
        **needs("infer"),
    params:
        footprint=FOOTPRINT,
        code=code("inference/infer_energy"),
    script:
        "../scripts/inference/infer_energy.py"


rule infer_energy_with_phi:
    """Invert the density with the neighbour interaction taken into account."""
    input:
        density=part("{dataset}", "density"),
        phi=lambda w: phi_table("inference", w.dataset),
        genome=GENOME,
    output:
        energy=part("{dataset}", "energy_phi"),
    log:
        log("infer_energy_with_phi/{dataset}.{group}"),
    benchmark:
        timing("infer_energy_with_phi/{dataset}.{group}")
    localrule: is_brief("infer_with_phi")
    conda:
        "../envs/compute.yaml"
    threads: threads_for("infer_with_phi")
    resources:
        **needs("infer_with_phi"),
    params:
        formula=FORMULA,
        footprint=FOOTPRINT,
        stamps=PHI_STAMP,
        code=code("inference/infer_energy_with_phi"),
    script:
        "../scripts/inference/infer_energy_with_phi.py"
