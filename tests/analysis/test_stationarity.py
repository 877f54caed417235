import math

import numpy as np
import pandas as pd
import pytest
from analysed_records import CLEAN, HISTORIC, PARENT, RISING, SHORT
from scipy import stats

import floodlab as fl

pytestmark = pytest.mark.any_cpu

# The Nile's annual volume at Aswan, 1871 to 1970 (Cobb, 1978).
NILE = np.array(
    """1120 1160 963 1210 1160 1160 813 1230 1370 1140 995 935 1110 994 1020 960 1180 799 958 1140
    1100 1210 1150 1250 1260 1220 1030 1100 774 840 874 694 940 833 701 916 692 1020 1050 969 831
    726 456 824 702 1120 1100 832 764 821 768 845 864 862 698 845 744 796 1040 759 781 865 845 944
    984 897 822 1010 771 676 649 846 812 742 801 1040 860 874 848 890 744 749 838 1050 918 986 797
    923 975 815 1020 906 901 1170 912 746 919 718 714 740""".split(),  # noqa: SIM905
    dtype=float,
)


def test_the_nile_falls_after_1898():
    """S, its p-value and the slope are pyMannKendall 1.4.3's; K is pyHomogeneity 1.1's."""
    result = fl.stationarity(fl.Record(NILE, range(1871, 1971)))
    assert (result.trend, result.change, result.change_year) == (-1387, -1617, 1898)
    assert result.trend_p == pytest.approx(3.658263e-05, rel=1e-6)
    assert result.slope == pytest.approx(-2.6)
    assert result.change_p == pytest.approx(3.591e-07, rel=0.005)  # theirs ignores the ties
    assert result.stationary is False
    (warning,) = result.warnings
    assert "a falling trend" in warning
    assert "a step down after 1898" in warning


@pytest.mark.parametrize("n", [12, 60, 700])
def test_mann_kendall_is_kendalls_tau_with_ties_in_flow_and_time(n):
    random = np.random.default_rng(n)
    years = np.sort(np.append(np.arange(10), random.integers(0, n, n - 10)))
    flows = np.round(PARENT.rvs(n, seed=n) + 20 * years / n, -1)
    result = fl.stationarity(fl.Record(flows, years))
    score = np.triu(np.sign(flows[:, None] - flows) * np.sign(years[:, None] - years)).sum()
    # SciPy makes no continuity correction.
    z = stats.norm.isf(stats.kendalltau(years, flows, method="asymptotic").pvalue / 2)
    assert result.trend == score
    assert result.trend_p == pytest.approx(2 * stats.norm.sf(z * (1 - 1 / abs(score))), rel=1e-9)
    assert result.slope == pytest.approx(stats.theilslopes(flows, years).slope)


def test_pettitt_is_the_largest_mann_whitney_statistic():
    flows, n = RISING.flow, len(RISING)
    splits = [
        2 * stats.mannwhitneyu(flows[t:], flows[:t]).statistic - t * (n - t) for t in range(1, n)
    ]
    result = fl.stationarity(RISING)
    assert result.change == max(splits)
    assert result.change_year == RISING.years[np.argmax(splits)]
    assert result.change_p == pytest.approx(2 * math.exp(-6 * max(splits) ** 2 / (n**3 + n**2)))


def test_values_under_one_limit_are_ties_below_the_rest():
    limit, flows = np.sort(RISING.flow)[12], RISING.flow
    lower, upper = np.where(flows < limit, 0, flows), np.maximum(flows, limit)
    censored = fl.stationarity(fl.Record.from_intervals(lower, upper, RISING.years))
    pd.testing.assert_frame_equal(
        censored.table, fl.stationarity(fl.Record(lower, RISING.years)).table
    )
    assert math.isnan(censored.slope)


@pytest.mark.parametrize("reported", [True, False], ids=["less than", "perceived"])
def test_a_better_gauge_is_not_a_trend(reported):
    """The first 25 years show only floods above the parent's median."""
    years, limit, alarms = np.arange(50), PARENT.ppf(0.5), 0
    for flows in PARENT.rvs((200, 50), seed=1):
        hidden = (years < 25) & (flows < limit)
        ends = (0, limit) if reported else (math.nan, math.nan)
        lower, upper = (np.where(hidden, end, flows) for end in ends)
        perception = None if reported else [(0, 24, limit, math.inf)]
        record = fl.Record.from_intervals(lower, upper, years, perception=perception)
        alarms += not fl.stationarity(record).stationary
    assert 2 <= alarms <= 20


def test_historic_floods_and_the_order_of_rows_do_not_count():
    expected = fl.stationarity(CLEAN)
    assert expected.stationary
    assert expected.warnings == []
    assert fl.stationarity(HISTORIC) == expected
    assert fl.stationarity(fl.Record(CLEAN.flow[::-1], CLEAN.years[::-1])) == expected
    series = pd.Series(CLEAN.flow, pd.to_datetime(CLEAN.years.astype(str), format="%Y"))
    assert fl.stationarity(series[::-1]) == expected


def test_a_list_is_taken_in_its_order_with_its_gaps():
    result = fl.stationarity([math.nan] * 3 + list(NILE))
    assert "in the order given" in result.warnings[0]
    assert "after index 30" in result.warnings[0]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (SHORT, "fewer than 10"),
        ([], "fewer than 10"),
        (np.sort(NILE), "in order of size"),
        (stats.CensoredData(NILE, left=[500]), "no order in time"),
    ],
)
def test_what_cannot_be_tested_says_why(data, cause):
    result = fl.stationarity(data)
    assert (result.stationary, result.warnings) == (None, [])
    assert cause in repr(result)
    assert cause in result._repr_html_()


def test_constant_flows_have_no_trend():
    result = fl.stationarity(fl.Record([5] * 20, range(20)))
    assert (result.trend_p, result.change_p, result.slope) == (1, 1, 0)


@pytest.mark.parametrize("significance", [0, 5, math.nan, "5%"])
def test_a_bad_level_is_refused(significance):
    with pytest.raises(fl.DataError, match="significance"):
        fl.stationarity(CLEAN, significance)


@pytest.mark.parametrize(
    "analyse",
    [
        lambda record: fl.compare(record, "gumbel", replicates=19).attrs["warnings"],
        lambda record: fl.advise(record, parents="gumbel", replicates=20).warnings,
        lambda record: fl.sensitivity(record).warnings,
    ],
    ids=["compare", "advise", "sensitivity"],
)
def test_each_analysis_warns_of_a_trend(analyse):
    with pytest.warns(fl.FitWarning) as issued:
        kept = analyse(RISING)
    assert kept == [str(warning.message) for warning in issued]
    assert "does not look stationary" in kept[0]
    assert issued[0].filename == __file__
    assert not any("stationary" in text for text in analyse(CLEAN))
    assert "in the order given" in analyse(iter(RISING.flow))[0]
