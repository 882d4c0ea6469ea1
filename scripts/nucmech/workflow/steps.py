"""Which of the optional steps a whole run takes."""

from nucmech.workflow.plan import Plan


class Steps:
    """What the default target makes, of all that the plan allows.

    energies      the data sets whose energies are exported
    interactions  those from which Phi is estimated
    differences   the comparisons that get a track of the difference in energy
    models        the fitted and saved models that are applied
    scores        whether they are scored against the maps
    paper         whether the paper's figures of data are drawn, and its claims checked
    skipped       a line for each step that is left out though the config has it on
    """

    def __init__(self, plan: Plan) -> None:
        self.skipped: list[str] = []
        self.energies = plan.datasets if plan.takes_step("energies") else []
        self.interactions = plan.datasets if plan.takes_step("interactions") else []
        is_on = plan.config["steps"]
        infers_energies = is_on["energies"] or is_on["models"]
        self.differences = list(plan.comparisons) if infers_energies else []
        self.models = plan.models if is_on["models"] else list(plan.saved)
        self.scores = plan.has_datasets and bool(self.models or plan.peers)
        self.paper = plan.takes_step("models")
