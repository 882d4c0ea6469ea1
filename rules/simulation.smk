# With no genome, simulate the demo's inputs.
#
# Needs: nothing
# Makes: {RESULTS}/simulated/, a genome, genes and maps with the models behind them

from nucmech.settings import Simulation, typed
from nucmech.workflow.demo import FRAGMENT_FILES, SAMPLES

if PLAN.simulated:

    rule simulate:
        """Write a simulated genome, genes and maps as ordinary input files, and their truth."""
        output:
            **{
                f"fragments {sample}": [f"{RESULTS}/simulated/{file}" for file in files]
                for sample, files in FRAGMENT_FILES.items()
            },
            genome=f"{RESULTS}/simulated/genome.fa",
            genes=f"{RESULTS}/simulated/genes.bed",
            maps=[f"{RESULTS}/simulated/{name}.bedGraph" for name in SAMPLES],
            molecules=f"{RESULTS}/simulated/molecules.bed",
            truth=[f"{RESULTS}/simulated/true_{name}.json" for name in SAMPLES],
        log:
            f"{RESULTS}/logs/simulate.log",
        benchmark:
            f"{RESULTS}/benchmarks/simulate.tsv"
        localrule: COST.is_brief("simulate")
        conda:
            "../envs/compute.yaml"
        threads: 1
        resources:
            **COST.resources("simulate"),
        params:
            settings=typed(Simulation, config["simulation"]),
            formula=PLAN.formula,
            footprint=config["footprint"],
            code=code_digest("simulation/simulate"),
        script:
            "../scripts/simulation/simulate.py"
