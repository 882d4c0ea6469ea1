"""From simulated FASTQ to a BAM, with the truth and samtools as oracles."""

import gzip

import numpy as np
import pysam
import pytest
from aligning import ADAPTERS, Fragment, placed_fragments, write_pairs
from Bio.Seq import reverse_complement

from nucmech.errors import InputError
from nucmech.formats.fastq.aligner import build_index
from nucmech.formats.fastq.bam import align_lane
from nucmech.formats.fastq.reads import read_lane


def random_bases(bp, seed):
    return "".join(np.random.default_rng(seed).choice(list("ACGT"), bp))


REPEAT = random_bases(1000, 1)
GENOME = {"chr1": random_bases(20_000, 2) + REPEAT, "chr2": REPEAT + random_bases(5000, 3)}
FRAGMENTS = [Fragment("chr1", 90 * n, 90 * n + 40 + 2 * n) for n in range(200)]


@pytest.fixture(scope="module")
def bwt(tmp_path_factory):
    folder = tmp_path_factory.mktemp("index")
    (folder / "g.fa").write_text("".join(f">{name}\n{bases}\n" for name, bases in GENOME.items()))
    build_index(folder / "g.fa", folder / "g.fa.mbw", folder / "g.fa.l2b")
    return folder / "g.fa.mbw"


def simulated(folder, fragments=FRAGMENTS, genome=GENOME, **options):
    paths = [folder / "a_1.fq", folder / "a_2.fq"]
    write_pairs(paths, genome, fragments, np.random.default_rng(0), errors=(0, 0), **options)
    return paths


def aligned(bwt, file, mate=None, is_interleaved=False, **options):
    bam = file.parent / "out/a.bam"
    lane = read_lane(file, mate, is_interleaved)
    options = {"mark_duplicates": False, "threads": 1} | options
    return bam, align_lane(lane, "a", bwt, bam, f"{bam}.bai", **options)


def records(bam):
    with pysam.AlignmentFile(bam) as file:
        return list(file)


@pytest.mark.parametrize("kit", ADAPTERS)
def test_fragments_shorter_and_longer_than_the_reads_are_found_to_the_base(tmp_path, bwt, kit):
    bam, counts = aligned(bwt, *simulated(tmp_path, kit=kit))
    assert placed_fragments(bam) == {str(n): one for n, one in enumerate(FRAGMENTS)}
    assert counts["reads"] == counts["aligned"] == counts["properly_paired"] == 200
    lengths = [one.end - one.start for one in FRAGMENTS]
    assert counts["trimmed"] == pytest.approx(sum(bp <= 144 for bp in lengths), abs=2)
    for read in records(bam):
        length = lengths[int(read.query_name)]
        assert read.template_length == (-length if read.is_reverse else length)
        if length <= 144:
            assert read.query_sequence == GENOME["chr1"][read.reference_start : read.reference_end]
    with pysam.AlignmentFile(bam) as file:
        assert file.count("chr1", 0, 50) == 2


def test_samtools_finds_nothing_to_fix_in_clipped_lone_and_bare_reads(tmp_path, bwt):
    own = GENOME["chr1"]
    junk = random_bases(60, 4)
    pairs = [
        (own[100:160] + junk[:20], reverse_complement(own[300:360]) + junk[:25]),
        (junk, reverse_complement(own[500:560])),
        (own[700:760], GENOME["chr2"][2000:2060]),
        ADAPTERS["TruSeq"],
        ("", "N" * 50),
    ]
    paths = [tmp_path / "1.fq", tmp_path / "2.fq"]
    for path, reads in zip(paths, zip(*pairs, strict=True), strict=True):
        path.write_text("".join(f"@r{n}\n{r}\n+\n{'F' * len(r)}\n" for n, r in enumerate(reads)))
    bam, counts = aligned(bwt, *paths)
    assert (counts["reads"], counts["aligned"], counts["properly_paired"]) == (5, 3, 1)
    by_name, fixed = str(tmp_path / "by_name.bam"), str(tmp_path / "fixed.bam")
    pysam.sort("-n", "-o", by_name, str(bam))
    pysam.fixmate(by_name, fixed)
    for ours, theirs in zip(records(by_name), records(fixed), strict=True):
        assert ours.to_string().split("\t") == theirs.to_string().split("\t")[:11]
    for read in records(bam)[:2]:
        assert "S" in read.cigarstring
        assert read.query_alignment_sequence == own[read.reference_start : read.reference_end]


def test_a_repeat_has_no_mapping_quality_unless_the_mate_is_outside_it(tmp_path, bwt):
    fragments = [Fragment("chr2", 300, 450), Fragment("chr2", 900, 1200)]
    bam, _ = aligned(bwt, *simulated(tmp_path, fragments, read_bp=75))
    assert placed_fragments(bam) == {"1": fragments[1]}
    assert [read.mapping_quality for read in records(bam) if read.query_name == "0"] == [0, 0]


def test_single_reads_start_at_their_fragments_ends(tmp_path, bwt):
    bam, counts = aligned(bwt, simulated(tmp_path)[0])
    assert counts["aligned"] == 200 and not counts["properly_paired"]
    for read in records(bam):
        true = FRAGMENTS[int(read.query_name.removesuffix("/1"))]
        assert not read.is_paired
        if read.is_reverse:
            assert read.reference_end == true.end
        else:
            assert read.reference_start == true.start


def test_threads_interleaving_and_line_ends_change_nothing(tmp_path, bwt, monkeypatch):
    monkeypatch.setattr("nucmech.formats.fastq.bam._BATCH_READS", 30)
    paths = simulated(tmp_path)
    expected = aligned(bwt, *paths)[0].read_bytes()
    first, second = (np.reshape(path.read_text().splitlines(), (-1, 4)) for path in paths)
    both = tmp_path / "both.txt"
    both.write_bytes(gzip.compress("\r\n".join([*np.c_[first, second].flat, "", "", ""]).encode()))
    assert aligned(bwt, both, is_interleaved=True, threads=3)[0].read_bytes() == expected


def test_a_chromosome_too_long_for_bai_gets_an_index_that_samtools_reads(
    tmp_path, bwt, monkeypatch
):
    monkeypatch.setattr("nucmech.formats.fastq.bam._LONGEST_FOR_BAI", 10_000)
    bam, _ = aligned(bwt, *simulated(tmp_path))
    assert gzip.decompress(bam.with_suffix(".bam.bai").read_bytes()).startswith(b"CSI")
    assert pysam.view("-c", str(bam), "chr1:1-50") == "2\n"


def test_duplicates_are_flagged_on_request(tmp_path, bwt):
    bam, _ = aligned(bwt, *simulated(tmp_path, FRAGMENTS + FRAGMENTS[:70]), mark_duplicates=True)
    assert sum(read.is_duplicate for read in records(bam)) == 2 * 70


def without_lines(text, start, end):
    lines = text.splitlines(keepends=True)
    return b"".join(lines[:start] + lines[end:])


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: without_lines(text, 200, 204), "out of step: read 51 is 50/1 in one and 51"),
        (lambda text: without_lines(text, 400, 800), "a_2.fq ends after 100 reads"),
        (lambda text: text + text, "a_1.fq ends after 200 reads"),
        (lambda text: text[:-20], "a_2.fq, line 797: read 200 is no whole FASTQ record"),
        (lambda text: text[:-200], "a_2.fq, line 797: read 200 is no whole FASTQ record"),
        (lambda text: gzip.compress(text)[:-500], "a_2.fq: the compressed file is truncated"),
        (lambda text: b"", "a_2.fq: the file has no reads"),
        (lambda text: gzip.compress(b""), "a_2.fq: the file has no reads"),
        (lambda text: b">r\nACGT\n", "a_2.fq, line 1: read 1 is no whole FASTQ record"),
        (lambda text: text[:900] + b"\xff" + text[901:], "a_2.fq.*damaged"),
        (lambda text: b"<html>", "this is a HTML file"),
    ],
)
def test_a_broken_mate_is_named_and_nothing_is_left(tmp_path, bwt, damage, message):
    first, second = simulated(tmp_path)
    second.write_bytes(damage(second.read_bytes()))
    with pytest.raises(InputError, match=message):
        aligned(bwt, first, second)
    assert not list((tmp_path / "out").iterdir())


def test_two_files_that_only_share_their_read_names_are_refused(tmp_path, bwt):
    first = simulated(tmp_path)[0].rename(tmp_path / "other.fq")
    second = simulated(tmp_path, FRAGMENTS[100:] + FRAGMENTS[:100])[1]
    with pytest.raises(InputError, match="not as the two ends of a fragment"):
        aligned(bwt, first, second)


@pytest.mark.parametrize(("bad", "mate", "other"), [(0, "first", "second"), (1, "second", "first")])
@pytest.mark.parametrize("spoil", [lambda line: line[:25], lambda line: "G" * len(line)])
def test_a_mate_that_never_aligns_is_named(tmp_path, bwt, bad, mate, other, spoil):
    paths = simulated(tmp_path)
    lines = paths[bad].read_text().splitlines()
    lines[1::2] = map(spoil, lines[1::2])
    paths[bad].write_text("\n".join(lines) + "\n")
    with pytest.raises(InputError, match=f"the {mate} mate aligns in only.*{other} mate's file"):
        aligned(bwt, *paths)


def test_too_little_memory_is_said_before_indexing(tmp_path, monkeypatch):
    (tmp_path / "limit").write_text("1000000000\n")
    monkeypatch.setattr("nucmech.formats.fastq.aligner._CONTAINER_LIMITS", [tmp_path / "limit"])
    monkeypatch.setattr("nucmech.formats.fastq.aligner.minibwa", None)
    with (tmp_path / "human.fa").open("wb") as file:
        file.truncate(3_100_000_000)  # It takes no room.
    with pytest.raises(InputError, match=r"55\.8 GB of memory.*has 1\.0 GB.*give the BAM"):
        build_index(tmp_path / "human.fa", tmp_path / "g.mbw", tmp_path / "g.l2b")


def test_a_short_read_aligns_with_a_mismatch(tmp_path, bwt):
    bases = (
        GENOME["chr1"][100:128] + reverse_complement(GENOME["chr1"][128]) + GENOME["chr1"][129:133]
    )
    (tmp_path / "a.fq").write_text(f"@r\n{bases}\n+\n{'F' * 33}\n")
    (read,) = records(aligned(bwt, tmp_path / "a.fq")[0])
    assert (read.reference_start, read.cigarstring) == (100, "33M")


def test_an_interleaved_file_that_lacks_a_mate_is_refused(tmp_path, bwt):
    (tmp_path / "both.fq").write_text("".join(f"@{name}\nA\n+\nF\n" for name in "aabcc"))
    with pytest.raises(InputError, match="b is not followed by its mate"):
        aligned(bwt, tmp_path / "both.fq", is_interleaved=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"genome": {"chr1": random_bases(20_000, 5)}}, "0.0% of 200 reads .* another organism"),
        ({"read_bp": 25}, "100% of the reads have under 30 bases"),
    ],
)
def test_reads_that_do_not_align_are_refused_with_the_cause(tmp_path, bwt, options, message):
    with pytest.raises(InputError, match=message):
        aligned(bwt, *simulated(tmp_path, **options))
    assert not list((tmp_path / "out").iterdir())
