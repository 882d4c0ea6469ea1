"""A quiet run: Snakemake's output, cut down to progress, warnings, failures and results."""

import os
import re
import signal
import subprocess
import sys
import time
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path

# With this in its environment, the Snakefile says where the results go.
ASK_FOR_FOLDER, FOLDER_LINE = "NUCMECH_QUIET", "nucmech RESULTS: "
FULL_OUTPUT = "--full-output"
_PROGRESS_LINES, _MOST_WARNINGS, _MOST_FAILURES, _TAIL_LINES = 25, 40, 4, 15
_SECONDS_BETWEEN_BARS = 60 if sys.stderr.isatty() else 600
_ROUTINE = re.compile(
    r"(Using |host: |Building DAG|Assuming |Provided |Rules claiming|Select jobs|Execute \d"
    r"|Complete log|Elapsed time|\[\w{3} \w{3} |Conda environments: |Config file .* extended)"
)


class Digest:
    """Takes Snakemake's lines one at a time, and gives those that a user needs."""

    def __init__(self) -> None:
        self._began = self._last_bar = time.monotonic()
        self._folder = self._rule = self._failing = ""
        self._told, self._warnings, self._idle = 0, set[str](), False
        self._failed: dict[str, str] = {}
        self._unknown = deque[str](maxlen=2 * _TAIL_LINES)

    def read(self, line: str) -> Iterator[str]:
        if line.startswith(FOLDER_LINE):
            self._folder = line.removeprefix(FOLDER_LINE)
        elif line.startswith(("nucmech WARNING", "nucmech NOTE")):
            if line not in self._warnings and len(self._warnings) < _MOST_WARNINGS:
                yield line
            self._warnings.add(line)
        elif found := re.match(r"Finished jobid: \d+ \(Rule: (\w+)", line):
            self._rule = found[1]
        elif found := re.match(r"(\d+) of (\d+) steps", line):
            if (reached := int(found[1]) * _PROGRESS_LINES // int(found[2])) > self._told:
                self._told = reached
                yield f"{self._clock()}  {found[1]:>3} of {found[2]} steps done  ({self._rule})"
        elif found := re.match(r"total +(\d+)$", line):
            yield f"Running {found[1]} steps."
        elif re.search(r"\d%\|", line):
            if time.monotonic() - self._last_bar > _SECONDS_BETWEEN_BARS:
                self._last_bar = time.monotonic()
                yield line
        elif found := re.match(r"Error in rule (\w+)", line):
            self._failing = found[1]
        elif self._failing and (found := re.match(r"\s+log: (.+?\.log)\b", line)):
            self._failed[found[1]], self._failing = self._failing, ""
        elif line.startswith("Nothing to be done"):
            self._idle = True
        elif line.strip() and not _ROUTINE.match(line):
            self._unknown.append(line)

    def close(self, succeeded: bool, folder: Path) -> Iterator[str]:
        """`folder` is where Snakemake worked."""
        if len(self._warnings) > _MOST_WARNINGS:
            yield f"{len(self._warnings) - _MOST_WARNINGS} more warnings are in the logs."
        if not succeeded:
            yield from self._failures(folder)
        elif self._idle or self._told:
            yield "Everything is up to date." if self._idle else f"Done in {self._clock().strip()}."
            page = folder / self._folder / "index.html"
            yield f"The results are in {page.parent}/." + f" Open {page}" * page.exists()
        else:
            yield from self._unknown

    def _failures(self, folder: Path) -> Iterator[str]:
        explained = False
        for name, rule in list(self._failed.items())[:_MOST_FAILURES]:
            log = folder / name
            text = log.read_text("utf-8", "replace") if log.is_file() else ""
            if (at := text.find("nucmech ERROR")) >= 0:
                explained, lines = True, text[at:].splitlines()
                yield f"The step {rule} failed. Its log is {log}"
                yield from lines[:1] + lines[1:][-_TAIL_LINES:]
            else:
                yield f"The step {rule} was stopped, perhaps for lack of memory. Its log is {log}"
        if not explained:
            yield from self._unknown
        yield f"The run failed. For all that Snakemake says, add {FULL_OUTPUT}."

    def _clock(self) -> str:
        return "{:3d}:{:02d}".format(*divmod(round(time.monotonic() - self._began), 60))


def run_quietly(command: Sequence[str], folder: Path) -> int:
    """Returns the exit status. What goes to stdout, such as a dry run, is left whole."""
    digest, environment = Digest(), os.environ | {ASK_FOR_FOLDER: "1"}
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, env=environment, encoding="utf-8", errors="replace"
    ) as process:
        # Ctrl-C reaches Snakemake too, which then needs time to stop its jobs.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, lambda number, _: process.send_signal(number))
        for line in process.stderr or ():
            for shown in digest.read(line.rstrip("\n")):
                print(shown, file=sys.stderr, flush=True)
    for shown in digest.close(process.returncode == 0, folder):
        print(shown, file=sys.stderr)
    return process.returncode
