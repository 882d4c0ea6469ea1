"""What a quiet run shows: progress, warnings, the cause of a failure, and where the results are.

It has two sources: Snakemake's events, from logger_plugin.py, and what local jobs print.
"""

import logging
import re
import signal
import sys
import time
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from nucmech.workflow.job_log import ERROR, NOTE, WARNING, error_in, read_log

Event = dict[str, Any]

FULL_OUTPUT = "--full-output"
_PROGRESS_LINES = 25
_MOST_WARNINGS = 40
_MOST_FAILURES = 4
_TAIL_LINES = 15
_SECONDS_BETWEEN_BARS = 60 if sys.stderr.isatty() else 600
_PROGRESS_BAR = re.compile(r"\d%\|")
_RESUME = "The same command goes on from here."


class Terminal:
    """Its methods give the lines to show. `folder` is where Snakemake works."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._began = time.monotonic()
        self._last_bar_time = self._began
        self._results_folder = ""
        self._has_started = False
        self._has_jobs = False
        self._rule_of_job: dict[int, str] = {}
        self._last_finished_rule = ""
        self._total = 0
        self._progress_shown = 0  # out of _PROGRESS_LINES
        self._warnings: set[str] = set()
        self._failures: dict[int, Event] = {}
        # These are kept for the end, in case nothing else explains it.
        self._errors: list[str] = []  # Snakemake's, since the last job failed
        self._remarks: deque[str] = deque(maxlen=_TAIL_LINES)  # Snakemake's other messages
        self._printed: deque[str] = deque(maxlen=_TAIL_LINES)  # on stderr

    def take_event(self, event: Event) -> Iterator[str]:
        match event["kind"]:
            case "results":
                self._results_folder = event["folder"]
            case "started":
                self._has_started = True
                self._printed.clear()  # So far, only Snakemake's greeting.
            case "planned":
                self._has_jobs = True
                self._total = event["total"]
                yield f"Running {event['total']} steps."
            case "job started":
                self._rule_of_job[event["job"]] = event["rule"]
                if self._failures.pop(event["job"], None):
                    yield f"The step {event['rule']} failed, and is tried again."
            case "job finished":
                self._last_finished_rule = self._rule_of_job.get(event["job"], "")
            case "job failed":
                self._failures[event["job"]] = event | {"errors": self._errors}
                self._errors = []
            case "progress":
                yield from self._progress(event["done"], event["total"])
            case "message" if event["text"].startswith((WARNING, NOTE)):
                yield from self._warn(event["text"])
            case "message" if event["level"] >= logging.ERROR:
                self._errors.append(event["text"].strip())
            case "message":
                self._remarks.append(event["text"])

    def take_printed(self, line: str) -> Iterator[str]:
        if line.startswith(WARNING):
            yield from self._warn(line)
        elif _PROGRESS_BAR.search(line):
            if time.monotonic() - self._last_bar_time > _SECONDS_BETWEEN_BARS:
                self._last_bar_time = time.monotonic()
                yield line
        elif line.strip():
            self._printed.append(line)

    def close(self, status: int, received: signal.Signals | None = None) -> Iterator[str]:
        """`status` is Snakemake's, and `received` a signal that asked the run to stop."""
        if len(self._warnings) > _MOST_WARNINGS:
            yield f"{len(self._warnings) - _MOST_WARNINGS} more warnings are in the logs."
        if status == 0:
            yield from self._success()
        elif received == signal.SIGINT:
            yield f"The run was interrupted (Ctrl-C). {_RESUME}"
        elif received:
            yield f"The run was stopped by the signal {received.name}. {_RESUME}"
        elif status < 0:
            yield f"Snakemake was killed by the signal {signal.Signals(-status).name}. {_RESUME}"
        else:
            yield from self._failure()

    def _warn(self, text: str) -> Iterator[str]:
        if text not in self._warnings and len(self._warnings) < _MOST_WARNINGS:
            yield text
        self._warnings.add(text)

    def _progress(self, done: int, total: int) -> Iterator[str]:
        progress = done * _PROGRESS_LINES // total
        if self._total and total != self._total:  # The maps' depth has settled which steps follow.
            self._total = total
            self._progress_shown = progress
            yield f"The maps are read. The run has {total} steps in all."
        if progress > self._progress_shown:
            self._progress_shown = progress
            yield f"{self._clock()}  {done:>3} of {total} steps done  ({self._last_finished_rule})"

    def _success(self) -> Iterator[str]:
        if not self._has_started:  # The command was not a run, as with --unlock.
            yield from self._remarks
            return
        yield f"Done in {self._clock().strip()}." if self._has_jobs else "Everything is up to date."
        page = self._folder / self._results_folder / "index.html"
        where = f"The results are in {page.parent}/."
        yield f"{where} Open {page}" if page.exists() else where

    def _failure(self) -> Iterator[str]:
        if refusals := [text for text in self._errors if text.startswith(ERROR)]:
            yield from refusals
            return
        if self._failures:
            yield from self._failed_jobs()
        elif self._errors and not self._has_jobs:
            yield from self._errors
        else:
            yield from self._printed
            yield from self._errors
        yield f"The run failed. For all that Snakemake says, add {FULL_OUTPUT}."

    def _failed_jobs(self) -> Iterator[str]:
        failures = list(self._failures.values())
        is_all_explained = True
        for failure in failures[:_MOST_FAILURES]:
            logs = [self._folder / name for name in failure["logs"]]
            written = [log for log in logs if log.exists()]
            where = f" Its log is {written[0]}" if written else ""
            yield f"The step {failure['rule']} failed.{where}"
            if error := error_in([line for log in logs[:1] for line in read_log(log)]):
                message, *details = error
                yield message
                yield from details[-_TAIL_LINES:]
            else:
                is_all_explained = False
                yield from _reports_on(failure, scheduler_logs=logs[1:])
        if len(failures) > _MOST_FAILURES:
            yield f"{len(failures) - _MOST_FAILURES} more steps failed."
        if not is_all_explained and self._printed:
            yield "The last lines printed were:"
            yield from self._printed

    def _clock(self) -> str:
        minutes, seconds = divmod(round(time.monotonic() - self._began), 60)
        return f"{minutes:3d}:{seconds:02d}"


def _reports_on(failure: Event, scheduler_logs: list[Path]) -> Iterator[str]:
    """What others say of a job that logged no error itself, such as the signal that killed it."""
    yield from failure["errors"]
    if failure["scheduler_id"]:
        yield f"The scheduler knows it as job {failure['scheduler_id']}."
    if failure["report"]:
        yield failure["report"]
    for log in scheduler_logs:
        if lines := read_log(log):
            yield f"{log} ends with:"
            yield from lines[-_TAIL_LINES:]
