# What single stages look up for their jobs. Snakemake wants functions apart from rules.


def map_file(wildcards):
    return PLAN.entries[wildcards.dataset]["files"][int(wildcards.replicate) - 1]


def compared(wildcards):
    """The control's name, and the treated's."""
    return [PLAN.comparisons[wildcards.comparison][side] for side in ("control", "treated")]


def signals(wildcards):
    return {name: PLAN.entries[name]["signal"] for name in compared(wildcards)}


def barrier_model(wildcards):
    return PLAN.comparisons[wildcards.comparison]["model"]


def changes(table):
    return result(f"tables/compare/{{comparison}}.{table}.tsv")


def stored_molecules(dataset):
    return [work(f"molecules/{dataset}/{n + 1}.npz") for n in range(len(replicates(dataset)))]


def captions():
    return {
        path: (part, name, Path(bundled(f"report/{caption}.rst")).read_text(encoding="utf-8"))
        for path, (part, name, caption) in FIGURES.items()
    }
