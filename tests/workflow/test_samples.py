"""Sample sheets as spreadsheets save them, and the designs that cannot be tested."""

import codecs

import pytest

from nucmech.errors import InputError
from nucmech.settings import Replicate
from project import plan

ROWS = [
    ["dataset", "replicate", "file", "batch", "size_factor", "strain", "fragment_lengths"],
    ["wt", "A", "a_L001.bam", "1", "1.5", "BY4741", "100-180"],
    ["wt", "A", "a_L002.bam", "", "", "BY4741", ""],
    ["mut", "1", "m1.bam", "2", "2", "é", ""],
    ["wt", "B", "b.bam", "2", "0.5", "BY4741", "100-180"],
]
COMPARE = [{"name": "c", "control": "wt", "treated": "mut"}]


def joined(rows=ROWS, separator="\t", end="\n"):
    return "".join(separator.join(row) + end for row in rows)


def planned(folder, sheet, **more):
    path = folder / "samples.txt"
    path.write_bytes(sheet if isinstance(sheet, bytes) else sheet.encode())
    return plan(**{"genome": "g.fa", "samples": str(path), "compare": COMPARE} | more)


@pytest.mark.parametrize(
    "sheet",
    [
        joined(),
        codecs.BOM_UTF8 + joined(separator=",", end="\r\n").encode(),
        joined(separator=";", end=";;\r").replace("1.5", "1,5").encode("cp1252"),
        joined().encode("utf-16"),
        joined([[f'"{cell}"' for cell in row] for row in ROWS], ", "),
        "sep=,\nMy experiment,,\n\n" + joined(separator=",") + ",,,\n# done\n",
        joined().replace("size_factor", " Size factor").replace("dataset", "Dataset"),
        joined([*ROWS[:3], ROWS[0], *ROWS[3:]]).replace("\t\t\t", "\tNA\tNA\t"),
    ],
)
def test_lanes_batches_and_size_factors_are_read_in_any_spelling(tmp_path, sheet):
    mine = planned(tmp_path, sheet)
    lanes = [mine.lanes("wt", number) for number in mine.replicate_numbers("wt")]
    assert lanes == [["a_L001.bam", "a_L002.bam"], ["b.bam"]]
    control, treated = mine.compared_datasets("c")
    assert control.replicates == (Replicate("A", "1", 1.5, True), Replicate("B", "2", 0.5, True))
    assert treated.replicates == (Replicate("1", "2", 2.0, True),)
    assert mine.reading("wt").fragment_lengths == (100, 180) and treated.signal == "fragments"
    assert not any("lanes" in note for note in mine.notes)


def test_a_sheet_stands_beside_datasets_and_finds_files_beside_itself(tmp_path):
    (tmp_path / "b.bam").touch()
    other = {"name": "other", "condition": "in_vitro", "signal": "dyads", "files": ["o.wig"]}
    mine = planned(tmp_path, joined(), datasets=[other])
    assert mine.datasets == ["other", "wt", "mut"]
    assert mine.lanes("wt", "2") == [str(tmp_path / "b.bam")]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("replicate", "sample", "needs a column `replicate`"),
        ("size_factor", "sizefactor", "Did you mean `size_factor`"),
        ("batch", "Batch ID", "Did you mean `batch`"),
        ("wt\tB", "wt\ta", "line 5: the replicate a is also spelt A"),
        ("strain", "batch", "stands twice"),
        ("strain", "condition", "line 2: `condition` is in_vivo or in_vitro"),
        ("strain", "mate", "line 2: `mate` is for FASTQ"),
        ("strain", "min_mapq", "data set 'wt' cannot be used"),
        ("a_L002.bam\t", "a_L002.bam\t2", "line 3: `batch` is 2 here and 1 on line 2"),
        ("a_L002.bam", "a_L001.bam", "line 3: a_L001.bam stands on line 2 too"),
        ("wt\tB", "\tB", "line 5: `dataset` is empty"),
        ("1.5", "0", "line 2: the size_factor 0 is not"),
        ("1.5", "1,500", "thousands or decimals"),
        ("m1.bam", "m1.bw", "line 4: give `signal`"),
        ("é", "é\t\tmore", "line 4: 9 cells"),
        ("m1.bam\t2", "m1.bam\t3", "No batch has both wt and mut"),
        ("m1.bam\t2\t2", "m1.bam\t2\t", "size_factor for all replicates or none; it lacks for mut"),
        ("\t", " ", "no header names"),
        ("dataset", "PK\x03\x04", "is a workbook"),
    ],
)
def test_a_faulty_sheet_is_refused_with_its_cause(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        planned(tmp_path, joined().replace(old, new))


def test_a_point_in_a_sheet_with_semicolons_may_mark_thousands(tmp_path):
    with pytest.raises(InputError, match="line 2: the point"):
        planned(tmp_path, joined(separator=";").replace("1.5", "1.020"))


def test_a_replicate_may_be_numbered_with_a_hash(tmp_path):
    sheet = "replicate,dataset,file\n#1,wt,a.bam\n#2,wt,b.bam\n# a remark\n#1,mut,c.bam\n"
    assert len(planned(tmp_path, sheet).replicate_numbers("wt")) == 2


def entries(signals=("fragments", "fragments"), files=("w.bam",)):
    return [
        {"name": name, "condition": "in_vivo", "signal": signal, "files": list(own)}
        for name, signal, own in zip(("wt", "mut"), signals, (files, ["m.bam"]), strict=True)
    ]


@pytest.mark.parametrize("signals", [("dyads", "occupancy"), ("molecules", "fragments")])
def test_signals_that_cannot_be_compared_are_refused(signals):
    with pytest.raises(InputError, match=f"wt has the signal {signals[0]} and mut has"):
        plan(genome="g.fa", datasets=entries(signals), compare=COMPARE)


@pytest.mark.parametrize(
    ("files", "are_lanes"),
    [
        (["wt_S1_L001.bam", "wt_S1_L002.bam"], True),
        (["lane1/wt.bam", "lane2/wt.bam"], True),
        (["wt1_L001.bam", "wt2_L002.bam"], False),
        (["wt_L1.bam", "wt_L2.bam"], True),
        (["L011.bam", "L012.bam"], False),
    ],
)
def test_files_that_are_named_as_lanes_get_a_note(files, are_lanes):
    notes = plan(genome="g.fa", datasets=entries(files=files)).notes
    assert any("lanes of one library" in note for note in notes) == are_lanes
