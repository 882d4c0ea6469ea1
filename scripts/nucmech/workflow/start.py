"""What the Snakefile does before any job: make the plan, check the machine, lock the results."""

import logging
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from nucmech.workflow.bootstrap import Bundled
from nucmech.workflow.cluster import check_folders, prepare_submission
from nucmech.workflow.config import Config, load_config
from nucmech.workflow.host import Host
from nucmech.workflow.job_log import NOTE, WARNING
from nucmech.workflow.lock import lock
from nucmech.workflow.needs import check_packages
from nucmech.workflow.plan import Plan
from nucmech.workflow.record import env_pins, pip_name
from nucmech.workflow.refusal import message_alone
from nucmech.workflow.steps import Steps
from nucmech.workflow.training import choose_training

_MATCHES_NOTHING = "(?!)"


def make_plan(config: Config, bundled: Bundled) -> Plan:
    with message_alone():
        plan = Plan(load_config(config, bundled("config.yaml"), bundled("config/schema.yaml")))
    logger.info(f"Results folder: {plan.results}/", extra={"results_folder": plan.results})
    return plan


def guard_run(plan: Plan, workflow: Any, host: Host, bundled: Bundled) -> None:
    """Call this when all rules are defined."""
    rules = host.our_rules()
    # The executor is not known yet, but only one that submits jobs can have nodes and no cores.
    resources = workflow.resource_settings
    if resources.nodes is not None and resources.cores is None:
        with message_alone():
            check_folders(workflow)

    def start_run() -> None:
        pending = _pending_rules(plan, workflow, host)
        _, on_models = choose_training(plan.config)  # These are shown if a model is fitted.
        for note in (*plan.notes, *plan.fastq_groupings()):
            if note not in on_models:
                logger.warning(f"{NOTE}{note}")
        with message_alone():
            # With conda, containers or modules, jobs do not use this Python's packages.
            if not workflow.deployment_settings.deployment_method:
                check_packages(_packages([rule for rule in rules if rule.name in pending], bundled))
            if not workflow.local_exec:
                prepare_submission(workflow, {rule.name for rule in rules})
            if not host.has_us_as_module:  # A host has Snakemake's own lock.
                _lock_results(plan)

    logger.addHandler(_BeforeFirstJob(workflow, start_run))


def _pending_rules(plan: Plan, workflow: Any, host: Host) -> set[str]:
    """Those with jobs to run, and the fits that a whole run may add when it knows the depth."""
    jobs = list(workflow.dag.needrun_jobs())
    pending = {job.rule.name for job in jobs}
    page = host.prefixed(f"{plan.results}/index.html")
    if any(job.is_checkpoint for job in jobs) and any(page in job.output for job in jobs):
        models = {host.prefixed(f"{plan.results}/models/{m}.json") for m in Steps(plan).models}
        pending |= {rule.name for rule in workflow.rules if models.intersection(rule.output)}
    return pending


class _BeforeFirstJob(logging.Handler):
    """Acts when Snakemake reports the jobs that it is about to run.

    Its `onstart` comes at the same moment, but not in a module, nor with --no-hooks.
    """

    def __init__(self, workflow: Any, action: Callable[[], None]) -> None:
        super().__init__()
        self._workflow = workflow
        self._action = action
        self._has_acted = False

    def emit(self, record: logging.LogRecord) -> None:
        fields = vars(record)
        lists_jobs = fields.get("event") == LogEvent.RUN_INFO and "stats" in fields
        if lists_jobs and not self._has_acted and not self._workflow.dryrun:
            self._has_acted = True
            self._action()


def _packages(rules: list[Any], bundled: Bundled) -> dict[str, list[str]]:
    """Each rule's conda env lists what it needs, however that is installed."""
    packages = {}
    for rule in rules:
        env = Path(str(rule.conda_env))
        if env.parent == Path("../envs"):  # A host may give a rule another.
            names = [pip_name(name) for name in env_pins(bundled, env.stem)]
            packages[rule.name] = [name for name in names if name != "python"]
    return packages


def _lock_results(plan: Plan) -> None:
    folders = [f"{plan.results}/"]
    if plan.takes_step("theory"):
        folders.append("results/theory/")
    for folder in folders:
        if not lock(folder):
            logger.warning(
                f"{WARNING}{folder} cannot be locked on this file system. "
                "Do not start a second run that writes to it."
            )


def one_of(names: Iterable[str]) -> str:
    """A wildcard constraint that allows these names alone."""
    return "|".join(map(re.escape, names)) or _MATCHES_NOTHING
