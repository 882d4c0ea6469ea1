"""A comparison needs files of its own on each side."""

from pathlib import Path

import pytest

from nucmech.errors import InputError
from project import plan

ADDRESS = "https://example.org/a.bed"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, start in (("a.bed", 100), ("copy.bed", 100), ("b.bed", 200)):
        Path(name).write_text(f"chr1\t{start}\t{start + 147}\n")
    Path("link.bed").symlink_to("a.bed")


def compared(control, treated, signal="fragments", **options):
    shared = {"condition": "in_vivo", "signal": signal}
    datasets = [
        {"name": "wt", "files": control, **shared},
        {"name": "mut", "files": treated, **shared, **options},
    ]
    compare = [{"name": "c", "control": "wt", "treated": "mut"}]
    return plan(genome="g.fa", datasets=datasets, compare=compare)


@pytest.mark.parametrize(
    ("control", "treated"),
    [
        (["a.bed"], ["a.bed"]),
        (["b.bed", "a.bed"], ["other.bed", "./a.bed"]),
        (["a.bed"], ["link.bed"]),
        (["a.bed"], ["copy.bed"]),
        (["a.fastq.gz"], ["a.fastq.gz"]),
        ([ADDRESS], [{"url": ADDRESS, "name": "other.bed"}]),
    ],
)
def test_one_file_on_both_sides_is_refused(control, treated):
    with pytest.raises(InputError, match="of mut are the same file"):
        compared(control, treated, signal="reads", enriched=True)


def test_other_files_and_other_readings_of_one_file_are_compared():
    assert compared(["a.bed"], ["b.bed"]).comparisons
    assert compared(["a.bed"], [ADDRESS]).comparisons
    assert compared(["a.bed"], ["a.bed"], fragment_lengths=[50, 100]).comparisons
