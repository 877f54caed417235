"""The work follows the cells that hold something. Benchmarks show the times."""

import io
import tracemalloc

import openpyxl
import pytest
from file_helpers import (
    DAILY_PEAKS,
    PEAKS,
    by_year,
    daily_table,
    lines,
    noted,
    peaks_table,
    read,
    read_all,
)

import floodlab as fl
from floodlab._io.tables import column, delimited

pytestmark = pytest.mark.any_cpu
PLAIN = peaks_table("year,flow", "{y},{q}")


def read_in_little_memory(content):
    read(PLAIN)  # Imports are not counted.
    tracemalloc.start()
    try:
        record = read(content)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()
    return record


def workbook(cells):
    book = openpyxl.Workbook()
    for row in [("year", "flow"), *PEAKS.items()]:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize("stray", ["x", 7])
def test_a_far_cell_in_a_workbook(stray):
    assert by_year(read_in_little_memory(workbook({"BZ900000": stray}))) == PEAKS


def test_rows_keep_their_numbers_when_far_cells_are_moved():
    with pytest.raises(fl.DataError, match="row 70000: 'x'"):
        read(workbook({"A70000": 1995, "B70000": "x", "BZ900000": 1}))


@pytest.mark.parametrize("last", ["x" + "," * 8000, "," * 8000 + "x"])
def test_a_far_cell_in_a_text(last):
    assert by_year(read_in_little_memory(PLAIN + "\n" * 8000 + last + "\n")) == PEAKS


def test_a_table_that_is_nearly_all_holes_is_refused():
    with pytest.raises(fl.DataError, match="look for stray cells"):
        read(daily_table("date;flow", "{t};{q}") + "1987-01-01;5" + ";x" * 3000 + "\n")


def test_each_gauge_of_a_wide_table_costs_only_its_own_cells(monkeypatch):
    def looks(gauges):
        count, sample = [0], column.Column.sample

        def counted(self):
            count[0] += 1
            return sample(self)

        rows = [["year", *(f"G{n}x" for n in range(gauges))]]
        rows += [[year, *(f"{flow}.125" for _ in range(gauges))] for year, flow in PEAKS.items()]
        with monkeypatch.context() as patch:
            patch.setattr(column.Column, "sample", counted)
            assert len(read_all(lines(rows))) == gauges
        return count[0]

    assert looks(200) <= 4 * looks(50)


@pytest.mark.parametrize(
    "extra",
    [
        "Source: the agency, provisional, may change\n",
        "\n\nMean,88.5\n",
        "# checked, twice, today\n",
        "date,flow\n",
    ],
)
def test_a_remark_does_not_send_a_long_text_the_slow_way(extra, monkeypatch):
    monkeypatch.setattr(delimited, "_BULK_FROM_CHARACTERS", 0)
    monkeypatch.delattr(delimited, "_split")
    text = daily_table("date,flow", "{t}T09:00Z,{q}") + extra
    if extra[0] in "#d":
        text = text.replace("1986-01-01", extra + "1986-01-01")
    assert [c.content.dtype.kind for c in delimited.read_delimited(text, None).columns] == [
        "M",
        "f",
    ]
    record = read(text)
    assert (by_year(record), noted(record, "remarks")) == (DAILY_PEAKS, extra[0] != "#")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("site,date,flow", "A,{t},{q}\nBB,{t},{less}"),
        ("site,date,flow", '"A, B","{t} 06:00","{q}"'),
        ("date time flow", "{t} 06:00 {q}\n{t} 07:00 {less}"),
        ("flow;date", "{q:07.1f};{t}"),
        ("date,type,value", "{t},level,{q}0\n{t},discharge,{q}"),
        ("", "{t:%Y%m%d}1200 {q}"),
    ],
)
def test_both_splitters_agree(header, row, monkeypatch):
    text = daily_table(header, row)
    careful = read_all(text)
    monkeypatch.setattr(delimited, "_BULK_FROM_CHARACTERS", 0)
    assert read_all(text) == careful
    assert by_year(next(iter(careful.values()))) == DAILY_PEAKS
