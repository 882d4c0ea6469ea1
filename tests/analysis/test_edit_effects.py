"""An edit's effects, against whole chromosomes that are edited as arrays. The DNA is simulated."""

from dataclasses import replace

import numpy as np
import pytest

from nucmech.analysis.edits import window
from nucmech.analysis.edits.effects import EditSolver, misses_changes
from nucmech.analysis.edits.nearest import margin_needed, nearest_move
from nucmech.analysis.edits.percentiles import EditClass, RandomEdits
from nucmech.catalogue import SHIPPED
from nucmech.errors import ConvergenceError
from nucmech.formats.saved_models import open_model
from nucmech.genome.bases import UNKNOWN_BASE, random_bases
from nucmech.genome.edits import Edit, aligned, normalised
from nucmech.genome.genes import Gene, Genes
from nucmech.genome.tracks import ArrayTrack, by_start
from nucmech.models.prediction import predict
from nucmech.physics.clearing import clearing_energy
from nucmech.physics.interaction import damped_cosine

DNA = random_bases(60_003, 0.4, np.random.default_rng(0))
GENES = [Gene(f"g{tss}", "c", 1, tss, tss + 900) for tss in range(700, 20_000, 1500)]


def whole(model, codes, genes, start, length, circular):
    """The mean occupancy and the clearing energy of an allele."""
    sequence = ArrayTrack({"c": codes}, ["c"] if circular else [])
    energy, density = predict(model, sequence, Genes(genes), "c")
    middle = start + (length - 1) // 2
    bases = [b for b in range(middle - 73, middle + 74) if circular or 0 <= b < len(codes)]
    starts = np.arange(len(density))
    covered = [density[(base - starts) % len(codes) < 147].sum() for base in bases]
    by_starts = np.roll(energy, -73) if circular else by_start(energy, 147)
    site = range(start - 5, start + length + 5)
    return np.mean(covered), clearing_energy(by_starts, model.phi, 147, site, circular)


def check(model, codes, start, removed, added, circular=False):
    new = (codes.take(range(start, start + added), mode="wrap") + 1) % 4
    edit = Edit("c", start, removed, new.tobytes())
    genes = [gene for gene in GENES if gene.tts < len(codes)]
    moved = [
        Gene(g.name, "c", 1, *(end + edit.growth * (end > start) for end in (g.tss, g.tts)))
        for g in genes
    ]
    edited = np.concatenate([codes[:start], new, codes[start + removed :]])
    sequence = ArrayTrack({"c": codes}, ["c"] if circular else [])
    solver = EditSolver(model, sequence, Genes(genes))
    effect = solver.effect(edit)
    before = whole(model, codes, genes, start, removed, circular)
    after = whole(model, edited, moved, start, added, circular)
    assert (effect.occupancy_before, effect.clearing_before) == pytest.approx(before, abs=2e-5)
    assert (effect.occupancy_after, effect.clearing_after) == pytest.approx(after, abs=2e-5)
    assert solver.rough_occupancy_change(edit) == pytest.approx(after[0] - before[0], abs=2e-4)


@pytest.mark.parametrize("name", SHIPPED)
def test_a_window_gives_what_the_whole_chromosome_does(name):
    model = open_model(name)
    for start, removed, added in [(11_101, 1, 1), (11_102, 0, 13), (11_103, 21, 0), (30, 9, 4)]:
        check(model, DNA[:22_003], start, removed, added)


@pytest.mark.parametrize(("start", "removed", "added"), [(0, 0, 3), (900, 0, 3), (100, 700, 1)])
def test_edits_at_the_ends_of_a_short_sequence(start, removed, added):
    check(open_model("intrinsic"), DNA[:900], start, removed, added)


def crowded():
    return replace(open_model("minimal_phi"), phi=damped_cosine(6, 10, 50), mu=2.0)


def test_the_window_grows_where_a_wall_is_felt_for_many_kb():
    chromosome = window.Chromosome(crowded(), ArrayTrack({"c": DNA}), Genes(GENES), "c")
    assert chromosome.converge(range(30_000, 30_147)).reach > 10_000
    check(crowded(), DNA, 30_000, 5, 0)


def test_a_window_that_never_settles_is_an_error(monkeypatch):
    monkeypatch.setattr(window, "_LONGEST_REACH_BP", 5000)
    with pytest.raises(ConvergenceError, match="Lower mu"):
        check(crowded(), DNA, 30_000, 5, 0)


@pytest.mark.parametrize(
    ("name", "length"), [("intrinsic", 400), ("intrinsic", 2003), ("neural_sequence", 5003)]
)
def test_a_circle_is_solved_across_its_origin(name, length):
    check(open_model(name), DNA[:length], length - 20, 2, 9, circular=True)


MARGIN = margin_needed(147)


def move(edit, before, after):
    """From {dyad, counted from the edit's start: probability}."""
    profiles = []
    for peaks, length in ((before, edit.removed), (after, len(edit.added))):
        profiles.append(np.zeros(2 * MARGIN + length))
        profiles[-1][[MARGIN + dyad for dyad in peaks]] = list(peaks.values())
    return nearest_move(*profiles, edit, MARGIN, 147)


SINGLE = Edit("c", 1000, 1, b"\0")


@pytest.mark.parametrize(
    ("edit", "after", "shift"),
    [
        (SINGLE, {-170: 0.9, 10: 0.7}, -30),
        (Edit("c", 1000, 0, bytes(25)), {-170: 0.9, 65: 0.7}, 0),
        (Edit("c", 1000, 0, bytes(25)), {-170: 0.9, 40: 0.7}, -25),
        (Edit("c", 1000, 25, b""), {-170: 0.9, 15: 0.7}, 0),
    ],
)
def test_a_move_is_in_the_original_coordinates(edit, after, shift):
    found = move(edit, {-170: 0.9, 40: 0.8}, after)
    assert found == pytest.approx((40, shift, shift, 0.8, 0.7, ""))


def test_a_move_that_is_ill_defined_says_so():
    lost = move(SINGLE, {40: 0.8}, {40: 0.1})
    assert lost.shift is None and "lost" in lost.note
    deleted = move(Edit("c", 1000, 200, b""), {100: 0.8}, {0: 0.8})
    assert deleted.shift is None and "deleted" in deleted.note
    assert move(SINGLE, {40: 0.01}, {40: 0.8}).dyad is None
    tied = move(SINGLE, {0: 0.41, 50: 0.39}, {0: 0.39, 50: 0.41})
    assert (tied.shift, tied.mean_shift) == (50, pytest.approx(1.25)) and "tied" in tied.note


@pytest.fixture(scope="module")
def solver():
    return EditSolver(open_model("intrinsic"), ArrayTrack({"c": DNA}), None)


@pytest.mark.parametrize(
    ("removed", "added"), [(1, 1), (10, 10), (40, 40), (12, 7), (0, 5), (3, 0)]
)
def test_random_edits_get_even_percentiles(solver, removed, added):
    rng = np.random.default_rng(1)
    random = RandomEdits(solver)
    percentiles = []
    for start in rng.integers(100, len(DNA) - 100, 150).tolist():
        new = rng.integers(4, size=added, dtype=np.uint8).tobytes()
        edit = normalised(Edit("c", start, removed, new), solver.sequence)
        if (edit.removed, len(edit.added)) == (removed, added):
            edit = aligned(edit, solver.sequence)
            change = solver.rough_occupancy_change(edit)
            percentiles.append(random.percentile(EditClass.of(edit), change))
    # Samples of 80 and 200 from one distribution pass this in all but 1% of cases.
    even = np.linspace(0, 100, len(percentiles))
    assert np.abs(np.sort(percentiles) - even).max() < 22


def two_changes(distance, inserted=()):
    """At 5,000, an insertion or else a changed base. Another base is changed further on."""
    new = DNA[5000 : 5001 + distance].copy()
    changed = [-1] if len(inserted) else [0, -1]
    new[changed] = (new[changed] + 1) % 4
    edit = Edit("c", 5000, len(new), bytes(inserted) + new.tobytes())
    return aligned(edit, ArrayTrack({"c": DNA}))


@pytest.mark.parametrize("distance", [1, 15, 146, 147, 600])
def test_an_edit_is_sized_by_the_bases_that_differ(distance):
    assert EditClass.of(two_changes(distance)) == EditClass("substitution", 2, 2)
    assert misses_changes(two_changes(distance)) == (distance >= 147)


def test_one_long_indel_is_never_missed():
    assert not misses_changes(Edit("c", 0, 900, b""))
    assert not misses_changes(Edit("c", 0, 0, bytes(900)))


def test_genes_and_dyads_between_two_changes_stay_on_their_bases():
    edit = two_changes(600, inserted=DNA[:30].tolist())
    model = open_model("combined_phi")
    genes = Genes([Gene("g", "c", 1, 5300, 7000)])
    effect = EditSolver(model, ArrayTrack({"c": DNA[:9000]}), genes).effect(edit)
    edited = np.concatenate([DNA[:5000], np.frombuffer(edit.added, np.uint8), DNA[5601:9000]])
    expected, _ = whole(model, edited, [Gene("g", "c", 1, 5330, 7030)], 5000, 631, circular=False)
    assert effect.occupancy_after == pytest.approx(expected, abs=2e-5)
    assert move(edit, {300: 0.8}, {330: 0.8}).shift == 0


def test_ties_count_half():
    blind = EditSolver(open_model("minimal"), ArrayTrack({"c": DNA[:3000]}), Genes(GENES[:1]))
    random = RandomEdits(blind)
    assert random.percentile(EditClass("substitution", 2, 2), 0.0) == 50
    assert random.percentile(EditClass("substitution", 2, 2), -0.001) == 100


def test_sizes_fall_into_few_classes_that_hold_them():
    classes = {size: EditClass.of(Edit("c", 0, size, b"")) for size in range(1, 1025)}
    assert all(found.smallest <= size <= found.largest for size, found in classes.items())
    assert len(set(classes.values())) == 14


@pytest.mark.parametrize("kind", ["substitution", "insertion", "deletion", "replacement"])
def test_random_edits_are_of_their_class_and_on_known_bases(kind):
    masked = np.concatenate([np.full(5000, UNKNOWN_BASE, np.uint8), DNA[:1000]])
    sequence = ArrayTrack({"short": DNA[:100], "c": masked})
    wanted = EditClass(kind, 5, 6)
    edits = list(RandomEdits(EditSolver(open_model("intrinsic"), sequence, None)).edits(wanted))
    assert len(edits) == 200 and set(map(EditClass.of, edits)) == {wanted}
    assert all(edit.chrom == "c" and edit.end >= 5000 for edit in edits)
