# nucmech: nucleosomes as hard rods with neighbour interactions (Chereji & Morozov 2011).
#
# Each file in rules/ is one stage, and opens with what it needs and makes. The names that they
# share are in rules/common.smk.

from snakemake.utils import min_version

min_version("9.27")


report: "report/workflow.rst"


include: "rules/bootstrap.smk"
include: "rules/common.smk"
# The stages, in the order that data flows.
include: "rules/simulation.smk"
include: "rules/inputs.smk"
include: "rules/alignment.smk"
include: "rules/preprocessing.smk"
include: "rules/inference.smk"
include: "rules/interaction.smk"
include: "rules/models.smk"
include: "rules/learning.smk"
include: "rules/prediction.smk"
include: "rules/nucleosomes.smk"
include: "rules/comparison.smk"
include: "rules/molecules.smk"
include: "rules/paper.smk"
include: "rules/theory.smk"
include: "rules/steps.smk"
include: "rules/summary.smk"
# What can be asked for by name, and the page that shows it all.
include: "rules/targets.smk"
include: "rules/overview.smk"


rule all:
    """Everything that the config's data allow, less the `steps` switched off."""
    default_target: not HOST.has_us_as_module
    input:
        EVERYTHING,
        f"{RESULTS}/index.html",


keep_params_as_text(HOST.our_rules())
FILES.warn_of_missing()
guard_run(PLAN, workflow, HOST, bundled)
HOST.give_back_default_target()
