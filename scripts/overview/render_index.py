"""Set the whole run on one web page."""

from pathlib import Path
from typing import TYPE_CHECKING

from nucmech.plots.overview import captioned, logged_warnings, sections
from nucmech.plots.page import paragraph, save_page
from nucmech.store.notes import read_notes
from nucmech.store.tables import read_table
from nucmech.store.tracks import TrackFile
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs, params, folder = snakemake.input, snakemake.params, Path(snakemake.output.page).parent
    notes = [*map(read_notes, inputs.notes), *(TrackFile(path).notes for path in inputs.read)]
    tables = zip(params.tables, map(read_table, inputs.tables), strict=True)
    content = sections(
        folder,
        list(zip(params.roles, notes, strict=True)),
        [*params.notes, *logged_warnings(folder / "logs", params.subjects)],
        sorted(captioned(inputs.results, params.figures), key=lambda figure: figure[1]),
        [(*place, rows) for place, rows in tables],
    )
    save_page(snakemake.output.page, content, params.title, paragraph(params.opening))
