# nucmech: nucleosomes as hard rods with neighbour interactions (Chereji & Morozov 2011).

from snakemake.utils import min_version

min_version("9.27")


report: "report/workflow.rst"


include: "rules/core.smk"
include: "rules/common.smk"
include: "rules/lookups.smk"
# The stages, in the order that data flows.
include: "rules/inputs.smk"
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
include: "rules/summary.smk"
# What can be asked for by name.
include: "rules/targets.smk"
include: "rules/overview.smk"


rule all:
    """Everything that the config's data allow, less the `steps` switched off."""
    default_target: not IS_MODULE
    input:
        EVERYTHING,
        INDEX,


if IS_MODULE and not HOST_TARGET:
    workflow.default_target = workflow.default_target and Fallback(workflow.default_target)
