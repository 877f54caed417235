"""Shorthand for the readers' tests, and writers of the agencies' formats."""

import io
import json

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


def water_year(date):
    return date.year + (date.month >= 10)


# Each writer takes rows of (site, date, flow, codes).


def as_rdb(peaks):
    header = ["agency_cd", "site_no", "peak_dt", "peak_tm", "peak_va", "peak_cd", "gage_ht"]
    rows = [
        ("USGS", site, date, "", flow, ",".join(codes), 3.25) for site, date, flow, codes in peaks
    ]
    return "# Peaks\n#\n" + lines(
        [header, ["5s", "15s", "10d", "6s", "8s", "33s", "8s"], *rows], "\t"
    )


def as_watstore(peaks):
    text, previous = "", None
    for site, date, flow, codes in peaks:
        if site != previous:
            text += f"Z{site:15}{'USGS':>20}\nN{site:15}SOME CREEK, NEAR 3 FORKS\nY{site}\n"
        text += f"3{site:15}{date:%Y%m%d}{flow:>7}{''.join(codes):12}{3.25:8}\n"
        previous = site
    return text


def _api_rows(peaks):
    return [
        {
            "monitoring_location_id": f"USGS-{site}",
            "parameter_code": parameter,
            "time": str(date),
            "water_year": water_year(date),
            "value": str(value),
            "qualifier": [API_WORDS[code] for code in codes] or None,
        }
        for site, date, flow, codes in peaks
        for parameter, value in (("00065", 3.25), ("00060", flow))
    ]


def as_api_json(peaks):
    features = [{"type": "Feature", "properties": row} for row in _api_rows(peaks)]
    return json.dumps({"type": "FeatureCollection", "features": features}, indent=1)


def as_api_csv(peaks):
    rows = _api_rows(peaks)
    return lines([rows[0], *([f'"{cell or ""}"' for cell in row.values()] for row in rows)])


def as_nrfa(peaks, rejected=""):
    values = "".join(f"{date:%d %b %Y},{flow:9.3f},-9999.000\n" for _, date, flow, _ in peaks)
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
