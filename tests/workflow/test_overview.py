"""The parts of index.html, and the session of IGV."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd

from nucmech.analysis.overview.cautions import cautions, logged_warnings, table_warnings
from nucmech.analysis.overview.findings import RunSubjects, count_nucleosomes, findings
from nucmech.formats.igv import browser_files, first_locus, write_session
from nucmech.plots.overview import captioned


def items(values):
    rows = [(item, *np.resize(value, 3)) for item, value in values.items()]
    return pd.DataFrame(rows, columns=["item", "value", "low", "high"])


def comparison(summary, *groups):
    columns = ["measure", "sites", "group", "offset", "control", "treated", "change", "low", "high"]
    tables = {
        "compare/c.summary.tsv": items(summary),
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
        "0.25 to 0.71). Around Abf1, occupancy at -20 bp went from 0.40 to 0.80 (q = 0.001)."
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


def test_like_warnings_are_gathered_and_outliers_come_first():
    tables = {
        f"quality/{name}.tsv": pd.DataFrame({"warning": [None, f"Low depth, {depth} per bp."]})
        for name, depth in (("a.1", 0.1), ("b", 0.02))
    }
    samples = pd.DataFrame({"sample": ["b 1", "b 2"], "outlier_in": [None, "reads"]})
    warnings = [*table_warnings(tables), "b: Low depth, 0.02 per bp.", "b: Much is masked."]
    marked, shallow, masked = cautions(samples, warnings)
    assert "b 2" in marked.text and "b 1" not in marked.text
    assert shallow[1:] == ("a.1: Low depth, 0.1 per bp.", ["b: Low depth, 0.02 per bp."])
    assert masked[1:] == ("b: Much is masked.", [])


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


def test_warnings_are_those_of_what_the_config_still_names(tmp_path):
    (tmp_path / "read_map").mkdir()
    for name in ("read_genes", "read_map/wt.1", "read_map/wt2.1"):
        (tmp_path / f"{name}.log").write_text(f"nucmech INFO: a\nnucmech WARNING: {name}\n")
    assert logged_warnings(tmp_path, ["wt"]) == ["read_genes", "read_map/wt.1"]


def test_each_figure_gets_its_own_caption():
    kinds = {
        "r/figures/{model}.png": ("Models", "{model}", "Of {{ snakemake.wildcards.model }}."),
        "r/figures/scores.png": ("Models", "scores", "The ``r``."),
    }
    found = captioned(["p/r/figures/scores.png", "p/r/figures/m.png", "p/r/figures/m.pdf"], kinds)
    captions = [(picture.name, picture.caption) for picture in found]
    assert captions == [("scores", "The r."), ("m", "Of m.")]
