"""A run chooses its steps once it has read its maps, and keeps to the regions of `only`."""

import numpy as np
import pytest
import yaml

import nucmech
from nucmech.formats.exports import write_bedgraph, write_fasta
from nucmech.genome.bases import BASES, random_bases
from nucmech.genome.tracks import ArrayTrack
from project import NUCMECH, bigwig_values, jobs_planned, run, snakemake

LENGTH = 60_000
CODES = random_bases(LENGTH, 0.4, np.random.default_rng(0))


@pytest.mark.slow
def test_a_shallow_map_skips_what_it_cannot_support_unless_asked(tmp_path):
    write_fasta(tmp_path / "genome.fa", ArrayTrack({"c": CODES}))
    counts = np.random.default_rng(1).poisson(0.02, LENGTH)
    write_bedgraph(tmp_path / "map.bedGraph", [("c", counts)])
    thin = {"name": "thin", "condition": "in_vivo", "signal": "dyads", "files": ["map.bedGraph"]}
    config = {"name": "a", "genome": "genome.fa", "datasets": [thin], "steps": {"theory": False}}
    (tmp_path / "own.yaml").write_text(yaml.safe_dump(config))
    command = [*NUCMECH, "run", "--cores", 1, "--configfile", "own.yaml"]
    results = tmp_path / "results/a"

    planned = snakemake(tmp_path, "-n", config=config)
    assert {"gather_depths", "fit_learned", "infer_energy_with_phi"} <= jobs_planned(planned)
    assert "have not been read yet" in planned

    assert "NOTE" not in run([*command, "--", "quality", "nucleosomes"], tmp_path)
    printed = run(command, tmp_path)
    line = "Energies at single bases are skipped for thin: 0.25 reads per bp are needed"
    assert printed.count(line) == 1 and line in (results / "index.html").read_text()
    assert "as asked" not in printed and "fitted in vivo" not in printed
    assert "No genes" not in printed
    assert not (results / "models").exists()
    assert [file.name for file in results.glob("tracks/*.bw")] == ["thin.occupancy.bw"]
    assert "Everything is up to date." in run(command, tmp_path)

    asked = run([*command, "--", "results/a/tracks/thin.energy.bw"], tmp_path)
    assert "WARNING: Energies at single bases are made as asked" in asked
    assert (results / "tracks/thin.energy.bw").exists()


@pytest.mark.slow
def test_only_limits_a_run_with_no_data(tmp_path):
    write_fasta(tmp_path / "genome.fa", ArrayTrack({"c": CODES, "other": CODES[:5000]}))
    config = {"name": "a", "genome": "genome.fa", "only": ["c:30,001-32,000"]}
    tracks = "results/a/tracks/learned_sequence.occupancy.bw"
    placed = "results/a/tables/learned_sequence.nucleosomes.bed"
    snakemake(tmp_path, tracks, placed, config=config, cores=1)

    occupancy = bigwig_values(tmp_path / tracks, "c")
    whole = nucmech.load_model("learned_sequence").predict("".join(BASES[c] for c in CODES))
    np.testing.assert_array_equal(np.flatnonzero(np.isfinite(occupancy)), np.r_[30_000:32_000])
    np.testing.assert_allclose(occupancy[30_000:32_000], whole.occupancy[30_000:32_000], atol=1e-4)
    rows = [line.split() for line in (tmp_path / placed).read_text().splitlines()]
    assert len(rows) >= 8
    assert all(c == "c" and int(end) > 30_000 and int(start) < 32_000 for c, start, end, _ in rows)
