"""Tables of sites, and the distances between gauges."""

import numpy as np
import pandas as pd
import pytest

import floodlab as fl
from floodlab._cli.places import read_sites
from floodlab._records.places import aligned, places

pytestmark = pytest.mark.any_cpu


def haversine(lat, lon):
    lat, lon = np.radians(lat), np.radians(lon)
    across = np.cos(lat) * np.cos(lat)[:, None] * np.sin((lon - lon[:, None]) / 2) ** 2
    return 2 * 6371.0088 * np.arcsin(np.sqrt(np.sin((lat - lat[:, None]) / 2) ** 2 + across))


def test_neighbours_are_those_of_a_full_search_of_the_globe():
    rng = np.random.default_rng(1)
    lat, lon, usable = rng.uniform(-90, 90, 80), rng.uniform(-180, 360, 80), rng.random(80) < 0.7
    km = haversine(lat, lon) + np.diag(np.full(80, np.inf))
    km[:, ~usable] = np.inf
    distances, rows = places(aligned({"Latitude": lat, "LON": lon}, 80)).nearest(5, usable)
    np.testing.assert_array_equal(rows, km.argsort(axis=1)[:, :5])
    np.testing.assert_allclose(distances, np.sort(km)[:, :5], rtol=1e-10)


def test_a_gauge_is_never_its_own_neighbour():
    same = places(aligned({"lat": [50] * 9, "lon": [3] * 9}, 9))
    for k, expected in ((2, 2), (30, 8)):
        rows = same.nearest(k)[1]
        assert rows.shape == (9, expected)
        assert (rows != np.arange(9)[:, None]).all()


def test_descriptors_are_standardised_in_logarithms_if_skewed():
    frame = aligned({"area": [1, 10, 100], "height": [-5, 0, 5], "river": list("abc")}, 3)
    found = places(frame, {"area": 4, "height": 1})
    assert found.measure == "standard deviations of ln area, height"
    np.testing.assert_allclose(found.distances_from(frame[:1]), np.sqrt(5) * np.arange(3))
    other_units = frame.assign(area=frame["area"] * 2.59)
    np.testing.assert_allclose(places(other_units).nearest(2)[0], places(frame).nearest(2)[0])


def test_rows_follow_the_names_or_else_the_order():
    table = pd.DataFrame({"site": [7, 8, 9], "area": [1, 2, 3]})
    for sites in (table, table.set_index("site")):
        assert aligned(sites, 2, ["9", "7"])["area"].to_dict() == {"9": 3, "7": 1}
        assert aligned(sites, 3)["area"].tolist() == [1, 2, 3]
    assert aligned({"area": [1, 2]}, 2, ["b", "a"])["area"].to_dict() == {"b": 1, "a": 2}
    assert aligned(pd.DataFrame({"area": [1, 2]}, [1, 0]), 2, [0, 1])["area"].tolist() == [2, 1]


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        ({"site": ["01", "c"], "area": [1, 2]}, "no row for 'b'"),
        ({"site": [1, "b"], "area": [1, 2]}, "keep their zeros"),
        ({"site": ["01", "b", "b"], "area": [1, 2, 3]}, "more than one row for 'b'"),
        ({"area": [1, 2, 3]}, "3 rows for 2 gauges"),
        ({"lat": [1, 95], "lon": [0, 0]}, "lat must be in degrees.*'b'"),
        ({"lat": [1, 2], "area": [1, 2]}, "column of sites: 'lon'"),
        ({"area": [1, None]}, "area is missing.*'b'"),
        ({"area": [1, 1]}, "do not differ in area"),
        ({"river": ["x", "y"]}, "needs the columns lat and lon"),
        ([[1, 2], [3, 4]], "must be a DataFrame"),
    ],
)
def test_a_bad_table_is_refused(sites, message):
    with pytest.raises(fl.DataError, match=message):
        places(aligned(sites, 2, ["01", "b"]))


def test_a_file_of_sites_keeps_names_as_text(tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text(
        "Site;Latitude;lon;river\r\n007;50,5;-3;Exe\r\nNA;51;;Dart\r\n;;;\r\n", "utf-16"
    )
    table = read_sites(path)
    assert table["lat"].to_dict() == {"007": 50.5, "NA": 51}
    assert table["lon"].isna().tolist() == [False, True]
    for text, message in (("id,a\n1,2", "named site"), ("site,a\nx,1\ny,2\nz,3o", "'z' is '3o'")):
        path.write_text(text)
        with pytest.raises(fl.DataError, match=message):
            read_sites(path)
