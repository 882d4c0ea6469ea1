"""Draw every rule, and how data flows between them: python docs/images/rule_graph.py

No one config reaches every rule, so this joins Snakemake's rule graphs of several. Needs Graphviz.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[2]
MAP = {"name": "map", "condition": "in_vivo", "signal": "fragments", "files": ["file"]}
LIBRARY = MAP | {"name": "library", "signal": "dyads", "templates": "file"}
FASTQ = MAP | {"name": "fastq", "signal": "reads", "files": [{"name": "reads.fastq"}]}
# What the demo lacks. Only the graph is built, so an empty file serves for every input.
OWN_DATA = {
    "name": "own",
    "genome": {"name": "genome.fa"},
    "genes": "file",
    "datasets": [MAP, LIBRARY, FASTQ],
    "sites": [{"name": "sites", "file": "file"}],
    "exclude": ["file"],
    "only": ["file"],
    "sequence": {"from": "in_vitro"},
    "predict": {"models": ["intrinsic"]},
    "steps": {"neural": True},
}
# The rules of this stage compute nothing, and only name parts of a run.
TARGETS = "targets"
COLOURS = {"computes": "#DCEBF7", "draws": "#FCE8C8", "target": "#EEEEEE"}


def rules_by_stage() -> dict[str, list[str]]:
    stages = {}
    for stage in re.findall(r'include: "rules/(\w+)', (ROOT / "Snakefile").read_text()):
        text = (ROOT / f"rules/{stage}.smk").read_text()
        stages[stage] = re.findall(r"^ *(?:rule|checkpoint) (\w+):", text, re.MULTILINE)
    stages[TARGETS].append("all")
    return stages


def arrows(config: dict[str, object], targets: list[str]) -> set[tuple[str, str]]:
    """The pairs of rules of which the first makes an input of the second."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "file").touch()
        Path(folder, "graph.yaml").write_text(yaml.safe_dump(config))
        command = [sys.executable, "-m", "snakemake", *targets, "-s", str(ROOT / "Snakefile")]
        command += ["--rulegraph", "--configfile", "graph.yaml"]
        graph = subprocess.check_output(command, cwd=folder, text=True)
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', graph))
    return {(names[source], names[user]) for source, user in re.findall(r"(\d+) -> (\d+)", graph)}


def node(rule: str, stage: str) -> str:
    if stage == TARGETS:
        kind = "target"
    elif rule.startswith(("plot_", "render_")):
        kind = "draws"
    else:
        kind = "computes"
    label = f'{rule}<br/><font point-size="10" color="#555555">{stage}</font>'
    return f'{rule} [label=<{label}>, fillcolor="{COLOURS[kind]}"]'


if __name__ == "__main__":
    stages = rules_by_stage()
    found = arrows({"name": "demo"}, stages[TARGETS])
    found |= arrows(OWN_DATA, [*stages[TARGETS], "results/own/tracks/map.dyads.bw"])
    lines = [
        "digraph rules {",
        "graph [rankdir=LR, nodesep=0.12, ranksep=0.35]",
        'node [shape=box, style="rounded,filled", fontname=Helvetica, color="#777777"]',
        'edge [color="#777777", arrowsize=0.7]',
        *(node(rule, stage) for stage, rules in stages.items() for rule in rules),
        # Nearly every rule leads to these two, and every target asks for the record.
        *(
            f"{source} -> {user}"
            for source, user in sorted(found)
            if user not in ("render_index", "all") and source != "record_run"
        ),
        "render_tables -> render_index -> all",
        "}",
    ]
    # tred drops each arrow that a longer path implies.
    reduced = subprocess.check_output(["tred"], input="\n".join(lines), text=True)
    picture = Path(__file__).with_name("rules.svg")
    subprocess.run(["dot", "-Tsvg", "-o", str(picture)], input=reduced, text=True, check=True)
