"""The parts of index.html, and the session of IGV."""

import re
import sys
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from nucmech.analysis.compare import summary as rows
from nucmech.analysis.findings import findings_table
from nucmech.analysis.overview.cautions import GRAVEST, cautions, logged_warnings, table_warnings
from nucmech.analysis.overview.findings import RunSubjects, count_nucleosomes, findings
from nucmech.formats.igv import browser_files, first_locus, write_session
from nucmech.plots.overview import captioned, findings_part
from nucmech.stats.contrasts import Interval
from project import ROOT, run


def items(values):
    rows = [(item, *np.resize(value, 3)) for item, value in values.items()]
    return pd.DataFrame(rows, columns=["item", "value", "low", "high"])


def comparison(summary, *groups):
    columns = ["measure", "sites", "group", "offset", "control", "treated", "change", "low", "high"]
    tables = {
        "compare/c.summary.tsv": items(summary) if isinstance(summary, dict) else summary,
        "compare/c.groups.tsv": pd.DataFrame(groups, columns=[*columns, "q"]).astype(
            {"measure": str}
        ),
    }
    [remark] = findings(RunSubjects([], [], {"c": ["wt", "ko"]}), tables, {})
    return remark.text


def test_a_comparison_tells_only_what_was_tested_and_found():
    counts = {"shifted at q < 0.05": 12, "changed in occupancy at q < 0.05": 0}
    counts |= {"nucleosomes tested": 2000, "changed in fuzziness at q < 0.05": np.nan}
    text = comparison(
        counts | {"log2 ratio of all nucleosomes, by the size factors": [-1, -2, -0.5]},
        ("repeat length (bp)", None, None, None, 160, 165, 5, -1, 11, 0.08),
        ("occupancy at the sites", "Abf1", "all", 0, 0.5, 0.7, 0.2, 0.1, 0.3, 0.04),
        ("occupancy anywhere near", "Abf1", "all", -20, 0.4, 0.8, 0.4, 0.3, 0.5, 0.001),
    )
    assert text == (
        "In ko against wt, 2,000 nucleosomes were tested: 12 shifted and 0 changed in occupancy "
        "(q < 0.05). By the size factors, all occupancy is 0.50 times the control's (95% interval "
        "0.25 to 0.71). Around Abf1, occupancy at -20 bp went from 0.40 to 0.80 (q = 0.001). "
        "At a typical nucleosome, shifts of any size and losses of any size may be missed."
    )


def test_finding_nothing_is_not_told_as_no_change():
    summary = {"nucleosomes tested": 50, "shifted at q < 0.05": 0}
    text = comparison(summary | {"smallest loss detected at a typical nucleosome (share)": 0.8})
    assert "no change was detected" in text and "losses under 80% may be missed" in text
    assert "could be tested" in comparison(summary | {"nucleosomes tested": 0})


def test_many_data_sets_are_told_as_a_range_and_predictions_as_such(tmp_path):
    lengths = {"a": 165, "b": 160, "c": np.nan, "d": 170, "e": 166}
    tables = {
        f"quality/{name}.tsv": items({"repeat length (bp)": lengths[name]}) for name in lengths
    }
    for name, lines in {"a": 3, "b": 0, "model": 1200}.items():
        (tmp_path / f"{name}.nucleosomes.bed").write_text("c\t0\t147\n" * lines)
    counts = count_nucleosomes(sorted(map(str, tmp_path.iterdir())))
    calls, spacing, prediction = findings(RunSubjects(list(lengths), [], {}), tables, counts)
    assert "3 in a and 0 in b" in calls.text
    assert "between 160 (b) and 170 bp (d) in each of 4" in spacing.text
    assert spacing.text.endswith("No regular spacing was found in c.")
    assert "1,200 with model" in prediction.text and "not measured" in prediction.text


def test_the_rows_that_a_comparison_really_writes_are_all_told():
    q = pd.DataFrame({"shift_q": [0, 1], "occupancy_q": [0, 0], "fuzziness_q": [1, 1]})
    experiment = SimpleNamespace(is_molecules=False, size_factors=[1, 2])
    design = SimpleNamespace(freedom=2)
    written = [
        *rows.reports(q, experiment, SimpleNamespace(is_shallow=False)),
        *rows.segments(pd.DataFrame({"start": [0], "end": [9]})),
        *rows.power(12, 0.4, design),
        rows.spike_in(Interval(*np.log([0.5, 0.4, 0.6])), design),
    ]
    text = comparison(findings_table(written))
    assert "2 nucleosomes were tested: 1 shifted, 2 changed in occupancy and 0 changed in f" in text
    for words in ("0.50 times", "as a whole: 1", "under 12 bp", "under 40%"):
        assert words in text


def test_calls_on_a_shallow_or_enriched_map_are_not_told_as_all_nucleosomes():
    depths = {"deep": 2, "thin": 0.004, "atac": 0.05}
    tables = {f"quality/{name}.tsv": items({"reads per bp": depths[name]}) for name in depths}
    subjects = RunSubjects(list(depths), [], {}, ["atac"])
    calls, spacing = findings(subjects, tables, dict.fromkeys(depths, 9))
    assert "reads in thin, the number of calls is largely a matter of depth" in calls.text
    assert "In atac, only those in enriched places" in calls.text
    assert "In thin, that may be for lack of reads" in spacing.text


def test_like_warnings_are_gathered_and_the_worst_come_first():
    tables = {
        f"quality/{name}.tsv": pd.DataFrame({"warning": [None, f"Low depth, {depth} per bp."]})
        for name, depth in (("a.1", 0.1), ("b", 0.02))
    }
    samples = pd.DataFrame({"sample": ["b 1", "b 2", "b 3"]})
    samples["outlier_in"] = [None, "reads", "closest_sample"]
    samples = samples.assign(closest_sample="a 1", closest_r=0.9, replicate_r=0.7)
    warnings = ["the rows are noise: 3 reads", "the barriers are not compared: 3 reads"]
    warnings += [*table_warnings(tables), "b: Low depth, 0.02 per bp."]
    warnings += ["a: 11% is masked.", "b: 95% is masked.", "c: 9% is masked."]
    swapped, marked, *others = cautions(samples, warnings)
    assert "their own: b 3." in swapped.text and "marks b 2 as" in marked.text
    assert [remark.text for remark in others] == [
        "a, b and c: 9% to 95% is masked.",
        "a.1 and b: Low depth, 0.02 or 0.1 per bp.",
        *warnings[:2],
    ]
    assert others[0].more == warnings[-3:]


def test_the_words_that_rank_warnings_are_those_of_real_warnings():
    package = ROOT / "scripts/nucmech"
    files = [*package.glob("analysis/quality/*.py"), *package.glob("analysis/compare/*.py")]
    source = "".join(file.read_text("utf-8") for file in files)
    assert [words for words in GRAVEST if words not in source] == []


def test_skipped_steps_are_folded_below_the_warnings():
    html = findings_part([], [("", "Grave.", [])], ["Left out."] * 16, "s.xml", is_simulated=False)
    unfolded, _, folded = html.partition("<details>")
    assert "Grave." in unfolded and folded.count("Left out.") == 16


def test_the_session_names_tracks_and_calls_from_its_own_folder(tmp_path):
    folder = tmp_path / "R & D é"
    names = ["genes.bed", "m.energy.bw", "wt.occupancy.bw", "wt.genes.tsv", "wt.nucleosomes.bed"]
    folder.mkdir()
    (folder / "genes.bed").write_text("chr 1\t99\t200\n")
    (folder / "wt.nucleosomes.bed").touch()
    shown = browser_files([str(folder / name) for name in names], ["wt", "m"])
    write_session(tmp_path / "s.xml", tmp_path / "work/genome.fa", shown, first_locus(shown))
    session = ElementTree.parse(tmp_path / "s.xml").getroot()
    assert (session.get("genome"), session.get("locus")) == ("work/genome.fa", "chr 1:100-5099")
    paths = [resource.get("path") for resource in session.findall("Resources/Resource")]
    assert paths == [f"R & D é/{names[index]}" for index in (2, 4, 1, 0)]


STEPS = """
rule page:
    input: expand("{step}.out", step=config["steps"].split())
    output: "page"
    params: LOGS
    shell: "echo {params.logs} > {output}"
rule step:
    output: "{step}.out"
    log: "{step}.log"
    shell: "touch {output}; echo 'nucmech WARNING: {wildcards.step}' > {log}"
"""


@pytest.mark.slow
def test_warnings_are_those_of_the_jobs_that_the_page_still_rests_on(tmp_path):
    parameter = re.search("logs=lambda.*", (ROOT / "rules/overview.smk").read_text())[0]
    (tmp_path / "Snakefile").write_text(STEPS.replace("LOGS", parameter))
    for stale in ("kept", "removed"):
        (tmp_path / f"{stale}.out").touch()
        (tmp_path / f"{stale}.log").write_text(f"nucmech INFO: a\nnucmech WARNING: {stale}\n")
    run([sys.executable, "-m", "snakemake", "-c1", "--config", "steps=kept new"], tmp_path)
    logs = [*(tmp_path / "page").read_text().split(), "deleted.log"]
    assert list(logged_warnings(tmp_path, [tmp_path / log for log in logs])) == ["kept", "new"]


def test_each_figure_gets_its_own_caption():
    kinds = {
        "r/figures/{model}.png": ("Models", "{model}", "Of {{ snakemake.wildcards.model }}."),
        "r/figures/scores.png": ("Models", "scores", "The ``r``."),
    }
    found = captioned(["p/r/figures/scores.png", "p/r/figures/m.png", "p/r/figures/m.pdf"], kinds)
    captions = [(picture.name, picture.caption) for picture in found]
    assert captions == [("scores", "The r."), ("m", "Of m.")]
