"""The shell commands in the manual, and in the configs' comments, work as written.

Each is tried in an empty folder. `nucmech run` gets a dry run, and a command that needs a user's
maps is only parsed. With NUCMECH_SLOW_TESTS=1, nucmech is first installed afresh.
"""

import re
import shlex
import shutil
import tomllib
from pathlib import Path
from typing import NamedTuple

import pytest

from nucmech.cli import _parser
from project import CASES, NUCMECH, ROOT, THOROUGH, new_environment, run

PROGRAMS = ("nucmech", "snakemake", "make", "pip", "python")
QUICK_COMMANDS = ("run", "predict", "init", "models", "example", "--version")
FOR_DEVELOPERS = "docs/development.md"
FENCE = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)
SHIPPED_EXAMPLES = {file.name for file in (ROOT / "examples").iterdir()}
BASES = "".join((CASES / "widom601_array.fa").read_text().split()[1:])[:600]
# What stands in for a file of the user's own.
STAND_INS = {
    ".yaml": (ROOT / "config/starter.yaml").read_text(),
    ".fa": f">mine\n{BASES}\n",
    ".gb": f"LOCUS       mine  600 bp    DNA     linear\nORIGIN\n        1 {BASES}\n//\n",
}


class Command(NamedTuple):
    page: str
    words: tuple[str, ...]
    is_inline: bool


def commands_in(page, text):
    lines = []
    for language, block in FENCE.findall(text):
        if language in ("bash", "sh", "shell", "console", ""):
            lines += [(line, False) for line in block.replace("\\\n", " ").splitlines()]
    prose = FENCE.sub("", text)
    lines += [(span.replace("\n", " "), True) for span in re.findall(r"`([^`]+)`", prose)]
    if page.endswith(".yaml"):
        lines += [(line, False) for line in re.findall(r"^# +(\w+ .*--.*)", text, re.MULTILINE)]
    for line, is_inline in lines:
        for part in line.strip().removeprefix("$ ").split("&&"):
            program, _, arguments = part.strip().partition(" ")
            if program in PROGRAMS and arguments:
                yield Command(page, tuple(shlex.split(part, comments=True)), is_inline)


def find_commands():
    patterns = ("README.md", "docs/*.md", "config/*.yaml", "profiles/*/config.yaml")
    files = sorted(file for pattern in patterns for file in ROOT.glob(pattern))
    return [c for f in files for c in commands_in(str(f.relative_to(ROOT)), f.read_text())]


COMMANDS = find_commands()


def of(program):
    """Each of a program's commands once, as pytest's parameters."""
    found = {command.words: command for command in COMMANDS if command.words[0] == program}
    return [pytest.param(command, id=" ".join(words)) for words, command in found.items()]


@pytest.fixture(scope="module")
def nucmech(tmp_path_factory):
    if not THOROUGH:
        return NUCMECH[0]
    return new_environment(tmp_path_factory.mktemp("installed"), f"{ROOT}[cluster]") / "nucmech"


def test_commands_are_found_in_blocks_and_in_prose():
    text = "Run `nucmech\ninit`.\n```bash\n$ nucmech run \\\n -n  # dry\nls && make test\n```\n"
    found = [" ".join(command.words) for command in commands_in("a.md", text)]
    assert found == ["nucmech run -n", "make test", "nucmech init"]
    assert len(of("nucmech")) > 10


def test_no_user_is_sent_to_snakemake_itself():
    """Outside a clone it finds no Snakefile."""
    pages = [command.page for command in COMMANDS if command.words[0] == "snakemake"]
    assert set(pages) <= {FOR_DEVELOPERS}


def test_a_page_that_uses_a_shipped_example_says_how_to_get_it():
    for command in COMMANDS:
        if SHIPPED_EXAMPLES.intersection(command.words):
            on_page = [other.words[:2] for other in COMMANDS if other.page == command.page]
            assert ("nucmech", "example") in on_page, command


def test_a_page_with_commands_that_need_a_clone_says_so():
    pages = {c.page for c in COMMANDS if c.words[0] in ("make", "python")} - {FOR_DEVELOPERS}
    assert sorted(page for page in pages if "clone" not in (ROOT / page).read_text()) == []


def test_scripts_targets_and_extras_exist():
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for command in COMMANDS:
        program, first, *others = command.words
        if program == "make":
            assert first in targets, command
        elif program == "python" and first.endswith(".py"):
            assert (ROOT / first).is_file(), command
        elif program == "pip":
            for wanted in re.findall(r"\[(.*?)\]", " ".join(others)):
                assert set(wanted.split(",")) <= project["optional-dependencies"].keys(), command


@pytest.mark.slow
@pytest.mark.parametrize("command", of("nucmech"))
def test_it_works(command, nucmech, tmp_path, monkeypatch):
    if THOROUGH:
        monkeypatch.delenv("PYTHONPATH", raising=False)
    # Bases that end in an ellipsis stand for a longer sequence.
    arguments = [re.sub(r"^[ACGT]+…$", BASES, word) for word in command.words[1:]]
    name = arguments[0]
    flags = [word for word in arguments if word.startswith("--")]
    is_only_named = command.is_inline and name != "run" and arguments[1:] in ([], flags)
    if is_only_named:  # as in "`nucmech predict --model` takes a file"
        usage = run([nucmech, name, "--help"], tmp_path)
        assert [flag for flag in flags if flag not in usage] == []
    elif name not in QUICK_COMMANDS or "--genes" in flags:
        _parser().parse_args(arguments)
    elif name == "run":
        provide_files(arguments, nucmech, tmp_path)
        try_workflow(arguments, nucmech, tmp_path)
    else:
        if name == "predict":
            provide_files(arguments, nucmech, tmp_path)
        run([nucmech, *arguments], tmp_path)


def provide_files(arguments, nucmech, folder):
    for argument in arguments:
        if argument in SHIPPED_EXAMPLES:
            run([nucmech, "example", argument], folder)
        elif "/" not in argument and Path(argument).suffix in STAND_INS:
            (folder / argument).write_text(STAND_INS[Path(argument).suffix])


def try_workflow(arguments, nucmech, folder):
    if arguments[-1].endswith("-help"):
        assert "usage: " in run([nucmech, *arguments], folder)
    elif "--report" in arguments:  # It needs results, of which these are the quickest.
        run([nucmech, "run", "results/demo/run.json", "--cores", 1], folder)
        run([nucmech, "run", "results/demo/run.json", *arguments[1:]], folder)
        assert (folder / arguments[arguments.index("--report") + 1]).stat().st_size
    elif "conda" in arguments and not shutil.which("conda"):  # Even a dry run would call it.
        assert "read_genome" in run([nucmech, *arguments, "--list-rules"], folder)
    else:
        assert "Job stats" in run([nucmech, *arguments, "--dry-run"], folder)
