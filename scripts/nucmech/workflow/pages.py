"""The figures and tables that a run shows, in index.html, tables.html and Snakemake's report."""

from collections.abc import Iterable, Mapping
from itertools import product
from pathlib import Path
from typing import NamedTuple

from snakemake.io import expand, report

from nucmech.workflow.bootstrap import Bundled
from nucmech.workflow.plan import Plan
from nucmech.workflow.steps import Steps


class _Figure(NamedTuple):
    png: str  # with the rule's wildcards
    caption: str
    section: str
    label: str
    wanted: list[tuple[dict[str, str], list[str]]]  # each choice of wildcards, with its files


class Figures:
    """The one list of figures. The targets, the report and index.html all follow from it."""

    def __init__(self) -> None:
        self._figures: list[_Figure] = []

    def add(
        self,
        stem: str,
        *,
        caption: str,
        section: str,
        label: str,
        for_each: Mapping[str, Iterable[str]] | None = None,
        when: bool = True,
    ) -> list[str]:
        """A rule's outputs `stem`.png and `stem`.pdf.

        The figure is shown under `section` as `label`, with the text of report/`caption`.rst.
        If `when` holds, a whole run draws it for the values that `for_each` gives its wildcards.
        """
        png = f"{stem}.png"
        pdf = f"{stem}.pdf"
        values = for_each or {}
        choices = [dict(zip(values, names, strict=True)) for names in product(*values.values())]
        wanted = [(choice, expand([png, pdf], **choice)) for choice in choices] if when else []
        self._figures.append(_Figure(png, caption, section, label, wanted))
        shown = report(png, f"../report/{caption}.rst", category=section, labels={"item": label})
        return [shown, pdf]

    def files(self, section: str | None = None) -> list[str]:
        """What can be drawn, in one section or in all."""
        chosen = [figure for figure in self._figures if section in (None, figure.section)]
        return [file for figure in chosen for _, files in figure.wanted for file in files]

    def drawn(self, steps: Steps) -> list[str]:
        """What a whole run draws if it takes these steps."""
        return [
            file
            for figure in self._figures
            for wildcards, files in figure.wanted
            if _is_drawn(figure, wildcards, steps)
            for file in files
        ]

    def captions(self, bundled: Bundled) -> dict[str, tuple[str, str, str]]:
        """For the pattern of each PNG's path: its section, its label and its caption's text."""
        captions = {}
        for figure in self._figures:
            text = Path(bundled(f"report/{figure.caption}.rst")).read_text(encoding="utf-8")
            captions[figure.png] = (figure.section, figure.label, text)
        return captions


def _is_drawn(figure: _Figure, wildcards: dict[str, str], steps: Steps) -> bool:
    if "model" in wildcards:
        return wildcards["model"] in steps.drawn_models
    if figure.section == "Interactions":
        return wildcards["dataset"] in steps.interactions
    if figure.section == "Paper":
        return steps.paper or figure.png.startswith("results/theory/")
    if figure.caption in ("scores", "scoreboard"):
        return steps.scores
    if figure.section == "Models":
        return "sequence" in steps.models
    return True


class ShownTable(NamedTuple):
    section: str
    heading: str
    path: str


def summary_tables(plan: Plan, steps: Steps) -> list[ShownTable]:
    """Those of tables.html."""
    return [*_scores_and_claims(plan, steps), *_quality_tables(plan, "Quality of")]


def index_tables(plan: Plan, steps: Steps) -> list[ShownTable]:
    """Those of index.html."""
    tables = _quality_tables(plan, "Measures of")
    kinds = ["summary", "groups", "barriers"] if plan.has_genes else ["summary", "groups"]
    for name in plan.comparisons:
        for kind in kinds:
            path = f"{plan.results}/tables/compare/{name}.{kind}.tsv"
            tables.append(ShownTable("Comparisons", f"{name}: {kind}", path))
    for name in plan.molecules:
        path = f"{plan.results}/tables/molecules/{name}.summary.tsv"
        tables.append(ShownTable("Single molecules", name, path))
    if plan.has_datasets:
        tables += _scores_and_claims(plan, steps)
    return tables


def _scores_and_claims(plan: Plan, steps: Steps) -> list[ShownTable]:
    tables = []
    if steps.scores:
        tables.append(ShownTable("Models", "Scores", f"{plan.results}/tables/scores.tsv"))
    if steps.paper:
        path = f"{plan.results}/tables/claims.tsv"
        tables.append(ShownTable("Paper", "Claims of the paper: data", path))
    if plan.takes_step("theory"):
        path = "results/theory/tables/claims.tsv"
        tables.append(ShownTable("Paper", "Claims of the paper: theory", path))
    if plan.simulated and steps.paper:
        path = f"{plan.results}/tables/recovery.tsv"
        tables.append(ShownTable("Models", "Recovery of the simulated truth", path))
    return tables


def _quality_tables(plan: Plan, heading: str) -> list[ShownTable]:
    return [
        ShownTable("Data quality", f"{heading} {name}", f"{plan.results}/tables/quality/{name}.tsv")
        for name in plan.maps
    ]
