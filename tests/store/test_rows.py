"""Rows spelt by numpy, against Python's own formatting and its csv module."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

from nucmech.store.calls import read_calls, write_calls
from nucmech.store.rows import RowStyle, write_rows


def written(table, *options):
    file = io.BytesIO()
    write_rows(file, table, *options)
    return file.getvalue().decode()


@pytest.mark.parametrize("digits", [3, 7])
def test_numbers_are_spelt_as_printf_does(digits):
    rng = np.random.default_rng(0)
    powers = 10.0 ** np.arange(-6, 7)
    near_powers = [powers * factor for factor in (1, 1 - 1e-16, 1 - 1e-8, 1 - 5e-8, 1 - 5e-4)]
    ties = (rng.integers(10 ** (digits - 1), 10**digits, 3000) + 0.5) / rng.choice(powers[6:], 3000)
    any_size = rng.uniform(-1, 1, 20_000) * 10.0 ** rng.integers(-9, 8, 20_000)
    special = [0, -0.0, np.inf, -np.inf, 5e-324, 1e300, 0.5, 1.125, 100, 999.5]
    values = np.concatenate([*near_powers, ties, any_size, special])
    text = written(pd.DataFrame({"value": values}), RowStyle(digits))
    assert text.split() == [f"{value:.{digits}g}" for value in values]


def test_counts_are_in_full_and_missing_numbers_are_marked():
    table = pd.DataFrame({"count": [123456789.0, np.nan], "whole": [-(10**17), 0]})
    assert written(table, RowStyle(missing="NA")) == "123456789\t-100000000000000000\nNA\t0\n"


def test_other_cells_are_written_as_the_csv_module_does():
    table = pd.DataFrame(
        {
            "text": ['a "b"', "é\tx", "two\nlines", None],
            "mixed": pd.Series([1, 1.0, True, None], dtype=object),
            "nullable": pd.array([1, None, -3, 40], "Int64"),
            "flag": [True, False, True, True],
            "category": pd.Categorical(["x", None, "", "x"]),
            "nothing": None,
        }
    )
    for columns in (list(table), ["text"]):
        expected = io.StringIO()
        cells = table[columns].astype(object).where(table[columns].notna(), "")
        csv.writer(expected, delimiter="\t", lineterminator="\n").writerows(cells.to_numpy())
        assert written(table[columns]) == expected.getvalue()


def test_many_calls_are_numbered_through_and_read_back(tmp_path):
    count = 270_000
    calls = pd.DataFrame({"chromosome": "NA", "dyad": 100 + np.arange(count)})
    calls = calls.assign(occupancy=1.25, fuzziness=np.nan, uncertainty=3.0)
    write_calls(tmp_path / "calls.bed", calls, 147)
    last = (tmp_path / "calls.bed").read_text().splitlines()[-1]
    assert last == "NA\t270026\t270173\tnucleosome_270000\t625\t.\t1.25\tNA\t3"
    pd.testing.assert_frame_equal(read_calls(tmp_path / "calls.bed", 147), calls)
