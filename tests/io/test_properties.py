"""Generated records read back the same, and damaged files fail cleanly."""

import csv
import io
import math
import re
from datetime import date, timedelta

import file_helpers
import pandas as pd
import pytest
from file_helpers import read, read_all
from hypothesis import given, settings
from hypothesis import strategies as st

import floodlab as fl

pytestmark = pytest.mark.any_cpu

USGS_WRITERS = [
    file_helpers.as_rdb,
    file_helpers.as_watstore,
    file_helpers.as_api_json,
    file_helpers.as_api_csv,
]
CODES = st.sampled_from([[], [], ["2"], ["4"], ["8"], ["7", "Bd"], ["2", "6", "C"]])
# The reader asks about flows such as 9999, which may mark missing years.
FLOWS = (st.integers(0, 999_999) | st.integers(1, 99_999).map(lambda n: n / 100)).filter(
    lambda flow: not str(flow).replace(".", "").startswith("999")
)


@st.composite
def peaks(draw, site="01234567"):
    """Rows of (site, date, flow, codes), one in each of some water years."""
    years = sorted(draw(st.sets(st.integers(1850, 2020), min_size=2, max_size=8)))
    days = [date(year - 1, 10, 2) + timedelta(draw(st.integers(0, 363))) for year in years]
    return [(site, day, draw(FLOWS), draw(CODES)) for day in days]


def record_of(rows):
    return fl.Record.from_intervals(
        [0 if "4" in codes else flow for *_, flow, codes in rows],
        [math.inf if "8" in codes else flow for *_, flow, codes in rows],
        [file_helpers.water_year(day) for _, day, *_ in rows],
        ["7" in codes for *_, codes in rows],
    )


@st.composite
def encoded(draw, text):
    line_end = draw(st.sampled_from(["\n", "\r\n", "\r"]))
    encoding = draw(
        st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
    )
    return text.replace("\n", line_end).encode(encoding)


@pytest.mark.parametrize("write", USGS_WRITERS)
@settings(max_examples=40)
@given(peaks(), peaks("07654321"), st.data())
def test_usgs_formats_read_back(write, first, second, data):
    records = read_all(data.draw(encoded(write(first + second))))
    assert records == {"01234567": record_of(first), "07654321": record_of(second)}
    assert records["01234567"].codes == tuple(",".join(codes) for *_, codes in first)


@settings(max_examples=40)
@given(peaks(), st.data())
def test_nrfa_reads_back(rows, data):
    expected = fl.Record([row[2] for row in rows], record_of(rows).years - 1)
    assert read(data.draw(encoded(file_helpers.as_nrfa(rows)))) == expected


def plain_rows(rows, time=file_helpers.water_year, number=str):
    signs = {"4": "<", "8": ">"}
    return [
        [time(day), signs.get("".join(codes), "") + number(flow), "7" in codes]
        for _, day, flow, codes in rows
    ]


@settings(max_examples=250)
@given(peaks(), st.data())
def test_dialects_read_back(rows, data):
    def choose(*choices):
        return data.draw(st.sampled_from(choices))

    # This peak shows the decimal mark and the day's place.
    rows.append(("", date(2024, 5, 25), 1234.5, []))
    mark, grouping = choose((".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0"))
    spelling = choose(
        None, "%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y", "%Y%m%d"
    )
    body = plain_rows(
        rows,
        (lambda day: day.strftime(spelling)) if spelling else file_helpers.water_year,
        lambda flow: f"{flow:,}".translate({ord(","): grouping, ord("."): mark}),
    )
    gap = [date(2025, 5, 25).strftime(spelling or "%Y"), choose("", "NA", "-9", "-999"), ""]
    body.insert(data.draw(st.integers(0, len(body))), choose(gap, [], ["", "", ""], ["# checked"]))
    case = choose(str.lower, str.upper, str.title)
    header = [
        case(name)
        for name in ("date" if spelling else "year", choose("flow", "débit", "Kaub"), "historic")
    ]
    order = data.draw(st.permutations(range(3)))
    table = [[row[i] for i in order] if len(row) == 3 else row for row in (header, *body)]
    titles = choose([], [["Rhône, 1850 to 2025"], []], [["Station", 123], ["Area", 55]])
    text = io.StringIO()
    quoting = choose(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    csv.writer(text, delimiter=choose(*",;\t|"), quoting=quoting, lineterminator="\n").writerows(
        titles + table
    )
    assert read(data.draw(encoded(text.getvalue())), year_start=10) == record_of(rows)


@pytest.mark.parametrize("engine", ["openpyxl", "odf", None])
@settings(max_examples=15)
@given(peaks())
def test_workbooks_and_frames_read_back(engine, rows):
    frame = pd.DataFrame(
        # Excel has no dates before 1900, and keeps them as text.
        [(d if d.year > 1900 else str(d), flow, ",".join(codes)) for _, d, flow, codes in rows],
        columns=["date", "flow", "codes"],
    )
    source = frame
    if engine:
        frame.to_excel(source := io.BytesIO(), engine=engine, index=False)
        source.seek(0)
    assert fl.read(source, year_start=10) == record_of(rows)


SAMPLE = [
    ("01234567", date(1990 + i, 1 + i, 20), 1250 + 37 * i, codes)
    for i, codes in enumerate([["7"], [], ["4"], ["2", "6"], []])
]
FILES = {write.__name__: write(SAMPLE) for write in (*USGS_WRITERS, file_helpers.as_nrfa)} | {
    "plain": file_helpers.lines(
        [["year", "historic", "flow"], *([y, h, q] for y, q, h in plain_rows(SAMPLE))]
    ),
    "wide": "Peaks\nJahr;Mainz;Kaub\n1990;1.250,5;-9\n1991;987;1100\n1992;45,5;2300\n",
    "daily": "date,flow\n" + "".join(f"1990-01-{day:02},{day}.5\n" for day in range(1, 9)),
}
PSF = "Station 01234567\nPCPT_Thresh 1900 1999 0 1E+20\nInterval 1991 0 45\nPeak 1921 560 H\n"
PLACE = re.compile(r"\b(line|row|feature)s? \d")


@pytest.mark.parametrize("name", FILES)
def test_a_file_cut_within_a_line_says_so(name):
    text = FILES[name]
    for end in range(0, len(text), len(text) // 400 + 1):
        try:
            records = read_all(text[:end])
        except fl.DataError as error:
            message = str(error)
        else:
            last_line = text[:end].rpartition("\n")[2]
            if re.search(r"\d", last_line):
                assert all(file_helpers.noted(r, "cut short") for r in records.values()), text[:end]
            continue
        assert PLACE.search(message), text[:end]


DAMAGE = st.lists(
    st.tuples(
        st.integers(0, 10_000),
        st.integers(0, 12),
        st.binary(max_size=2)
        | st.text('\n\t ,;"#-.<[]{}/:0123456789eé²', max_size=4).map(str.encode),
    ),
    min_size=1,
    max_size=4,
)


def damaged(content, damage):
    for position, length, insertion in damage:
        start = position % (len(content) + 1)
        content = content[:start] + insertion + content[start + length :]
    return content


def assert_fails_cleanly(content, **options):
    try:
        records = read_all(content, **options)
    except fl.DataError as error:
        message = str(error)
    else:
        assert records
        assert all(((r.lower <= r.flow) & (r.flow <= r.upper)).all() for r in records.values())
        return
    assert "\n" not in message
    assert PLACE.search(message) or "workbook" in message, message


@pytest.mark.parametrize("name", FILES)
@settings(max_examples=120)
@given(DAMAGE)
def test_damaged_files_fail_cleanly(name, damage):
    assert_fails_cleanly(damaged(FILES[name].encode(), damage))


@settings(max_examples=60)
@given(DAMAGE)
def test_damaged_workbooks_fail_cleanly(damage):
    assert_fails_cleanly(damaged(file_helpers.as_xlsx({"Data": plain_rows(SAMPLE)}), damage))


@settings(max_examples=100)
@given(DAMAGE)
def test_damaged_specifications_fail_cleanly(tmp_path_factory, damage):
    path = tmp_path_factory.getbasetemp() / "peaks.txt"
    path.write_text(FILES["as_watstore"])
    assert_fails_cleanly(b"I ASCI x\n" + damaged(PSF.encode(), damage), peaks=path)
