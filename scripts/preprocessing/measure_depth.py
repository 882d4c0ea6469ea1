"""Write a data set's depth, and the settings that follow from it."""

import logging
from typing import TYPE_CHECKING

from nucmech.genome.depth import choose_recipe, describe_choice, measure_depth
from nucmech.rule_inputs.regions import excluded_regions
from nucmech.store.preprocessed import write_depth
from nucmech.store.tracks import pool_replicates
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    params = snakemake.params
    data = pool_replicates(snakemake.input.replicates, params.signal, params.footprint)
    excluded = excluded_regions(snakemake.input, params.exclude, data.signal.lengths)
    depth = measure_depth(data, excluded, params.enriched)
    recipe = choose_recipe(params.settings, depth, params.footprint)
    logging.getLogger("nucmech").info("%s", describe_choice(params.settings, depth, recipe))
    write_depth(snakemake.output.depth, depth, recipe)
