"""The scale benchmark's simulated experiment holds what it says it does."""

import numpy as np
import pandas as pd
import pytest
from mammal_inputs import HG38, REPEAT_BP, simulate_human
from pyfaidx import Fasta


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("human")
    simulate_human(path, share=0.004)
    return path


def fragments(path):
    table = pd.read_csv(path, sep="\t", names=["chromosome", "start", "end"])
    return table.assign(middle=(table["start"] + table["end"] - 1) // 2)


@pytest.mark.parametrize("condition", REPEAT_BP)
def test_fragments_lie_the_planted_distance_apart(folder, condition):
    table = pd.concat([fragments(path) for path in folder.glob(f"{condition}_*.bed")])
    assert len(table) == 200_000
    distances = np.arange(100, 300)
    pairs = np.zeros(len(distances))
    for _, middles in table.groupby("chromosome")["middle"]:
        has_read = np.bincount(middles) > 0
        pairs += [np.count_nonzero(has_read[:-d] & has_read[d:]) for d in distances]
    # The phase of one Fourier component says how far the crest lies from the planted distance.
    period = REPEAT_BP[condition]
    wave = np.exp(2j * np.pi * (distances - period) / period)
    miss = np.angle((pairs - pairs.mean()) @ wave) * period / (2 * np.pi)
    assert abs(miss) < 2


def test_the_genome_has_the_lengths_and_gaps_without_reads(folder):
    with Fasta(folder / "genome.fa") as genome:
        assert [len(genome[chrom]) for chrom in HG38] == [round(0.004 * n) for n in HG38.values()]
        is_gap = np.array(list(str(genome["chr1"]))) == "N"
    middles = fragments(folder / "control_1.bed").query("chromosome == 'chr1'")["middle"]
    assert is_gap.mean() > 0.05
    assert not is_gap[middles].any()
