import pytest

from nucmech.formats.chromosomes import ChromosomeMatcher

ROMAN = ["chrI", "chrII", "chrIX", "chrX", "chrM"]
HUMAN = [f"chr{name}" for name in (*range(1, 23), "X", "Y")]


@pytest.mark.parametrize(
    "name", ["chrII", "II", "chr2", "2", "chr02", "NC_001134", "ref|NC_001134|"]
)
def test_a_chromosome_is_known_by_all_its_names(name):
    assert ChromosomeMatcher(ROMAN).match(name) == "chrII"


def test_exact_names_win_and_x_beside_numbers_is_not_ten():
    assert ChromosomeMatcher(["2", "chr2", "II"]).match_all(["chr2", "II"]) == ["chr2", "II"]
    assert ChromosomeMatcher(HUMAN).match_all(["10", "X"]) == ["chr10", "chrX"]
    assert ChromosomeMatcher(ROMAN).match_all(["10", "MT"]) == ["chrX", "chrM"]
    assert ChromosomeMatcher(ROMAN).match_all(["1", "22", "X"]) == ["chrI", None, None]
