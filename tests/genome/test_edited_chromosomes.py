"""Edits, against the same changes made to strings."""

from collections import defaultdict
from itertools import product

import numpy as np
import pytest

from nucmech.genome.bases import encode, random_bases
from nucmech.genome.edits import Edit, EditedChromosome, MovedGenes, aligned, letters_of, normalised
from nucmech.genome.genes import Gene, Genes
from nucmech.genome.tracks import ArrayTrack

TEXT = "AACACACGTTTA"
ALLELES = ["".join(letters) for size in range(4) for letters in product("ACT", repeat=size)]


def track(circular=False):
    return ArrayTrack({"c": encode(TEXT.encode())}, ["c"] if circular else [])


def edit(start, removed, added):
    return Edit("c", start, removed, encode(added.encode()).tobytes())


def test_all_spellings_of_one_result_become_one_edit_that_gives_it():
    spellings = defaultdict(set)
    for start, removed, added in product(range(len(TEXT) + 1), range(5), ALLELES):
        result = TEXT[:start] + added + TEXT[start + removed :]
        if start + removed <= len(TEXT) and result != TEXT:
            spellings[result].add(normalised(edit(start, removed, added), track()))
    for result, edits in spellings.items():
        (only,) = edits
        edited = EditedChromosome(track(), only)
        assert letters_of(edited.read("c")) == result
        assert letters_of(edited.read("c", 2, 7)) == result[2:7]
    assert spellings["AACACGTTTA"] == {edit(1, 2, "")}


@pytest.mark.parametrize(
    ("inserted", "between", "deleted"), [(30, 600, 0), (3, 40, 3), (900, 500, 900)]
)
def test_bases_between_the_changes_of_one_edit_stay_themselves(inserted, between, deleted):
    rng = np.random.default_rng(0)
    old = random_bases(between + deleted + 61, 0.5, rng)
    kept = np.delete(np.arange(len(old)), range(between, between + deleted))
    new = np.concatenate([random_bases(inserted, 0.5, rng), old[kept]])
    new[-1] = (new[-1] + 1) % 4
    change = aligned(Edit("c", 0, len(old), new.tobytes()), ArrayTrack({"c": old}))
    # Beside a gap, a base that matches by chance may stand on either side of it.
    clear = np.array([10, between - 10, len(kept) - 30, len(kept) - 1])
    assert change.moved(kept[clear]).tolist() == (inserted + clear).tolist()
    assert change.moved_back(inserted + clear).tolist() == kept[clear].tolist()
    assert change.deletes(np.arange(len(old))).sum() == deleted


def test_a_repeat_is_followed_back_across_the_origin():
    assert normalised(edit(2, 0, "A"), track(circular=True)) == edit(11, 0, "A")


@pytest.mark.parametrize(
    ("added", "result"), [("GGGG", "GGCACACGTTGG"), ("G", "CACACGTTG"), ("", "CACACGTT")]
)
def test_an_edit_may_cross_the_origin(added, result):
    edited = EditedChromosome(track(circular=True), edit(10, 4, added))
    assert letters_of(edited.read("c")) == result
    assert (2 * result)[edited.start :].startswith(added + "CACAC")


@pytest.mark.parametrize(
    ("change", "circular", "expected"),
    [
        (edit(4, 0, "GG"), False, {"early": 1, "inner": 6, "late": 11}),
        (edit(4, 1, ""), False, {"early": 1, "inner": 4, "late": 8}),
        (edit(3, 4, ""), False, {"early": 1, "late": 5}),
        (edit(11, 2, ""), True, {"early": 0, "inner": 3, "late": 8}),
    ],
)
def test_gene_ends_stay_on_their_bases(change, circular, expected):
    genes = [Gene("early", "c", 1, 1, 3), Gene("inner", "c", 1, 4, 6), Gene("late", "c", -1, 9, 7)]
    edited = EditedChromosome(track(circular), change)
    ends = MovedGenes(Genes(genes), change, edited).ends("tss", "c")
    assert dict(zip(ends.names, ends.positions, strict=True)) == expected
    assert (np.diff(ends.positions) >= 0).all()
