"""The core's splitter of long tables, against Python's own csv, float and datetime."""

import csv
import datetime
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from floodlab._native.text import TEXT, Lines

pytestmark = pytest.mark.any_cpu


def split(text, forms, delimiter=",", dropped=()):
    return Lines("header\n" + text, 7, 0, 0).columns(delimiter, forms, ["", "NA"], dropped)


@given(st.text("0123456789.eE+- ", min_size=1, max_size=24) | st.floats(-1e9, 1e9).map(repr))
def test_a_number_is_pythons_or_is_left_as_text(cell):
    if (found := split(cell, ["."])) != 0 and cell.strip():
        digits = len(re.sub(r"\D", "", cell))
        assert found[0][0] == pytest.approx(float(cell), rel=0 if digits <= 15 else 3e-16, abs=0)


def test_the_usual_numbers_are_read():
    (found,) = split("12\n-0,5\n+,25 \n 3,\n1,5e3\n2E-2\nNA\n\n0,30000000000000004", [","], ";")
    expected = [12, -0.5, 0.25, 3, 1500, 0.02, np.nan, np.nan, 0.1 + 0.2]
    np.testing.assert_allclose(found, expected, rtol=3e-16)


@pytest.mark.parametrize(
    "cell", ["1.2.3", "1e", ".", "-.", "inf", "1 2", "+-1", "9" * 20, "1e99", "٣"]
)
def test_a_doubtful_number_names_its_column(cell):
    assert split(f"a,1\nb,{cell}\n", [TEXT, "."]) == 1


@given(st.lists(st.datetimes(datetime.datetime(1000, 1, 1)), min_size=1, max_size=4))
def test_times_are_pythons(times):
    times = [time for time in times for _ in range(2)]
    for spelling, unit in (("%F", "D"), ("%F %H:%M", "m"), ("%FT%T.%f-05:00", "s")):
        cells = [time.strftime(spelling) for time in times]
        (found,) = split("\n".join(cells), [re.sub(r"\d", "0", cells[0])])
        assert found.tolist() == np.array(times, f"M8[{unit}]").astype("M8[s]").tolist()


@pytest.mark.parametrize(
    "cell",
    [
        *("1900-02-29 00:00", "2000-13-01 00:00", "2000-01-00 00:00", "2000/01/01 00:00"),
        *("2000-01-01 24:00", "2000-01-01 00:60", "2000-01-01 0:00", "2000-01-01 00:00:00", ""),
    ],
)
def test_a_doubtful_time_names_its_column(cell):
    assert split(f"2000-01-01 00:00,1\n{cell},2\n", ["0000-00-00 00:00", "."]) == 0


@given(
    st.lists(st.text('ab,," é', max_size=9).filter(lambda x: '" ' not in x), min_size=1, max_size=5)
)
def test_cells_are_those_of_csv_or_the_text_is_refused(lines):
    found = split("".join(f"{line}\n" for line in lines), [TEXT] * 3)
    if found is None:
        assert any('"' in line or line.count(",") > 2 for line in lines)
    else:
        assert np.transpose(found).tolist() == [cells_of(line) for line in lines]


def cells_of(line):
    row = next(csv.reader([line], skipinitialspace=True))
    return [*row, "", "", ""][:3]


def test_spaces_tabs_and_dropped_lines():
    names, flows = split(' a \t 1\nremark, of any "kind\n"b c"  2  \nd', [TEXT, "."], " ", [1])
    assert names.tolist() == ["a", "b c", "d"]
    np.testing.assert_array_equal(flows, [1, 2, np.nan])
    assert split("a 1 2", [TEXT, "."], " ") is None


@pytest.mark.parametrize("end", ["", "\n"])
def test_unusual_and_last_lines(end):
    lines = Lines("é\n1\n# a\n2\n\n3\nx\n4\n5" + end, 2, 2, 2)
    assert (lines.count, lines.unusual) == (8, {1: "# a", 3: "", 6: "4", 7: "5"})
    assert Lines("", 0, 5, 5).unusual == {}
    assert Lines("\n" + end, 0, 5, 5).unusual == dict.fromkeys(range(1 + len(end)), "")
