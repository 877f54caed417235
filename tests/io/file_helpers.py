"""Shorthand for the readers' tests, and writers of the agencies' formats."""

import io
import json
from datetime import date, timedelta

import floodlab as fl

API_WORDS = {
    "2": "ESTIMATED",
    "4": "LESSTHAN",
    "6": "REGULATED",
    "7": "HISTORIC",
    "8": "GREATERTHAN",
}
API_WORDS |= {"Bd": "DAYUNKNOWN", "C": "URBAN"}


def stream(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


def read(content, **options):
    return fl.read(stream(content), **options)


def read_all(content, **options):
    return fl.read_all(stream(content), **options)


def by_year(record):
    return dict(zip(record.years.tolist(), record.flow.tolist(), strict=True))


def noted(record, text):
    return any(text in note for note in record.notes)


def lines(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def water_year(day):
    return day.year + (day.month >= 10)


# Each writer takes rows of (site, date, flow, codes).


def as_rdb(peaks):
    header = ["agency_cd", "site_no", "peak_dt", "peak_tm", "peak_va", "peak_cd", "gage_ht"]
    rows = [
        ("USGS", site, day, "", flow, ",".join(codes), 3.25) for site, day, flow, codes in peaks
    ]
    return "# Peaks\n#\n" + lines(
        [header, ["5s", "15s", "10d", "6s", "8s", "33s", "8s"], *rows], "\t"
    )


def as_watstore(peaks):
    text, previous = "", None
    for site, day, flow, codes in peaks:
        if site != previous:
            text += f"Z{site:15}{'USGS':>20}\nN{site:15}SOME CREEK, NEAR 3 FORKS\nY{site}\n"
        text += f"3{site:15}{day:%Y%m%d}{flow:>7}{''.join(codes):12}{3.25:8}\n"
        previous = site
    return text


def _api_rows(peaks):
    return [
        {
            "monitoring_location_id": f"USGS-{site}",
            "parameter_code": parameter,
            "time": str(day),
            "water_year": water_year(day),
            "value": str(value),
            "qualifier": [API_WORDS[code] for code in codes] or None,
        }
        for site, day, flow, codes in peaks
        for parameter, value in (("00065", 3.25), ("00060", flow))
    ]


def as_api_json(peaks):
    features = [{"type": "Feature", "properties": row} for row in _api_rows(peaks)]
    return json.dumps({"type": "FeatureCollection", "features": features}, indent=1)


def as_api_csv(peaks):
    rows = _api_rows(peaks)
    return lines([rows[0], *([f'"{cell or ""}"' for cell in row.values()] for row in rows)])


def as_nrfa(peaks, rejected=""):
    values = "".join(f"{day:%d %b %Y},{flow:9.3f},-9999.000\n" for _, day, flow, _ in peaks)
    return (
        f"[STATION NUMBER]\n{peaks[0][0]}\n[END]\n[AM Details]\nYear Type,Water Year,Oct\n[End]\n"
        f"[AM Rejected]\n{rejected}[END]\n[AM Values]\n{values}[END]\n"
    )


def as_xlsx(sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(content := io.BytesIO())
    return content.getvalue()


# One invented record, from which the tests of misreading make their tables.

YEARS = list(range(1981, 1995))
FLOWS = [742, 1310, 455, 2208, 918, 611, 1544, 389, 1027, 3105, 866, 573, 1692, 704]
STAGES = [round(0.9 + flow**0.5 / 17, 2) for flow in FLOWS]
MONTHS = [3, 5, 4, 6, 3, 7, 5, 4, 6, 3, 5, 7, 4, 6]
DAYS = [14, 2, 27, 9, 30, 5, 18, 21, 11, 25, 7, 16, 3, 29]
PEAKS = dict(zip(YEARS, FLOWS, strict=True))


def peak_rows(row, years=YEARS):
    """A line for each peak. `row` may use n, y, m, d, date, q, the stage h and a lesser flow."""
    parts = zip(YEARS, MONTHS, DAYS, FLOWS, STAGES, strict=True)
    return "".join(
        row.format(n=n, y=y, m=m, d=d, date=f"{y}-{m:02}-{d:02}", q=q, h=h, less=round(0.62 * q, 1))
        + "\n"
        for n, (y, m, d, q, h) in enumerate(parts, 1)
        if y in years
    )


def peaks_table(header, row):
    return (header + "\n" if header else "") + peak_rows(row)


def without(*years):
    return {year: flow for year, flow in PEAKS.items() if year not in years}


def daily(first=1983, last=1986):
    """Dates and flows whose annual maxima are the invented peaks."""
    days = [date(first, 1, 1) + timedelta(n) for n in range(366 * (last - first + 1))]
    peaks = {date(y, m, d): q for y, m, d, q in zip(YEARS, MONTHS, DAYS, FLOWS, strict=True)}
    return [
        (day, peaks.get(day, 40.5 + day.toordinal() * 37 % 90)) for day in days if day.year <= last
    ]


DAILY_PEAKS = {year: PEAKS[year] for year in range(1983, 1987)}


def daily_table(header, row, days=None):
    """`row` may use the day t, the flow q, a stage h and a lesser flow."""
    body = (
        row.format(t=t, q=q, h=round(q**0.5 / 7, 2), less=round(0.62 * q, 1)) + "\n"
        for t, q in days or daily()
    )
    return (header + "\n" if header else "") + "".join(body)
