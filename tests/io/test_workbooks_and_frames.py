import io
import math
import zipfile
from datetime import date

import pandas as pd
import pytest
from file_helpers import as_xlsx, by_year, noted, read, read_all

import floodlab as fl

pytestmark = pytest.mark.any_cpu

TABLE = [("year", "flow"), (1990, 1.234), (1991, 987)]
EXPECTED = {1990: 1.234, 1991: 987}


@pytest.mark.parametrize("engine", ["openpyxl", "odf"])
def test_a_table_away_from_the_corner(engine):
    frame = pd.DataFrame({"Date": [date(1990, 5, 1), date(1991, 5, 1)], "Peak": [1.234, "<987"]})
    frame.to_excel(content := io.BytesIO(), engine=engine, index=False, startrow=3, startcol=2)
    assert read(content.getvalue()) == fl.Record.from_intervals(
        [1.234, 0], [1.234, 987], [1990, 1991]
    )


def test_a_sheet_of_words_is_skipped():
    record = read(as_xlsx({"About": [["Ask the office"]], "Data": TABLE, "Empty": []}))
    assert by_year(record) == EXPECTED
    assert noted(record, "'About'")


def test_a_sheet_for_each_site():
    content = as_xlsx({"Mainz": TABLE, "Kaub": TABLE[:2]})
    assert {name: len(record) for name, record in read_all(content).items()} == {
        "Mainz": 2,
        "Kaub": 1,
    }
    assert read(content, sheet="kaub") == read(content, site="Kaub") == fl.Record([1.234], [1990])
    with pytest.raises(fl.DataError, match="'Mainz', 'Kaub'"):
        read(content)
    with pytest.raises(fl.DataError, match="sheet= 'Rees'"):
        read(content, sheet="Rees")


def test_a_fault_names_its_sheet_and_row():
    content = as_xlsx(
        {"Good": TABLE, "Bad": [(), *TABLE, (1992, "x"), (1993, 5)], "Odd": [("year",), (1990,)]}
    )
    assert by_year(read(content, site="Good")) == EXPECTED
    with pytest.raises(fl.DataError, match=r"'Bad'.*row 5: 'x'"):
        read_all(content)


def test_a_workbook_that_unpacks_beyond_the_limit(monkeypatch):
    content = as_xlsx({"Data": TABLE * 200})
    monkeypatch.setattr("floodlab._io.source.MOST_BYTES", len(content))
    with pytest.raises(fl.DataError, match="unpacked workbook exceeds"):
        read(content)


def test_a_stray_cell_in_the_far_corner():
    original, changed = zipfile.ZipFile(io.BytesIO(as_xlsx({"Data": TABLE}))), io.BytesIO()
    with zipfile.ZipFile(changed, "w") as archive:
        for name in original.namelist():
            archive.writestr(name, original.read(name).replace(b'r="B3"', b'r="XFD1048576"'))
    with pytest.raises(fl.DataError, match="cells, and the limit"):
        read(changed.getvalue())


@pytest.mark.parametrize(
    "content",
    [as_xlsx({"Data": TABLE})[:900], b"\xd0\xcf\x11\xe0" + bytes(600)],
    ids=["xlsx", "xls"],
)
def test_a_damaged_workbook(content):
    with pytest.raises(fl.DataError, match="not a readable"):
        read(content)


@pytest.mark.parametrize(
    "data",
    [
        pd.Series(EXPECTED),
        pd.Series([1.234, 987], pd.period_range("1990", periods=2, freq="Y")),
        pd.Series(
            [1.234, 987],
            pd.to_datetime(["1990-12-31 23:00", "1991-05-01 00:00"]).tz_localize("-05:00"),
        ),
        pd.DataFrame(
            {"year": [1990, 1991, 1992], "q": pd.array([1.234, 987, None], "Float64")},
            [1500, 1501, 1502],
        ),
        pd.DataFrame({"site": "A", "year": [1990, 1991], "q": ["1.234", 987]}).set_index(
            ["site", "year"]
        ),
    ],
)
def test_pandas_objects(data):
    assert by_year(fl.read(data)) == EXPECTED


@pytest.mark.parametrize(
    "record",
    [
        fl.Record([3, 1, 2]),
        fl.Record.from_intervals([9, 0, 5, 2], [11, 4, math.inf, 2], [1, 2, 3, 4], [1, 0, 0, 0]),
    ],
)
def test_a_record_s_frame_reads_back(record):
    assert fl.read(record.to_frame()) == record
    assert read(record.to_frame().to_csv()) == record


def test_a_date_that_excel_cannot_hold_is_refused():
    rows = [("date", "flow"), (pd.Timestamp("1886-03-04"), 900), (pd.Timestamp("1950-05-06"), 80)]
    with pytest.raises(fl.DataError, match=r"row 2: .* before 1900 as text"):
        read(as_xlsx({"Peaks": rows}))


@pytest.mark.parametrize("value", [b"", b' office:value-type="float" office:value="1"'])
def test_repeated_ods_cells_count_only_if_filled(value):
    frame = pd.DataFrame({"year": [1990, 1991], "flow": [5, 6]})
    frame.to_excel(small := io.BytesIO(), engine="odf", index=False)
    rows = (
        b'<table:table-row table:number-rows-repeated="1048000"><table:table-cell '
        b'table:number-columns-repeated="1000"%s/></table:table-row></table:table>' % value
    )
    with zipfile.ZipFile(small) as old, zipfile.ZipFile(large := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</table:table>", rows))
    if value:
        with pytest.raises(fl.DataError, match="1,048,003,000 cells, and the limit"):
            read(large.getvalue())
    else:
        assert by_year(read(large.getvalue())) == {1990: 5, 1991: 6}
