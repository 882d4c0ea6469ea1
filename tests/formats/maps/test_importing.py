"""Maps in every format and signal, against what they were written from."""

import tracemalloc

import numpy as np
import pysam
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from map_files import FORMATS, LENGTHS, assert_same, random_counts, read, sam, write
from nucmech import InputError
from nucmech.formats.maps import pile
from nucmech.formats.text import lines as text


def file_of(tmp_path, content):
    path = tmp_path / "map.txt"
    path.write_text(content)
    return path


@pytest.mark.parametrize("name", FORMATS)
@settings(max_examples=5)
@given(seed=st.integers(0, 10_000), zipped=st.booleans())
def test_one_map_gives_the_same_counts_in_every_format(tmp_path_factory, name, seed, zipped):
    counts = random_counts(seed)
    found, notes = read(*write(tmp_path_factory.mktemp("map"), name, counts, zipped))
    assert_same(found, counts)
    assert notes["raw_counts"]


@pytest.mark.parametrize("name", ["runs.bedGraph", "fixed.wig", "fragments.bed", "values.chv"])
def test_counts_do_not_depend_on_how_the_stream_is_cut(tmp_path, monkeypatch, name):
    monkeypatch.setattr(text, "PIECE_BYTES", 997)
    monkeypatch.setattr(pile, "STRETCH", 256)
    monkeypatch.setattr(pile, "_HELD", 150)
    counts = random_counts(1)
    assert_same(read(*write(tmp_path, name, counts))[0], counts)


def test_memory_does_not_grow_with_the_number_of_reads(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "PIECE_BYTES", 1 << 16)
    monkeypatch.setattr(pile, "_HELD", 1 << 14)
    monkeypatch.setattr("nucmech.formats.maps.duplicates._MOST_KEPT", 1 << 14)
    block = "".join(f"chrI\t{i}\t{i + 140 + i % 7}\n" for i in range(1000))

    def peak(blocks):
        path = file_of(tmp_path, block * blocks)
        tracemalloc.start()
        kept = read(path, "fragments")[1]["kept"]
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert kept == 1000 * blocks
        return used

    few = min(peak(40), peak(40))
    assert peak(400) < 1.2 * few


@pytest.mark.parametrize("kind", ["sam", "bam"])
def test_each_dropped_alignment_is_counted_by_reason(tmp_path, kind):
    def pair(flag=0, quality=40, length=147):
        """The flag and the quality are the second mate's alone."""
        return [
            (99, "chrI", 300, 40, 264 + length, length),
            (147 ^ flag, "chrI", 264 + length, quality, 300, -length),
        ]

    records = (
        pair() + pair(1024) * 7 + pair(512) * 3 + pair(2) * 2 + pair(quality=3) + pair(length=247)
    )
    records += [(flag, "chrI", 900, 40, 411, 147) for flag in [355, 2147] * 5 + [77] * 3 + [83]]
    path = file_of(tmp_path, sam(records))
    if kind == "bam":
        pysam.view("-b", "-o", str(tmp_path / "map.bam"), str(path), catch_stdout=False)
        path = tmp_path / "map.bam"
    counts, notes = read(path, "fragments", min_mapq=10, fragment_lengths=[120, 180])
    assert counts["chrI"][373] == counts["chrI"].sum() == notes["kept"] == 8
    assert notes["dropped"] == {
        "other mate of a pair": 9,
        "failed quality checks": 6,
        "not a proper pair": 4,
        "mapping quality under min_mapq (10)": 2,
        "length outside fragment_lengths (120-180 bp)": 1,
        "secondary alignment": 5,
        "supplementary alignment": 5,
        "unmapped": 3,
        "its mate is not in the file": 1,
    }
    assert notes["fragment_lengths"][247] == 1
    assert read(path, "fragments", drop_duplicates=True)[1]["kept"] == 1
    assert read(path, "fragments", min_mapq=0, fragment_lengths=[100, 300])[1]["kept"] == 10


def test_the_shift_of_single_reads_is_estimated_from_the_strands(tmp_path):
    dyads = np.random.default_rng(0).integers(200, 49_000, 300).repeat(4)
    rows = (f"c\t{d - 64}\t{d - 30}\t.\t0\t+\nc\t{d + 31}\t{d + 65}\t.\t0\t-\n" for d in dyads)
    path = file_of(tmp_path, "".join(rows))
    counts, notes = read(path, "reads", {"c": 50_000}, read_shift="estimate")
    assert notes["shift"] == 64
    np.testing.assert_array_equal(counts["c"], 2 * np.bincount(dyads, minlength=50_000))


def test_an_absent_base_is_zero_in_counts_and_missing_in_occupancy(tmp_path):
    path = file_of(tmp_path, "variableStep chrom=chrI span=3\n11 -1\n21 2\n")
    occupancy = read(path, "occupancy", scale="log2")[0]["chrI"]
    np.testing.assert_array_equal(occupancy[9:14], [np.nan, 0.5, 0.5, 0.5, np.nan])
    assert np.nansum(occupancy) == 13.5
    counts, notes = read(file_of(tmp_path, "chrI\t10\t12\t0.5\nchrI\t20\t21\t2\n"))
    assert counts["chrI"].sum() == 3 and not notes["raw_counts"]


def test_a_probe_holds_halfway_to_its_neighbours_and_not_across_a_gap(tmp_path):
    section = "# Sequence\t{}\n# Name\tchr{}\n# Number of Hits\t4\n\n13\t1\n17\t2\n21\t3\n101\t4\n"
    path = file_of(tmp_path, section.format(5, 1)[3:] + section.format(6, 2))
    values, notes = read(path, "occupancy")
    expected = np.r_[[np.nan] * 10, np.repeat([1, 2, 3], 4), [np.nan] * 76, [4] * 4, np.nan]
    for chrom in LENGTHS:
        np.testing.assert_array_equal(values[chrom][:103], expected)
    assert notes["kept"] == 8


def test_a_chain_lifts_both_strands_and_counts_what_it_cannot(tmp_path):
    (chain := tmp_path / "old.chain").write_text(
        "chain 9 chr1 1000 + 0 900 chrI 1500 + 100 990 1\n400 20 10\n480\n\n"
        "chain 9 chr2 500 + 0 500 chrII 1100 - 0 500 2\n500\n"
    )
    path = file_of(tmp_path, "chr1\t6\t1\nchr1\t411\t7\nchr1\t421\t2\nchr1\t950\t7\nchr2\t1\t3\n")
    counts, notes = read(path, chain=chain)
    expected = {chrom: np.zeros(length) for chrom, length in LENGTHS.items()}
    expected["chrI"][[105, 510]] = 1, 2
    expected["chrII"][1099] = 3
    assert_same(counts, expected)
    assert notes["dropped"] == {"not mapped by the chain": 2}


@pytest.mark.parametrize(
    ("content", "signal", "message"),
    [
        ("", "dyads", "empty"),
        ("chrI\t5\t6\t2\nchrI\t9\t10\t-3\n", "dyads", "line 2.*negative"),
        ("chrI\t5\t6\t2\nchrI\t7\t8\t1\nchrI\t9\t10\tmany\n", "dyads", "line 3.*not a number"),
        ("chrI\t5\t6\t2\nchrI\t7\t8\t1\nchrI\t9", "dyads", "line 3.*truncated"),
        ("n,chr,pos\n2,I,5\n#DIV/0!,I,7\n1,I,9\n", "dyads", "line 3.*not a number"),
        ("chrI\t0\t1500\t1\n", "occupancy", "constant"),
        ("scaffold7\t5\t6\t2\n", "dyads", "scaffold7.*chrI, chrII"),
        ("chrI\t5000\t5001\t2\nchrI\t6000\t6001\t2\n", "dyads", "another assembly"),
        ("chrI\t5\t152\nchrI\t9\t156\n", "reads", "strand"),
        ("chrI\t5\t41\nchrI\t9\t45\n", "fragments", "commonest length is 36"),
        ("chrI\t5\t152\nchrI\t9\t156\n", "dyads", "signal: fragments"),
        (sam([(0, "chrI", 5, 40, -1, 0)]), "dyads", "holds reads"),
        (sam([(0, "chrI", 5, 40, -1, 0)]).replace("1500", "1502"), "reads", "another assembly"),
    ],
)
def test_a_bad_map_gets_one_message_and_leaves_nothing(tmp_path, content, signal, message):
    path = file_of(tmp_path, content)
    with pytest.raises(InputError, match=f"map.txt.*{message}"):
        read(path, signal)
    assert list(tmp_path.iterdir()) == [path]


def test_an_endless_line_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "LONGEST_LINE", 1000)
    with pytest.raises(InputError, match="longer than the limit"):
        read(file_of(tmp_path, "chrI\t1\t2\t3\n" + "7" * 2000))


@pytest.mark.parametrize("count", [300, 30_000])
def test_few_and_many_dyads_add_up_across_chromosomes_and_stretches(tmp_path, monkeypatch, count):
    monkeypatch.setattr(pile, "STRETCH", 1 << 14)
    lengths = {"a": 20_000, "without_reads": 50, "b": 30_000}
    rng = np.random.default_rng(0)
    dyads = {}
    for chrom in ("b", "a"):
        twice_at_ends = [0, lengths[chrom] - 1] * 2
        dyads[chrom] = np.r_[twice_at_ends, rng.integers(lengths[chrom], size=count)]
    rows = [f"{chrom}\t{dyad}\t{dyad + 1}\n" for chrom in dyads for dyad in dyads[chrom]]
    found, _ = read(file_of(tmp_path, "".join(rows)), lengths=lengths)
    expected = {
        chrom: np.bincount(dyads.get(chrom, np.empty(0, int)), minlength=length)
        for chrom, length in lengths.items()
    }
    assert_same(found, expected)


@pytest.mark.parametrize("good_rows", [1, 2, 4])
@pytest.mark.parametrize("bad_end", ["5", "x"])
def test_one_bad_end_does_not_make_a_short_bedgraph_a_table(tmp_path, good_rows, bad_end):
    rows = [f"chrI\t{start}\t{start + 1}\t{start + 2}\n" for start in range(1, good_rows + 1)]
    path = file_of(tmp_path, "".join(rows) + f"chrI\t100\t{bad_end}\t3\n")
    if bad_end == "x":
        with pytest.raises(InputError, match=f"line {good_rows + 1}: 'x' in column 3"):
            read(path)
        return
    found, notes = read(path)
    assert notes["dropped"] == {"the end is not after the start": 1}
    assert np.trim_zeros(found["chrI"], "b").tolist() == [0, *range(3, good_rows + 3)]
