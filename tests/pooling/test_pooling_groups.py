"""Pooling groups, and the median as index flood."""

import io
import json
import math

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.stats import norm

import floodlab as fl

pytestmark = pytest.mark.any_cpu
GROWTH = fl.GEV(1, 0.3, -0.1)
LENGTHS = {"a": 40, "b": 30, "c": 20, "d": 10, "e": 50, "f": 25}
RECORDS = {
    name: fl.Record(n * GROWTH.rvs(n, seed=n), range(2020 - n, 2020)) for name, n in LENGTHS.items()
}
SITES = pd.DataFrame({"area": 2.0 ** np.array([0, 1, 3, 6, 10, 15, 5])}, [*"abcdef", "ford"])
STEP = 1 / np.std([0, 1, 3, 6, 10, 15], ddof=1)  # the distance for a doubling of area


def test_gauges_join_until_the_years_are_reached_and_are_weighted_by_rank():
    region = fl.Region.around("c", RECORDS, SITES, station_years=91)
    table = region.sites
    assert region.names[:2] == ["c", "b"]
    assert sorted(region.names[2:]) == ["a", "d"]
    assert fl.Region.around("c", RECORDS, SITES, station_years=50).names == ["c", "b"]
    np.testing.assert_allclose(table["distance"], STEP * np.array([0, 2, 3, 3]))
    region = fl.Region.around("a", RECORDS, SITES, station_years=100)
    weights = np.array([40 * 1.0, 30 * 0.6, 20 * 0.3, 10 * 0.1]) / 65
    np.testing.assert_allclose(region.sites["weight"], weights)
    l1, l2, l3, _ = np.transpose([fl.lmoments(RECORDS[name].flow) for name in "abcd"])
    fitted = region.fit("gev").growth.lmoments(3)
    np.testing.assert_allclose(
        fitted / [1, 1, fitted[1]], [1, l2 / l1 @ weights, l3 / l2 @ weights]
    )
    assert "Pooled round 'a'; distances in standard deviations of ln area" in repr(region)
    np.testing.assert_allclose(
        region.without("a").sites["weight"], np.array([30, 10, 10 / 6]) / (250 / 6)
    )


def test_by_length_it_is_the_plain_region_of_those_gauges():
    pooled = fl.Region.around("ford", RECORDS, SITES, station_years=70, weights="length")
    assert pooled.names == ["d", "c", "b", "e"]
    plain = fl.Region({name: RECORDS[name] for name in pooled.names})
    assert pooled.fit().growth.params == plain.fit().growth.params
    ranked = fl.Region.around({"area": 32}, RECORDS, SITES, station_years=70)
    assert ranked.names == pooled.names
    assert ranked.test(50).H == plain.test(50).H
    assert ranked.average != plain.average


def test_equally_near_gauges_weigh_alike_in_any_order():
    sites = pd.DataFrame({"lat": [50, 51, 51, 51, 60, 60], "lon": 0}, [*"abcdef"])
    for records in (RECORDS, dict(reversed(RECORDS.items()))):
        table = fl.Region.around("d", records, sites, station_years=100).sites
        assert table["name"].tolist() == ["d", "b", "c", "a"]
        np.testing.assert_allclose(table["weight"], np.array([10, 30, 20, 16]) / 76)
        np.testing.assert_allclose(table["distance"], [0, 0, 0, 111.195], rtol=1e-5)


def test_doubts_about_the_group_reach_the_fit():
    records = RECORDS | {"b": fl.Record.from_intervals([0, 2, 3, 4, 5], [1, 2, 3, 4, 5])}
    text = "\n".join(fl.Region.around({"area": 0.5}, records, SITES).fit().warnings)
    for part in ("left out site 'b'", "area, 0.5, is outside", "only 145 of the 500 station-years"):
        assert part in text
    for target, options, message in [
        ("b", {}, "site 'b': L-moments cannot"),
        ("z", {}, "no site 'z'"),
        ({"area": 0}, {}, "target: area must be positive"),
        ({"rain": 900}, {}, "target: unknown column of sites: 'area'"),
        ("a", {"by": {"area": -1}}, "weight must be positive"),
        ("a", {"index_flood": "mode"}, "unknown index flood"),
    ]:
        with pytest.raises(fl.DataError, match=message):
            fl.Region.around(target, records, SITES, **options)
    with pytest.raises(fl.DataError, match="TCEV counts every year alike"):
        fl.Region.around("a", RECORDS, SITES).fit("tcev")


def test_the_median_gives_the_growth_curve_of_the_flood_estimation_handbook():
    region = fl.Region(RECORDS, index_flood="median")
    t, k, periods = region.average["t"], -region.average["t3"], np.array([2, 10, 100])
    beta = t * k * math.sin(math.pi * k) / (k * math.pi * (k + t) - t * math.sin(math.pi * k))
    growth = 1 + beta / k * (1 - (periods - 1.0) ** -k)
    floods = np.outer([np.median(record.flow) for record in RECORDS.values()], growth)
    for same in (region, fl.Region.from_lmoments(region.sites, index_flood="median")):
        fit = same.fit("glo")
        np.testing.assert_allclose(fit.return_level(periods), floods, rtol=1e-9)
        np.testing.assert_allclose(fit.sites["a"].return_level(periods), floods[0], rtol=1e-9)
        assert same.without("a").fit("lognormal").growth.ppf(0.5) == pytest.approx(1)
    assert "median" in region.fit().plot(Figure().subplots()).get_ylabel()
    with pytest.raises(fl.DataError, match="loc cannot be fixed"):
        region.fit("gpa", fixed={"loc": 0.3})
    with pytest.raises(fl.DataError, match="site 'dry': median is 0"):
        fl.Region({"dry": [0, 0, 0, 4, 9]}, index_flood="median")
    with pytest.raises(fl.DataError, match="lack the columns median"):
        fl.Region.from_lmoments(fl.Region(RECORDS).sites, index_flood="median")


def test_the_errors_of_a_median_are_those_of_refitting_whole_regions():
    sites = SITES.iloc[:4]
    records = {name: RECORDS[name] for name in sites.index}
    fit = fl.Region.around("d", records, sites, index_flood="median").fit("glo")
    found = fit.accuracy([2, 50], correlation=0.5, replicates=4000).sites.query("site == 'd'")

    rng, t, t3, medians = np.random.default_rng(5), 0, 0, []
    scores = rng.multivariate_normal(np.zeros(4), 0.5 + 0.5 * np.eye(4), (4000, 40))

    for i, site in fit.region.sites.iterrows():
        flows = fit.growth.ppf(norm.cdf(scores[:, : site["n"], i]))
        l1, l2, l3 = fl.lmoments(flows, 3).T
        t, t3 = t + site["weight"] * l2 / l1, t3 + site["weight"] * l3 / l2
        medians.append(np.median(flows, axis=1))
    k, sine = -t3, np.sin(-np.pi * t3)
    growth = 1 + t * sine / (k * np.pi * (k + t) - t * sine) * (1 - 49.0**-k)
    errors = np.array([medians[0], medians[0] * growth / fit.growth.return_level(50)]) - 1
    for name, expected in (("bias", errors.mean(1)), ("rmse", np.sqrt((errors**2).mean(1)))):
        assert (abs(found[name] - expected) < 3 * math.sqrt(2) * found[f"{name}_mcse"]).all()


def test_the_command_pools_round_a_site(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flows = pd.DataFrame({f"G{k}": pd.Series(r.flow, r.years) for k, r in RECORDS.items()})
    flows.to_csv("peaks.csv", index_label="year")
    SITES.rename("G{}".format).to_csv("sites.csv", index_label="site")
    plain = "regional", "peaks.csv", "--dist", "glo", "--replicates", 50, "--return-periods", 100
    pooled = *plain, "--sites", "sites.csv", "--index-flood", "median", "--station-years", 100
    fit = fl.Region.around("a", RECORDS, SITES, station_years=100, index_flood="median").fit("glo")
    out = command(*pooled, "--around", "Ga", "--by", "area=2", "--format", "csv")[1]
    (row,) = pd.read_csv(io.StringIO(out)).itertuples()
    assert (row.site, row.estimate) == ("Ga", pytest.approx(fit.return_level(100).iloc[0, 0]))
    assert {"median", "distance", "weight"} <= {*command(*pooled, "--around", "Ga")[1].split()}
    code, out, err = command(*pooled, "--around", "Gford", "--format", "csv")
    assert (code, out.split(",")[1], "its median flood" in err) == (0, "growth_estimate", True)
    out = command(*pooled, "--around", "Ga", "--exclude", "Ga", "--format", "json")[1]
    assert [site["site"] for site in json.loads(out)["sites"]] == ["Gb", "Gc", "Gd", "Ge"]
    assert "both --around and --sites" in command(*plain, "--by", "area")[2]
