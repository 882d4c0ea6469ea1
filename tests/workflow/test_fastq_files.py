"""FASTQ files are told by their content, and mates by their reads' names."""

import gzip
from itertools import chain
from pathlib import Path

import pytest

from nucmech.errors import InputError
from nucmech.workflow.fastq_files import check_lone_file, is_fastq, pair_mates
from nucmech.workflow.needs import check_packages
from project import plan


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def fastq(path, *titles, numbers=range(1, 6), bp=4):
    """Each title has {} for the read's number."""
    Path(path).parent.mkdir(exist_ok=True)
    read = f"{'A' * bp}\n+\n{'I' * bp}\n"
    text = "".join(f"@{title.format(n)}\n{read}" for n in numbers for title in titles)
    with (gzip.open if path.endswith("gz") else open)(path, "wt") as file:
        file.write(text)
    return path


def test_content_outranks_the_name(tmp_path):
    (tmp_path / "header.fq").write_text("@HD\tVN:1.6\n@SQ\tSN:a\tLN:9\n@PG\tID:x\n")
    (tmp_path / "empty.fq.gz").touch()
    assert is_fastq(fastq("reads.txt.gz", "r{}")) and is_fastq(tmp_path / "reads.txt.gz")
    assert is_fastq("empty.fq.gz") and is_fastq("https://example.org/a.FASTQ.gz?x=1")
    assert not is_fastq("header.fq") and not is_fastq("absent.bam")


@pytest.mark.parametrize(
    "titles",
    [
        ("r{}", "r{}"),
        ("r{}/1", "r{}/2"),
        ("M1:7:FC:1:11:{} 1:N:0:ACGT", "M1:7:FC:1:11:{} 2:N:0:ACGT"),
        ("SRR1.{}.1 x", "SRR1.{}.2 x"),
    ],
)
@pytest.mark.parametrize("names", [("a_R1.fq", "a_R2.fq"), ("this.fq.gz", "that.txt")])
def test_mates_pair_up_under_any_names(names, titles):
    first, second = map(fastq, names, titles)
    single = fastq("single.fq", "other{}")
    assert pair_mates([first, single, second]) == [(first, second), (single, None)]


@pytest.mark.parametrize(
    "files",
    [
        {"wt_1.fq": "SRR1.{}", "wt_2.fq": "SRR2.{}"},
        {"wt_R1.fq": "M:1:1{} 1:N:0:A", "wt_R2.fq": "M:1:2{} 1:N:0:C"},
        {"wt_rep1.fq": "r{}", "wt_rep2.fq": "r{}"},
        {"a.fq": "r{}/1", "b.fq": "r{}/1"},
    ],
)
def test_single_reads_stay_apart(files):
    paths = [fastq(*item) for item in files.items()]
    assert pair_mates(paths) == [(path, None) for path in paths]


def test_mates_out_of_step_still_pair_up_and_the_first_comes_first():
    second = fastq("a_2.fq", "SRR1.{}", numbers=[900, 901])
    assert pair_mates([second, fastq("a_1.fq", "SRR1.{}")]) == [("a_1.fq", "a_2.fq")]


@pytest.mark.parametrize("folder", ["", "https://example.org/"])
def test_the_last_difference_marks_the_mates(folder):
    names = [fastq(f"wt_{n}_R{mate}.fq", "r{}") for mate in (1, 2) for n in (1, 2)]
    a1, b1, a2, b2 = paths = [folder + name for name in names]
    assert pair_mates(paths) == [(a1, a2), (b1, b2)]


@pytest.mark.parametrize("names", [["s_R1", "s_R2", "s_R3"], ["w", "x", "y", "z"]])
def test_more_files_of_the_same_reads_are_refused(names):
    with pytest.raises(InputError, match="mates cannot be told"):
        pair_mates([fastq(f"{name}.fq", "r{}") for name in names])


@pytest.mark.parametrize(
    ("reads", "indexes"), [("R1 R2", "I1 I2"), ("R1", "I1"), ("R1 R4", "R2 R3"), ("R1 R3", "R2")]
)
def test_index_reads_are_named_and_refused(reads, indexes):
    files = [fastq(f"s_{name}_001.fq", f"r{{}} {name[1]}:N:0:A", bp=50) for name in reads.split()]
    short = [fastq(f"s_{name}_001.fq", f"r{{}} {name[1]}:N:0:A", bp=8) for name in indexes.split()]
    with pytest.raises(InputError, match=f"index reads.*: {', '.join(short)}$"):
        pair_mates(short + files)


def test_an_interleaved_file_holds_fragments():
    mine = from_sheet(*(f"{name},{fastq(f'{name}.fq', 'r{}', 'r{}')}," for name in "ab"))
    assert lanes_of(mine) == {"wt.1": ("a.fq", None), "wt.2": ("b.fq", None)}
    assert mine.signal("wt") == "fragments"


def test_a_platform_without_wheels_is_told_what_to_add(monkeypatch):
    monkeypatch.setattr("nucmech.workflow.needs._is_installed", lambda name: name == "minibwa")
    with pytest.raises(InputError, match="pip install cutadapt dnaio` builds them"):
        check_packages({"align_reads": ["cutadapt", "dnaio", "minibwa"]})


def planned(files, **options):
    entry = {"name": "wt", "condition": "in_vivo", "signal": "fragments", "files": files}
    return plan(genome="g.fa", datasets=[entry | options])


def from_sheet(*rows):
    Path("s.csv").write_text("dataset,replicate,file,mate\n" + "".join(f"wt,{r}\n" for r in rows))
    return plan(genome="g.fa", samples="s.csv")


def lanes_of(mine):
    return {name: (lane.file, lane.mate) for name, lane in mine.fastq_lanes.items()}


def test_mates_and_illuminas_lanes_are_one_replicate():
    lanes = {"wt.1.lane1": "a_S1_L001", "wt.1.lane2": "a_S1_L002", "wt.2": "b_S2_L001"}
    pairs = {
        name: tuple(fastq(f"{lane}_R{mate}_001.fastq.gz", "r{}") for mate in (1, 2))
        for name, lane in lanes.items()
    }
    mine = planned([*chain(*pairs.values()), "c.bam"])
    assert lanes_of(mine) == pairs and not any("look like" in note for note in mine.notes)
    assert [mine.lanes("wt", number) for number in mine.replicate_numbers("wt")] == [
        ["results/g/alignments/wt.1.lane1.bam", "results/g/alignments/wt.1.lane2.bam"],
        ["results/g/alignments/wt.2.bam"],
        ["c.bam"],
    ]
    assert set(mine.files()) == {"g.fa", "c.bam", *chain(*pairs.values())}


LANES = ("FC:1:11:{} M:N:0:ACGT", "FC:2:11:{} M:N:0:NCGT")
ONE_LANE = ("FC:1:11:{} M:N:0:ACGT", "FC:1:12:{} M:N:0:ACGT")
TWO_BARCODES = ("FC:1:11:{} M:N:0:ACGT", "FC:2:11:{} M:N:0:TTGA")
UNTOLD = ("a{}/M", "b{}/M")


@pytest.mark.parametrize(
    ("names", "titles", "outcome"),
    [
        ("WT_FC_L1_M WT_FC_L2_M", LANES, "merged"),
        ("WT_FC_L1_M WT_GD_L1_M", (LANES[0], "GD:1:11:{} M:N:0:ACGT"), "merged"),
        ("W_L001-ds.a1/W_S1_L001_RM_001 W_L002-ds.f2/W_S1_L002_RM_001", UNTOLD, "merged"),
        ("WT_RM_001 WT_RM_002", UNTOLD, "merged"),
        ("V3_L01_57_M V3_L02_57_M", UNTOLD, "warned"),
        ("WT_L1_M WT_L2_M", ONE_LANE, "warned"),
        ("L001_RM L002_RM", TWO_BARCODES, "warned"),
        ("L1/W_S1_L001_RM_001 L2/W_S1_L001_RM_001", UNTOLD, "warned"),
        ("L011_RM L012_RM", LANES, "apart"),
    ],
)
def test_lanes_are_merged_only_if_the_sequencer_confirms_them(names, titles, outcome):
    """M stands for the mate's number."""
    files = [
        fastq(f"{name}.fq".replace("M", mate), f"A1:8:{title}".replace("M", mate))
        for name, title in zip(names.split(), titles, strict=True)
        for mate in "12"
    ]
    mine = planned(files)
    notes = "\n".join(mine.notes + mine.fastq_groupings())
    assert len(mine.replicate_numbers("wt")) == (1 if outcome == "merged" else 2)
    assert ("look like lanes" in notes) == (outcome == "warned")
    assert ("Replicate 1 is 2 lanes" if outcome == "merged" else "Replicate 2 is") in notes
    assert all(Path(file).name in notes for file in files)


@pytest.mark.parametrize("rows", [["A,x.fq,y.fq"], ["A,x.fq,", "A,y.fq,"]])
def test_a_sheet_pairs_mates_by_its_column_or_within_a_replicate(rows):
    pair = fastq("x.fq", "r{}"), fastq("y.fq", "r{}")
    mine = from_sheet(*rows)
    assert lanes_of(mine) == {"wt.1": pair} and mine.signal("wt") == "fragments"


def test_a_sheet_may_say_that_addresses_are_single_reads():
    mine = from_sheet("A,https://example.org/wt_1.fq,", "B,https://example.org/wt_2.fq,")
    assert mine.signal("wt") == "reads"
    assert mine.fastq_lanes["wt.1"].possible_mates == ["https://example.org/wt_2.fq"]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: from_sheet("A,x.fq,", "B,y.fq,"), "line 3: y.fq is the mate of x.fq on line 2"),
        (lambda: from_sheet("A,x.fq,y.fq", "B,y.fq,"), "y.fq stands on line 2 too"),
        (lambda: from_sheet("A,x.fq,x.fq"), "x.fq stands on line 2 too"),
        (lambda: from_sheet("A,x.fq,y.fq", "B,z.fq,"), "only some FASTQ files"),
        (lambda: planned(["x.fq", "z.fq"]), "x.fq has no mate"),
        (lambda: planned(["x.fq", "y.fq"], signal="dyads"), "`signal` is fragments"),
        (lambda: planned(["x.fq", "y.fq"], chain="a.chain"), "Leave out `chain`"),
        (lambda: check_lone_file("x.fq", "reads", ["z.fq", "y.fq"]), "x.fq and y.fq are mates"),
    ],
)
def test_a_design_that_cannot_be_meant_is_refused(make, message):
    fastq("x.fq", "r{}")
    fastq("y.fq", "r{}")
    fastq("z.fq", "other{}")
    with pytest.raises(InputError, match=message):
        make()
