"""Choosing a run's steps once its maps have been read, and telling the user of the choice."""

import json
import logging
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from nucmech.workflow.host import Host
from nucmech.workflow.job_log import NOTE, WARNING
from nucmech.workflow.plan import Plan
from nucmech.workflow.steps import (
    DIFFERENCES,
    ENERGIES,
    FITS,
    INTERACTIONS,
    PAPER,
    VERDICTS,
    Extent,
    Need,
    Steps,
    depends_on_depth,
    measured,
)
from nucmech.workflow.training import choose_training

_DEPTH_IS_OPEN = (
    "The maps have not been read yet. This plan takes them to be deep; a run leaves out the steps "
    "that their depth cannot support."
)


class StepChoice:
    """`await_depths` is the checkpoint's `get`, which raises until `depths_file` is up to date."""

    def __init__(
        self, plan: Plan, workflow: Any, host: Host, await_depths: Callable[[], object]
    ) -> None:
        self.is_open = depends_on_depth(plan)
        # It is not in work/, so that a finished run stays finished without that folder.
        self.depths_file = f"{plan.results}/depths.json"
        self._plan = plan
        self._workflow = workflow
        self._host = host
        self._await_depths = await_depths
        self._told: set[str] = set()
        logger.addHandler(_AtEachJob(self._warn_if_unsupported))
        logger.addHandler(_AtEachJob(self._advise_on_models))

    def steps(self) -> Steps:
        """For input and parameter functions."""
        if self._plan.simulated:
            return self.with_every_depth(self._plan.config["simulation"]["depth"])
        if not self.is_open:
            return Steps(self._plan)
        # A dry run, a graph, a report or a list of conda envs is of more use whole, so these do
        # not wait. Nor does a submitted job, since the run that submitted it has waited.
        workflow = self._workflow
        if workflow.is_main_process and workflow.executor_plugin and not workflow.dryrun:
            self._await_depths()
        stored = self._read(self.depths_file)
        return Steps(self._plan, {name: _extent(depth) for name, depth in stored.items()})

    def with_every_depth(self, depth: float, covered_bp: float | None = None) -> Steps:
        extent = Extent(depth, covered_bp or self._plan.genome_bp or 0)
        return Steps(self._plan, dict.fromkeys(measured(self._plan), extent))

    def tell(self, lines: Iterable[str]) -> None:
        """Show each line once."""
        if self.is_open and not self._read(self.depths_file):
            lines = [*lines, _DEPTH_IS_OPEN]
        for line in lines:
            self._show(f"{NOTE}{line}")

    def _show(self, text: str) -> None:
        if text not in self._told and self._workflow.is_main_process:
            self._told.add(text)
            logger.warning(text)

    def _read(self, file: str) -> dict[str, Any]:
        path = Path(self._host.prefixed(file))
        return dict(json.loads(path.read_bytes())) if path.exists() else {}

    def _advise_on_models(self, outputs: list[str]) -> None:
        """Not at the start, when it may still be open whether any model is fitted."""
        if self._host.prefixed(f"{self._plan.results}/models/sequence.json") in outputs:
            _, notes = choose_training(self._plan.config)
            for note in notes:
                self._show(f"{NOTE}{note}")

    def _warn_if_unsupported(self, outputs: list[str]) -> None:
        """A whole run starts no such job, so this one was asked for. Its maps have been read."""
        for file, need, subject in _limited_files(self._plan):
            if self._host.prefixed(file) in outputs and (why := self._objection(need, subject)):
                self._show(f"{WARNING}{need.makes} are made as asked, but may mislead: {why}.")

    def _objection(self, need: Need, subject: str) -> str:
        plan = self._plan
        stored = {name: self._read(f"{plan.work}/depth/{name}.json") for name in measured(plan)}
        steps = Steps(plan, {name: _extent(depth) for name, depth in stored.items() if depth})
        if need == PAPER:
            return steps.objection_to_paper()
        if need == FITS:
            return steps.objection_to_fit(subject)
        return steps.objection(need, plan.compared(subject) if need == DIFFERENCES else [subject])


def _extent(depth: dict[str, Any]) -> Extent:
    return Extent(depth["depth"], depth["covered_bp"])


def _limited_files(plan: Plan) -> Iterable[tuple[str, Need, str]]:
    """Each file that needs a depth, with the map, comparison or model that it is made of."""
    for name in plan.maps:
        for quantity in ("energy", "energy_phi"):
            yield f"{plan.results}/tracks/{name}.{quantity}.bw", ENERGIES, name
        for method in ("correlation", "maxima", "fit"):
            yield f"{plan.results}/tables/phi/{name}.{method}.tsv", INTERACTIONS, name
        yield f"{plan.work}/claims/{name}.tsv", VERDICTS, name
    yield f"{plan.results}/tables/claims.tsv", PAPER, "sequence"
    for name in plan.comparisons:
        yield f"{plan.results}/tracks/compare/{name}.energy_difference.bw", DIFFERENCES, name
    taken_as_they_are = plan.among("words") if plan.config["sequence"]["from"] else []
    for name in plan.trainers:
        if name not in taken_as_they_are:
            yield f"{plan.results}/models/{name}.json", FITS, name


class _AtEachJob(logging.Handler):
    """Passes on the outputs of each job that Snakemake starts."""

    def __init__(self, action: Callable[[list[str]], None]) -> None:
        super().__init__()
        self._action = action

    def emit(self, record: logging.LogRecord) -> None:
        fields = vars(record)
        if fields.get("event") == LogEvent.JOB_INFO:
            self._action(fields["output"])
