"""The quick ways through a packed column give what reading each cell gives."""

import csv
import random
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rdt.errors import RefusedError
from rdt.files import delimited
from rdt.files.grid import Column
from tests.files.test_files import read

CELLS = st.sampled_from(["failed", "unfailed", "led", "f", "ff", "", "\x01", "\x02failed", "불량", "not failed"])


@given(st.lists(CELLS, min_size=1, max_size=4), st.lists(CELLS, max_size=4), st.randoms(use_true_random=False))
def test_codes_are_counted_and_looked_up_as_whole_cells(usual, strays, rng):
    runs = [rng.choices(usual, k=6) for _ in range(3)]
    runs[-1] += strays
    rng.shuffle(runs[-1])
    cells, column = [cell for run in runs for cell in run], Column("status", 0, ["\0".join(run) for run in runs])
    meanings = {code: f"meaning of {code}" for code in usual}
    assert column.tally() == Counter(cells)
    assert column.looked_up(meanings) == [meanings.get(cell) for cell in cells]


def test_a_time_is_read_to_the_last_bit_however_it_is_written():
    rng = random.Random(1)
    plain = [f"{rng.uniform(1, 10**6):.{rng.randrange(25)}f}" for _ in range(3000)]
    for cells in (plain, [*plain, "007", ".5", "5."]):
        found = read("time,status\n" + "".join(f"{cell},survived\n" for cell in cells))
        assert [repr(time) for time, *_ in found] == [repr(float(cell)) for cell in cells]


@pytest.mark.parametrize("cell", ["9" * 40, "9" * 400, "0." + "0" * 40 + "1", "00" + "9" * 40])
def test_a_time_beyond_the_limits_is_refused_by_its_line(cell):
    with pytest.raises(RefusedError, match="line 3"):
        read(f"time,status\n5,survived\n{cell},survived\n")


@given(st.lists(st.lists(st.sampled_from(["1", "", "é", "a b", ";"]), min_size=1, max_size=3), min_size=1, max_size=6))
def test_lines_of_any_length_are_split_as_the_csv_module_splits_them(rows):
    text = "".join(",".join(row) + "\r\n" for row in rows)
    (grid,) = delimited.grids("a.csv", text, "utf-8", ",")
    found = [row or [""] for _, chunk in grid.chunks(True) for row in chunk]
    assert found == [row or [""] for row in csv.reader(text.splitlines())]
