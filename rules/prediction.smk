# Apply each model to the genome, and export tracks for a genome browser.
#
# Needs: {RESULTS}/models/{model}.json, {WORK}/genome.fa and {WORK}/genes.json
#        for exports and regions, the maps' tracks too
# Makes: {WORK}/tracks/{model}/energy/, dyad_probability/ and occupancy/
#        {RESULTS}/tracks/{track}.{quantity}.bw
#        {RESULTS}/tables/{model}.nucleosomes.bed
#        {RESULTS}/tables/regions/ and figures/regions/


rule predict:
    """Solve a model on each chromosome, but for long runs of N and what `only` leaves out."""
    input:
        model=f"{RESULTS}/models/{{model}}.json",
        genome=GENOME,
        genes=GENES,
        only=ONLY,
    output:
        energy=f"{WORK}/tracks/{{model}}/energy/{{group}}.track",
        density=f"{WORK}/tracks/{{model}}/dyad_probability/{{group}}.track",
        occupancy=f"{WORK}/tracks/{{model}}/occupancy/{{group}}.track",
    log:
        f"{RESULTS}/logs/predict/{{model}}.{{group}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/predict/{{model}}.{{group}}.tsv"
    localrule: COST.is_brief("predict")
    conda:
        "../envs/compute.yaml"
    threads: COST.threads("predict")
    resources:
        **COST.resources("predict"),
    params:
        groups=PLAN.groups,
        code=code_digest("prediction/predict"),
    script:
        "../scripts/prediction/predict.py"


rule place_nucleosomes:
    """Place about as many nucleosomes as a model expects."""
    input:
        model=f"{RESULTS}/models/{{model}}.json",
        energy=track_parts("{model}", "energy"),
        density=track_parts("{model}", "dyad_probability"),
    output:
        bed=f"{RESULTS}/tables/{{model}}.nucleosomes.bed",
    log:
        f"{RESULTS}/logs/place_nucleosomes/{{model}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/place_nucleosomes/{{model}}.tsv"
    localrule: COST.is_brief("configuration")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **COST.resources("configuration"),
    params:
        code=code_digest("prediction/place_nucleosomes"),
    script:
        "../scripts/prediction/place_nucleosomes.py"


rule export_track:
    """Write a stored track as bigWig."""
    input:
        parts=track_parts("{track}", "{quantity}"),
    output:
        bigwig=f"{RESULTS}/tracks/{{track}}.{{quantity}}.bw",
    log:
        f"{RESULTS}/logs/export/{{track}}.{{quantity}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/export/{{track}}.{{quantity}}.tsv"
    wildcard_constraints:
        quantity="occupancy|energy|energy_phi|dyad_probability",
    localrule: COST.is_brief("export")
    conda:
        "../envs/files.yaml"
    threads: 1
    resources:
        **COST.resources("export"),
    params:
        code=code_digest("prediction/export_track"),
    script:
        "../scripts/prediction/export_track.py"


rule tabulate_region:
    """Cut one region out of every track, with its genes."""
    input:
        unpack(lambda w: named_occupancies(PLAN.datasets + steps().models)),
        genes=GENES,
    output:
        table=f"{RESULTS}/tables/regions/{{region}}.tsv",
        genes=f"{RESULTS}/tables/regions/{{region}}.genes.tsv",
    log:
        f"{RESULTS}/logs/tabulate_region/{{region}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/tabulate_region/{{region}}.tsv"
    localrule: COST.is_brief("light")
    conda:
        "../envs/compute.yaml"
    threads: 1
    resources:
        **COST.resources("light"),
    params:
        region=lambda w: PLAN.regions[w.region],
        tracks=lambda w: PLAN.datasets + steps().models,
        code=code_digest("prediction/tabulate_region"),
    script:
        "../scripts/prediction/tabulate_region.py"


rule plot_region:
    """Draw data, models and genes in one region, as a genome browser would."""
    input:
        table=f"{RESULTS}/tables/regions/{{region}}.tsv",
        genes=f"{RESULTS}/tables/regions/{{region}}.genes.tsv",
    output:
        FIGURES.add(
            f"{RESULTS}/figures/regions/{{region}}",
            caption="region",
            section="Regions",
            label="{region}",
            for_each={"region": PLAN.regions},
        ),
    log:
        f"{RESULTS}/logs/plot_region/{{region}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/plot_region/{{region}}.tsv"
    localrule: COST.is_brief("figure")
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **COST.resources("figure"),
    params:
        labels=PLAN.labels(PLAN.datasets + PLAN.models),
        title=PLAN.title,
        code=code_digest("prediction/plot_region"),
    script:
        "../scripts/prediction/plot_region.py"
