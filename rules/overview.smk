# The run on one page.

INDEX = result("index.html")
INDEX_TABLES = {
    **{("Data quality", f"Measures of {n}"): result(f"tables/quality/{n}.tsv") for n in PLAN.maps},
    **{
        ("Comparisons", f"{name}: {table}"): result(f"tables/compare/{name}.{table}.tsv")
        for name in PLAN.comparisons
        for table in ["summary", *(["barriers"] if PLAN.has_genes else [])]
    },
    **{
        ("Single molecules", name): result(f"tables/molecules/{name}.summary.tsv")
        for name in PLAN.molecules
    },
    **{
        ("Paper" if heading.startswith("Claims") else "Models", heading): path
        for heading, path in SHOWN_TABLES.items()
        if FITTED and not heading.startswith("Quality")
    },
}
READ = [(name, path) for name in PLAN.entries for path in replicates(name)]
OPENING = (
    "A run of nucmech. Energies are in kT: 1 kT more makes a nucleosome 2.7 times less likely."
)


rule render_index:
    """Set inputs, warnings, figures, scores and links on one page that opens offline."""
    input:
        results=EVERYTHING,
        notes=list(NOTES.values()),
        read=[path for _, path in READ],
        tables=list(INDEX_TABLES.values()),
    output:
        page=INDEX,
    log:
        log("render_index"),
    benchmark:
        timing("render_index")
    localrule: True
    conda:
        "../envs/plot.yaml"
    threads: 1
    resources:
        **needs("light"),
    params:
        roles=[*NOTES, *(name for name, _ in READ)],
        tables=list(INDEX_TABLES),
        figures=captions(),
        notes=PLAN.notes,
        subjects=[*PLAN.entries, *PLAN.models, *PLAN.comparisons, *PLAN.sites, *PLAN.downloads],
        title=titled(PLAN.name),
        opening=OPENING,
        code=code("overview/render_index"),
    script:
        "../scripts/overview/render_index.py"
