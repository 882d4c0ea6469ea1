"""From FASTQ, in lanes, under awkward names and by address, to the quality table and a V-plot."""

import gzip
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pytest
from aligning import Fragment, write_pairs

from nucmech.store.tables import read_table
from nucmech.store.tracks import TrackFile
from project import QUICK, snakemake

DYADS = np.arange(300, 19_700, 170)


@pytest.fixture
def address(tmp_path):
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.slow
def test_fastq_is_an_input_like_any_other(tmp_path, address):
    rng = np.random.default_rng(0)
    genome = {"chr1": "".join(rng.choice(list("ACGT"), 20_000))}
    (tmp_path / "genome.fa").write_text(f">chr1\n{genome['chr1']}\n")
    (tmp_path / "sites.bed").write_text("".join(f"chr1\t{d}\t{d + 1}\n" for d in DYADS[10:100]))
    names = []
    dyads = {}
    for lane in ("my $(wt); {x}'_L001", "my $(wt); {x}'_L002", "served"):
        dyads[lane] = rng.normal(DYADS.repeat(10), 15).round().astype(int)
        paths = [tmp_path / f"{lane}_R{mate}_001.fastq.gz" for mate in (1, 2)]
        fragments = [Fragment("chr1", dyad - 65, dyad + 66) for dyad in dyads[lane]]
        write_pairs(paths, genome, fragments, rng, errors=(0, 0))
        for path in paths:
            path.write_bytes(gzip.compress(path.read_bytes(), 1))
            names.append(f"{address}/{path.name}" if lane == "served" else path.name)
    config = QUICK | {
        "genome": "genome.fa",
        "datasets": [{"name": "wt", "condition": "in_vivo", "signal": "fragments", "files": names}],
        "sites": [{"name": "dyads", "file": "sites.bed"}],
    }
    results = tmp_path / "results/genome"
    wanted = [f"results/genome/tables/{table}/wt.tsv" for table in ("quality", "fragments")]
    printed = snakemake(tmp_path, *wanted, config=config)
    assert "wt: Replicate 1 is 2 lanes: " in printed

    assert sorted(file.name for file in (results / "alignments").iterdir()) == [
        f"wt.{lane}.bam{ending}" for lane in ("1.lane1", "1.lane2", "2") for ending in ("", ".bai")
    ]
    first_lane, second_lane, served = dyads.values()
    for number, true in enumerate([np.r_[first_lane, second_lane], served], start=1):
        track = TrackFile(results / f"work/tracks/wt/read/{number}.track")
        assert np.array_equal(track.read("chr1"), np.bincount(true, minlength=20_000))
        keys = ["reads", "trimmed", "aligned", "properly_paired"]
        assert track.notes["alignment"] == dict.fromkeys(keys, len(true))
    quality = read_table(results / "tables/quality/wt.tsv")
    assert list(quality.query("item == 'share properly paired'")["value"]) == [1, 1]
    assert len(read_table(results / "tables/fragments/wt.tsv"))
    assert "Nothing to be done" in snakemake(tmp_path, "-n", *wanted, config=config)
