"""Set the whole run on one web page, and write the session that opens it in IGV."""

from pathlib import Path
from typing import TYPE_CHECKING

from nucmech.analysis.overview.cautions import cautions, logged_warnings, table_warnings
from nucmech.analysis.overview.findings import RunSubjects, count_nucleosomes, findings
from nucmech.analysis.overview.outliers import RULE
from nucmech.formats.igv import browser_files, first_locus, write_session
from nucmech.plots.overview import captioned, details_part, findings_part, samples_part
from nucmech.plots.page import save_html
from nucmech.store.notes import read_notes
from nucmech.store.tables import read_table
from nucmech.store.tracks import TrackFile
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs = snakemake.input
    params = snakemake.params
    folder = Path(snakemake.output.page).parent
    session = Path(snakemake.output.session)
    shown = browser_files([*inputs.genes, *inputs.results, *inputs.energies], params.tracks)
    write_session(session, inputs.genome, shown, first_locus(shown))

    tables = {path: read_table(path) for path in inputs.tables}
    by_name = {path.rpartition("/tables/")[2]: table for path, table in tables.items()}
    found = findings(RunSubjects(*params.subjects), by_name, count_nucleosomes(inputs.results))
    samples = read_table(inputs.samples) if inputs.samples else None
    logged = logged_warnings(folder / "logs", params.logs)
    warnings = [*table_warnings(by_name), *logged, *params.notes]
    doubts = cautions(samples, warnings)
    html = findings_part(found, doubts, params.skipped, session.name, params.is_simulated)

    pictures = sorted(captioned(inputs.results, params.figures), key=lambda picture: picture.name)
    if samples is not None:
        drawn = read_table(inputs.correlations)["sample"]
        html += samples_part(folder, samples, RULE, drawn, pictures)

    notes = [read_notes(path) for path in inputs.notes]
    notes += [TrackFile(path).notes for path in inputs.read]
    headed = [
        (section, heading, tables[path])
        for (section, heading), path in zip(params.tables, inputs.tables, strict=True)
    ]
    html += details_part(folder, list(zip(params.roles, notes, strict=True)), pictures, headed)
    save_html(snakemake.output.page, html, params.title)
