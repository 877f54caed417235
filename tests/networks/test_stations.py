"""What the readers learn of a gauge and of its peaks' dates."""

import io
import json

import numpy as np
import pytest

import floodlab as fl
from floodlab._records.station import Station

pytestmark = pytest.mark.any_cpu
ROWS = "2001,310\n2002,455\n2003,520\n"
RDB = """# Sites in this file include:
#  USGS 01000001 MILL CREEK AT ELM, VT
#  USGS 01000002 ASH BROOK NEAR OAK, NH
agency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd
USGS\t01000001\t1927-00-00\t900\t7
USGS\t01000001\t1990-11-02\t310\t
USGS\t01000001\t1992-04\t455\t
USGS\t01000002\t1990-03-05\t52\t
"""


def read(text, **options):
    return fl.read(io.StringIO(text), **options)


def watstore(state="50", angles="4407300723900"):
    place = f"H{'01000001':<15}{angles}00{state}{state}023SW01080103{'12.5':<7}"
    peak = f"3{'01000001':<15}19900305{310:>7}{'':<24}1936"
    return f"{place}\nN{'01000001':<15}MILL CREEK AT ELM, VT\n{peak}\n"


def features(*places):
    items = [
        {
            "geometry": {"type": "Point", "coordinates": point},
            "properties": {"station": site, "year": year, "flow": year / 7},
        }
        for site, point in places
        for year in (2001, 2002, 2003)
    ]
    return json.dumps({"features": items})


@pytest.mark.parametrize(
    ("text", "site", "expected"),
    [
        (RDB, "1000002", Station("ASH BROOK NEAR OAK, NH", "01000002")),
        (
            watstore(),
            None,
            Station("MILL CREEK AT ELM, VT", "01000001", 44.125, -72.65, 12.5, "mi2"),
        ),
        (
            watstore("66", "1330001444500"),
            None,
            Station("MILL CREEK AT ELM, VT", "01000001", 13.5, 144.75, 12.5, "mi2"),
        ),
        (
            watstore(angles=" " * 13),
            None,
            Station("MILL CREEK AT ELM, VT", "01000001", None, None, 12.5, "mi2"),
        ),
        (features(("A1", [7.5, 46]), ("B2", [8, 47, 400])), "B2", Station(None, "B2", 47, 8)),
        (features(("A1", [2600000, 1200000])), None, Station(None, "A1")),
        ("# Mill Creek at Elm\nyear,flow\n" + ROWS, None, Station("Mill Creek at Elm")),
        ("Exported by the office\nyear,flow\n" + ROWS, None, Station()),
        ("# Mill Creek\nyear,Elm,Oak\n2001,31,40\n2002,45,52\n", "Oak", Station("Oak")),
        (
            "# River: Aare\n# Station: Bern\n# Latitude: 33°30'00\" S\n# Longitude: 7,25 W\n"
            "# Drainage area: 2,941.5 sq mi\nyear;flow\n" + ROWS.replace(",", ";"),
            None,
            Station("Aare at Bern", None, -33.5, -7.25, 2941.5, "mi2"),
        ),
        (
            "site,station_name,lat,lon,area_km2,year,flow\n"
            + "".join(f"X1,Elm,44.5,{i},81,{row}\n" for i, row in enumerate(ROWS.split())),
            None,
            Station("Elm", "X1", 44.5, None, 81, "km2"),
        ),
        (
            "#SANR77|*|SNAMEBern|*|SWATERAare|*|CUNITm3/s|*|\n20010305000000 31\n",
            None,
            Station("Aare at Bern", "77"),
        ),
        (
            "station,id,53001\nstation,name,Avon at Elm\ndataType,id,gdf\ndataType,units,m3/s\n"
            "data,last,2001-01-03\n2001-01-01,3.1\n2001-01-02,3.5\n2001-01-03,3.0\n",
            None,
            Station("Avon at Elm", "53001"),
        ),
    ],
)
def test_a_station_is_read(text, site, expected):
    assert read(text, site=site).station == expected


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("grdc_9104020.day", ("LABE at DECIN", "9104020", 50.79, 14.23, 51104, "km2")),
        (
            "ehyd_207373_danube_daily.csv",
            ("Donau at Wildungsmauer", "207373", 48.115833, 16.806944, 103992.7, "km2"),
        ),
        (
            "watstore_07108900.psf",
            ("ST. CHARLES RIVER AT VINELAND, CO.", "07108900", 38.245556, -104.485833, 474, "mi2"),
        ),
        ("nwis_internal_04119000.rdb", ("GRAND RIVER AT GRAND RAPIDS, MI", "04119000")),
    ],
)
def test_the_agencies_own_files(reference, name, expected):
    assert fl.read(reference / "files" / name).station == Station(*expected)


def test_dates_follow_their_peaks_and_leave_the_columns_alone():
    record = read(RDB, site="01000001", perception=[(1900, 1989, 800, np.inf)])
    assert record.dates.astype(str).tolist() == ["NaT", "1990-11-02", "NaT"]
    assert record.with_historic(1950, 850).dates.astype(str).tolist()[2] == "1990-11-02"
    assert [*record.to_frame()] == ["year", "flow", "lower", "upper", "historic", "codes"]
    assert read("year,flow\n" + ROWS).dates is None
    for field, stated in (("1936", {1990: 1936}), ("    1936", {1990: 1936}), ("    1989", {})):
        assert read(watstore().replace("1936", field)).stated_since == stated


def test_the_station_and_dates_survive_an_analysis_and_its_file(tmp_path):
    flows = fl.example().flow
    rows = [f"{1970 + i}-03-{i % 28 + 1:02},{q},{'3' * (i == 4)}\n" for i, q in enumerate(flows)]
    record = read("# Name: Elm\n# Lat: 44.5\ndate,flow,codes\n" + "".join(rows))
    fl.bulletin17c(record).save(tmp_path / "fit.json")
    loaded = fl.Fit.load(tmp_path / "fit.json").record
    assert loaded.station == Station("Elm", lat=44.5)
    assert loaded.dates.tolist() == np.delete(record.dates, 4).tolist()
    assert "date" not in loaded.to_frame()


def test_details_are_written_only_if_asked_and_read_back(command, tmp_path):
    (path := tmp_path / "peaks.txt").write_text(watstore())
    heading = command("read", path, "--format", "csv")[1].splitlines()[0]
    assert heading == "site,year,flow,lower,upper,historic,codes,units"
    again = read(command("read", path, "--details", "--format", "csv")[1])
    assert (again.station, again.dates) == (fl.read(path).station, fl.read(path).dates)


def test_gauges_in_sequence_are_not_pooled_silently():
    def table(labels):
        rows = zip(labels, range(1977, 2009), fl.example().flow, strict=True)
        return "ort,year,flow\n" + "".join(f"{a},{b},{c}\n" for a, b, c in rows)

    def warned(text, **options):
        return any("several gauges" in x for x in fl.fit(read(text, **options)).warnings)

    two = table(["Elm"] * 16 + ["Oak"] * 16)
    assert warned(two)
    assert not warned(two, columns={"site": None})
    assert len(read(two, columns={"site": "ort"}, site="Oak")) == 16
    assert not warned(table(["Elm"] * 32))
    assert not warned(table(["rain", "snow"] * 16))
