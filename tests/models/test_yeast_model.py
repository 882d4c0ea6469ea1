"""The shipped model `yeast`."""

import numpy as np
import pytest

from nucmech._datasets import dataset_name
from nucmech._edit_table import _scope_cautions
from nucmech.analysis.edits.effects import EditSolver
from nucmech.formats.saved_models import open_model
from nucmech.genome.bases import BASES, IUPAC_BASES, encode, random_bases
from nucmech.genome.edits import Edit
from nucmech.genome.tracks import ArrayTrack
from nucmech.models.terms.learned import MOTIF_BP, Motifs
from project import plan


@pytest.mark.parametrize("site", ["GTTACCCGG", "ATCACTATACACGA", "GTCACGTGAC", "ACACCCATACATT"])
def test_a_site_of_reb1_abf1_cbf1_or_rap1_opens_dna_far_more_than_its_bases_shuffled(site):
    rng = np.random.default_rng(0)
    genome = ArrayTrack({"c": random_bases(20_000, 0.38, rng)})
    solver = EditSolver(open_model("yeast"), genome, None)
    codes = encode(site.encode())

    def mean_change(written):
        edits = [Edit("c", at, len(site), written().tobytes()) for at in range(3000, 18_000, 3000)]
        return np.mean([solver.rough_occupancy_change(edit) for edit in edits])

    assert mean_change(lambda: codes) < mean_change(lambda: rng.permutation(codes)) - 0.1


def test_each_motif_still_prefers_the_consensus_that_it_is_named_for():
    model = open_model("yeast")
    motifs = model.term(Motifs)
    seeds = model.trained_on["settings"]["motifs"]
    assert motifs.names == tuple(seeds) and np.abs(motifs.profiles).max() <= 5
    for seed, letters in zip(seeds.values(), motifs.letters, strict=True):
        best = letters.argmin(axis=1)[(MOTIF_BP - len(seed)) // 2 :]
        assert all(BASES[base] in IUPAC_BASES[code] for code, base in zip(seed, best, strict=False))


@pytest.mark.parametrize(
    ("model", "removed", "added", "is_noted"),
    [
        ("yeast", 3, b"TAA", True),
        ("yeast", 1, b"", True),
        ("yeast", 3, b"", False),
        ("yeast", 3, b"GCA", False),
        ("learned_sequence", 3, b"TAA", False),
    ],
)
def test_a_stop_codon_or_a_frameshift_is_noted_where_the_model_reads_frames(
    model, removed, added, is_noted
):
    rng = np.random.default_rng(0)
    codons = rng.choice([b"CTA", b"ACT", b"AAC", b"TTA", b"GAT", b"AAG", b"GGT"], 300)
    flank = random_bases(3000, 0.38, rng)
    codes = np.concatenate([flank, encode(b"TAAATG" + b"".join(codons) + b"TAA"), flank])
    solver = EditSolver(open_model(model), ArrayTrack({"c": codes}), None)
    notes = _scope_cautions(Edit("c", 3150, removed, encode(added).tobytes()), solver)
    assert any("reading frame" in note for note in notes) == is_noted


def test_a_map_may_be_called_yeast_beside_the_model():
    entry = {"name": "yeast", "condition": "in_vivo", "signal": "dyads", "files": ["yeast.bed"]}
    planned = plan(genome="ref.fa", datasets=[entry], predict={"models": ["yeast"]})
    assert planned.datasets == ["yeast"] and list(planned.saved) == ["saved_yeast"]
    assert dataset_name(["yeast.bam"]) == "yeast"
