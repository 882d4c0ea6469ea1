"""Which of the optional steps a whole run takes: those that are on, and that the maps support."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from nucmech.catalogue import MODELS, has
from nucmech.workflow.plan import Plan
from nucmech.workflow.training import named_for, settings_to_train


class Extent(NamedTuple):
    """A map's reads per bp, or None if it is not counts, and the bases that could have reads."""

    depth: float | None
    covered_bp: float


class Need(NamedTuple):
    """What a step makes, the reads per bp that it needs, and the target that makes it anyway."""

    makes: str
    depth: float
    target: str


# benchmarks/depth_limits.py measures where each stops agreeing with a deep map.
ENERGIES = Need("Energies at single bases", 0.25, "energies")
DIFFERENCES = Need("Tracks of the difference in energy", ENERGIES.depth, "")
INTERACTIONS = Need("Estimates of Phi", 0.2, "interactions")
FITS = Need("Fitted models", 0.05, "models")
VERDICTS = Need("Verdicts on the paper's claims", FITS.depth, "")
# A shallow map gives the right pattern of word energies, but too small, and the paper states sizes.
PAPER = Need("The paper's figures and claims", 0.25, "paper")
# Beyond this size, a shallow map's occupancy is gigabytes that say no more than its dyads do.
_LARGE_BP = 200_000_000
_MOST_NAMED = 3


class Steps:
    """What the default target makes. A map that is not in `extents` counts as deep.

    occupancies   the data sets whose occupancy is exported
    dyads         those whose dyad counts are exported in its place
    energies      those whose energies are exported
    interactions  those from which Phi is estimated
    differences   the comparisons that get a track of the difference in energy
    models        the fitted and saved models that are applied
    drawn_models  those whose terms can be drawn
    scores        whether they are scored against the maps
    paper         whether the paper's figures of data are drawn, and its claims checked
    judged        the maps on which the claims are judged
    skipped       a line for each step that is left out though the config has it on
    """

    def __init__(self, plan: Plan, extents: Mapping[str, Extent] | None = None) -> None:
        self._plan = plan
        self._extents = extents or {}
        self.skipped: list[str] = []
        is_on = plan.config["steps"]

        self.dyads = self._large_and_shallow()
        self.occupancies = [name for name in plan.datasets if name not in self.dyads]
        self.energies = self._able(ENERGIES, plan.datasets if is_on["energies"] else [])
        self.interactions = self._able(INTERACTIONS, plan.datasets if is_on["interactions"] else [])
        self.differences = self._differences() if is_on["energies"] or is_on["models"] else []

        fitted = self._fitted() if is_on["models"] else []
        self.models = [*fitted, *plan.saved]
        # A learned model's profiles at gene ends are drawn beside the barriers of `combined`.
        lacks_barriers = plan.has_barriers and "combined" not in fitted
        self.drawn_models = [m for m in fitted if not (lacks_barriers and has(m, "gene_ends"))]
        self.scores = plan.has_datasets and bool(self.models)
        self.paper = plan.takes_step("models") and self._supports_paper(fitted)
        self.judged = self._able(VERDICTS, plan.maps if self.paper and plan.has_genes else [])

    def objection(self, need: Need, maps: Iterable[str], excused: Collection[str] = ()) -> str:
        """Why these maps cannot support a step, or "". The `excused` ones may be enriched."""
        enriched = []
        shallow = {}
        for name in maps:
            if self._plan.entries[name]["enriched"] and name not in excused:
                enriched.append(name)
            elif (depth := self._depth(name)) < need.depth:
                shallow[name] = depth
        reasons = []
        if enriched:
            verb = "measures" if len(enriched) == 1 else "measure"
            reasons.append(f"{_first_few(enriched)} {verb} enrichment, not occupancy")
        if shallow:
            reasons.append(f"{need.depth} reads per bp are needed, and {_depths(shallow, need)}")
        return "; ".join(reasons)

    def objection_to_fit(self, model: str) -> str:
        """One map that supports the fit is enough."""
        maps = self._plan.training[model]
        named = named_for(self._plan.config, MODELS[model].method)
        if any(not self.objection(FITS, [name], named) for name in maps):
            return ""
        return self.objection(FITS, maps, named)

    def objection_to_paper(self) -> str:
        config = self._plan.config
        maps = [] if config["sequence"]["from"] else self._plan.training["sequence"]
        return self.objection(PAPER, maps, named_for(config, "words"))

    def _depth(self, name: str) -> float:
        extent = self._extents.get(name)
        return float("inf") if extent is None or extent.depth is None else extent.depth

    def _able(self, need: Need, maps: Collection[str]) -> list[str]:
        unable = [name for name in maps if self.objection(need, [name])]
        if unable:
            self._skip(need, unable, self.objection(need, unable))
        return [name for name in maps if name not in unable]

    def _skip(self, need: Need, subjects: list[str], why: str, advice: str = "") -> None:
        if not advice and need.target:
            advice = f"The target `{need.target}` makes them anyway."
        line = f"{need.makes} are skipped for {_first_few(subjects)}: {why}. {advice}"
        self.skipped.append(line.rstrip())

    def _advise_another_map(self, need: Need, models: list[str]) -> str:
        """How to fit the models to a map that supports them, or "" if there is none."""
        conditions = self._plan.conditions
        wanted = conditions[self._plan.trainers[models[0]]]
        able = [name for name in self._plan.datasets if not self.objection(need, [name])]
        alike = [name for name in able if conditions[name] == wanted]
        if not able:
            return ""
        deepest = max(alike or able, key=self._depth)
        settings = settings_to_train(self._plan.config, models, deepest)
        return f"To use {deepest} instead, set {settings}." if settings else ""

    def _large_and_shallow(self) -> list[str]:
        shallow = [name for name in self._plan.datasets if self._depth(name) < FITS.depth]
        large = [name for name in shallow if self._extents[name].covered_bp > _LARGE_BP]
        if large:
            self.skipped.append(
                f"Occupancy tracks are skipped for {_first_few(large)}: below {FITS.depth} reads "
                "per bp on so large a genome, they take gigabytes and show little more than single "
                "reads. The dyad counts are exported in their place."
            )
        return large

    def _differences(self) -> list[str]:
        sides = {name: self._plan.compared(name) for name in self._plan.comparisons}
        unable = [name for name in sides if self.objection(DIFFERENCES, sides[name])]
        if unable:
            maps = dict.fromkeys(side for name in unable for side in sides[name])
            self._skip(DIFFERENCES, unable, self.objection(DIFFERENCES, maps))
        return [name for name in sides if name not in unable]

    def _fitted(self) -> list[str]:
        by_objection = defaultdict(list)
        for model in self._plan.models:
            if model in self._plan.trainers:
                why = self.objection_to_fit(model)
                if not why and model in self._plan.among("words", "barriers"):
                    why = self.objection_to_fit("sequence") if has(model, "sequence") else ""
                by_objection[why].append(model)
        fitted = by_objection.pop("", [])
        for why, models in by_objection.items():
            # The others have a map that would do, and are built on one of these.
            lacking_a_map = [model for model in models if self.objection_to_fit(model)]
            self._skip(FITS, models, why, self._advise_another_map(FITS, lacking_a_map))
        return fitted

    def _supports_paper(self, fitted: list[str]) -> bool:
        if not set(self._plan.among("words", "barriers")) <= set(fitted):
            self.skipped.append(f"{PAPER.makes} are skipped with the models.")
            return False
        if why := self.objection_to_paper():
            advice = self._advise_another_map(PAPER, ["sequence"])
            self._skip(PAPER, self._plan.training["sequence"], why, advice)
        return not why


def depends_on_depth(plan: Plan) -> bool:
    """Whether the steps of a whole run are open until its maps have been read."""
    if plan.simulated or not measured(plan):
        return False
    may_be_large = plan.genome_bp is None or plan.genome_bp > _LARGE_BP
    is_on = plan.config["steps"]
    return may_be_large or is_on["models"] or is_on["energies"] or is_on["interactions"]


def measured(plan: Plan) -> list[str]:
    """The data sets whose depth bears on a step."""
    compared = [name for comparison in plan.comparisons for name in plan.compared(comparison)]
    return list(dict.fromkeys([*plan.maps, *compared]))


def _first_few(names: Sequence[str]) -> str:
    if len(names) <= _MOST_NAMED:
        return ", ".join(names)
    named = names[: _MOST_NAMED - 1]
    return f"{', '.join(named)} and {len(names) - len(named)} more"


def _depths(maps: Mapping[str, float], need: Need) -> str:
    """Of each map, or the range of many."""
    shown = {name: _rounded_down(depth, need.depth) for name, depth in maps.items()}
    if len(shown) <= _MOST_NAMED:
        return ", ".join(f"{name} has {depth}" for name, depth in shown.items())
    least = min(shown.values(), key=float)
    most = max(shown.values(), key=float)
    span = least if least == most else f"{least} to {most}"
    return f"{len(shown)} maps have {span}"


def _rounded_down(depth: float, limit: float) -> str:
    """Two digits, or as many more as it takes to show that the depth is below the limit."""
    digits = 2
    while float(f"{depth:.{digits}g}") >= limit:
        digits += 1
    return f"{depth:.{digits}g}"
