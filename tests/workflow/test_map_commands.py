"""The configs that `nucmech call`, `compare` and `init` write, and the help of `nucmech run`."""

import re
import shutil
import sys
from pathlib import Path

import pytest
import yaml
from snakemake.cli import get_argument_parser
from snakemake.common.configfile import load_configfile

from map_files import TEXTS, random_counts
from nucmech import _map_commands, cli
from project import ROOT, plan

CALL = ["call", "a.bed", "--genome", "g.fa", "--out", "out"]
COMPARE = ["compare", "--genome", "g.fa", "--out", "out", "--control", "a.bed", "--treated"]


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs all but the workflow, and returns what was printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_map_commands, "run_workflow", lambda arguments: 0)
    Path("g.fa").write_text(">chrI\nACGT\n")
    for seed, (name, kind) in enumerate(
        {"a.bed": "fragments.bed", "b.bed": "fragments.bed", "reads.bed": "reads.bed"}.items()
    ):
        Path(name).write_text(TEXTS[kind].from_counts(random_counts(seed)))

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["nucmech", *arguments])
        try:
            cli.main()
        except SystemExit as stop:
            if stop.code:
                raise
        return "".join(capsys.readouterr())

    return run


def written_plan():
    return plan(**load_configfile("out/config.yaml"))


def test_each_flag_reaches_the_plan_from_another_folder(command, tmp_path, monkeypatch):
    flags = "--genes b.bed --sites a.bed b.bed --only chrI:1-900 --exclude b.bed --enriched"
    flags += " --fragment-lengths 100 200 --min-mapq 0"
    assert "a: read as fragments" in command(*CALL, *flags.split())
    monkeypatch.chdir("out")
    found = plan(**load_configfile("config.yaml"))
    assert all(Path(file).is_file() for file in found.files()) and found.has_genes
    assert list(found.sites) == ["a", "b"] and found.entries["a"]["enriched"]
    assert (found.only_regions, found.excluded_files) == (["chrI:1-900"], [str(tmp_path / "b.bed")])
    assert (found.reading("a").fragment_lengths, found.reading("a").min_mapq) == ((100, 200), 0)
    assert not any(found.config["steps"].values())


def test_each_side_has_its_own_signal_unless_one_is_given(command):
    command(*COMPARE, "reads.bed")
    assert written_plan().signals(["control", "treated"]) == {
        "control": "fragments",
        "treated": "reads",
    }
    assert "read as" not in command(*COMPARE, "reads.bed", "--signal", "reads")
    assert written_plan().signal("control") == "reads"


@pytest.mark.parametrize(("files", "signal"), [(2, "fragments"), (1, "reads")])
def test_fastq_is_fragments_if_it_pairs_up(command, files, signal):
    names = [f"x_R{mate}.fastq" for mate in (1, 2)][:files]
    for name, base in zip(names, "AC", strict=False):
        Path(name).write_text(f"@r1\n{base * 50}\n+\n{'I' * 50}\n")
    command("call", *names, *CALL[2:])
    (name,) = written_plan().datasets
    assert written_plan().signal(name) == signal


@pytest.mark.parametrize(
    "name", ["-x.bed", "no.bed", "1.10.bed", "sequence.bed", "é {a}: #'\"\n.bed", "~", "½.bed"]
)
def test_any_file_name_gives_a_valid_config(command, tmp_path, name):
    shutil.copy("a.bed", name)
    command("call", f"./{name}", *CALL[2:])
    (entry,) = written_plan().entries.values()
    assert entry["files"] == [str(tmp_path / name)]


def test_only_a_config_that_nobody_edited_is_replaced(command):
    command(*CALL)
    assert "replaced" not in command(*CALL)
    assert "replaced" in command(*CALL, "--enriched")
    config = Path("out/config.yaml")
    ours = config.read_text()
    for edited in (ours.replace("in_vivo", "in_vitro"), f"{ours}holdout: [chrI]\n", "name: a", ""):
        config.write_text(edited)
        with pytest.raises(SystemExit, match="nucmech run -d out"):
            command(*CALL, "--enriched")
        assert config.read_text() == edited


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([*COMPARE, "./a.bed"], "given twice"),
        ([*COMPARE, "link.bed"], "the same file"),
        ([*COMPARE, "copy.bed"], "or copies"),
        ([*COMPARE, "b.bed", "reads.bed"], "one signal.*b.bed holds fragments"),
        ([*COMPARE, "absent.bed"], "absent.bed: there is no such file"),
        ([*COMPARE, "."], "is a folder"),
        ([*COMPARE, "g.fa"], "FASTA"),
        ([*CALL, "--fragment-lengths", "200", "100"], r"\ba: fragment_lengths .*shortest, longest"),
        ([*CALL, "--min-mapq", "-1"], r"options cannot be used:\s+min_mapq"),
        ([*CALL, "--out", "b.bed"], "takes a folder"),
    ],
)
def test_a_mistake_gets_one_message_and_writes_nothing(command, arguments, message):
    Path("link.bed").symlink_to("a.bed")
    shutil.copy("a.bed", "copy.bed")
    with pytest.raises(SystemExit, match=message):
        command(*arguments)
    assert not Path("out").exists()


def test_init_can_write_every_setting(command):
    command("init", "--all")
    written = load_configfile("config.yaml")
    schema = yaml.safe_load((ROOT / "config/schema.yaml").read_text())
    assert written.keys() == schema["properties"].keys()
    assert plan(**written).config == plan().config
    with pytest.raises(SystemExit, match="exists already"):
        command("init")


def test_the_help_of_run_is_one_page_of_real_targets_and_options(command):
    page = command("run", "--cores", "2", "-h")
    assert len(page.splitlines()) < 50 and "--snakemake-help" in page
    targets = re.findall(r"^rule (\w+):", (ROOT / "rules/targets.smk").read_text(), re.MULTILINE)
    assert sorted(re.findall(r"^  ([a-z]+)  ", page, re.MULTILINE)) == sorted(targets)
    known = {flag for action in get_argument_parser()._actions for flag in action.option_strings}
    assert set(re.findall(r"^  (-\S+)", page, re.MULTILINE)) - known == {"--full-output"}
