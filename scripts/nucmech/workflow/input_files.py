"""The paths by which rules ask for the files that the config names."""

import logging
from pathlib import Path
from typing import Literal

from snakemake.io import local
from snakemake.logging import logger

from nucmech.catalogue import SHIPPED
from nucmech.file_entries import FileEntry, as_download, entry_stamp, file_name
from nucmech.workflow.bootstrap import Bundled
from nucmech.workflow.host import Host
from nucmech.workflow.job_log import WARNING
from nucmech.workflow.plain_paths import is_plain, plain_link, plain_name
from nucmech.workflow.plan import Plan

# To Snakemake, an empty list is an input that is absent.
OptionalInput = str | list[str]


class InputFiles:
    def __init__(self, plan: Plan, host: Host, bundled: Bundled) -> None:
        self._plan = plan
        self._host = host
        self._bundled = bundled
        self.own_paths: dict[str, str] = {}  # for each link that stands in for a path
        logger.addFilter(self._use_own_paths)

    def path(self, entry: FileEntry | None) -> OptionalInput:
        return [] if entry is None else self._locate(entry)

    def all_paths(self) -> list[str]:
        return list(dict.fromkeys(map(self._locate, self._plan.files())))

    def warn_of_missing(self) -> None:
        """Snakemake says nothing of a missing input while an old result can take its place."""
        if self._host.has_us_as_module or not Path(self._plan.work).exists():
            return
        for path in self.all_paths():
            if not path.startswith(f"{self._plan.results}/") and not Path(path).exists():
                logger.warning(
                    f"{WARNING}{path}: there is no such file. "
                    "What an earlier run made in its place cannot be brought up to date."
                )

    def model(self, entry: FileEntry) -> str:
        """The file of a saved model, which may be one that ships with the package."""
        if entry in SHIPPED:
            return self._plain(self._bundled(f"scripts/nucmech/fitted/{entry}.json"))
        return self._locate(entry)

    def sequence_of(self, dataset: str) -> str:
        """The clean FASTA that a data set lies on."""
        if dataset in self._plan.libraries:
            return f"{self._plan.work}/templates/{dataset}.fa"
        return f"{self._plan.work}/genome.fa"

    def phi_table(self, use: Literal["inference", "models"], dataset: str) -> OptionalInput:
        """The file that holds Phi, or none where the config chooses the formula."""
        phi = self._plan.config["phi"]
        if phi[use] == "estimate":
            return f"{self._plan.results}/tables/phi/{dataset}.fit.tsv"
        if phi[use] == "table":
            return self.path(phi["table"])
        return []

    def stamps(self, *entries: FileEntry | None) -> list[str]:
        """As a parameter, these re-run a rule when an input is replaced by an older file."""
        return [
            entry_stamp(entry, self._plan.config["downloads"])
            for entry in entries
            if entry and entry not in SHIPPED and not self._is_made_by_the_run(str(entry))
        ]

    def _locate(self, entry: FileEntry) -> str:
        """`local` keeps a module's prefix off a path."""
        if as_download(entry):
            return f"{self._plan.work}/downloads/{plain_name(file_name(entry))}"
        path = str(Path(str(entry)).expanduser())
        if self._is_made_by_the_run(path) and is_plain(path):
            return path
        if Path(path).exists():
            return self._plain(local(path))
        if str(entry).startswith("config/chains/"):
            return self._plain(self._bundled(str(entry)))
        if Path(prefixed := self._host.prefixed(path)).exists():
            return self._plain(local(prefixed))
        return self._plain(local(path))

    def _plain(self, path: str) -> str:
        if is_plain(path):
            return path
        link = plain_link(str(path))
        self.own_paths[link] = str(path)
        return local(link)

    def _use_own_paths(self, record: logging.LogRecord) -> bool:
        """Warnings and errors, as of a missing input, name the user's file and not its link."""
        if record.levelno >= logging.WARNING:
            text = record.getMessage()
            for link, own_path in self.own_paths.items():
                text = text.replace(link, own_path)
            record.msg = text
            record.args = None
        return True

    def _is_made_by_the_run(self, path: str) -> bool:
        folders = ("alignments", "simulated", "tables")
        return path.startswith(tuple(f"{self._plan.results}/{folder}/" for folder in folders))
