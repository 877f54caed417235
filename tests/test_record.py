import math

import numpy as np
import pytest
from scipy import stats

import floodlab as fl

GOLOK = fl.example()
X, YEARS = GOLOK.flow, GOLOK.years
INF = math.inf


def with_historic_flood(perception):
    flows = [1200, *X]
    return fl.Record.from_intervals(flows, flows, [1926, *YEARS], [True] + [False] * 32, perception)


def test_frame_has_a_row_for_each_reported_peak():
    record = fl.Record.from_intervals(
        [5, np.nan, 0, 9, 2], [5, np.nan, 3, INF, 4], range(2000, 2005)
    )
    frame = record.to_frame()
    assert list(frame) == ["year", "flow", "lower", "upper", "historic", "codes"]
    assert frame.year.tolist() == [2000, 2002, 2003, 2004]
    assert frame.flow.tolist() == [5, 3, 9, 3]
    assert fl.Record([1, 2]).to_frame().year.isna().all()


def test_perceived_years_without_a_peak_are_below_the_threshold():
    periods = [
        (1900, 1976, 900, INF),
        (1940, 1949, INF, INF),
        (1950, 1954, 0, INF),
        (1970, 1976, 700, INF),
    ]
    fit = fl.fit(with_historic_flood(periods))
    by_hand = stats.CensoredData([1200, *X], left=[900] * 54 + [700] * 7)
    assert (fit.method, fit.n, fit.params) == ("ml", 94, fl.fit(by_hand).params)


def test_a_historic_peak_without_a_threshold_is_left_out_with_advice():
    fit = fl.fit(with_historic_flood(None))
    assert fit.params == fl.fit(X).params
    assert "1926" in fit.warnings[0]
    assert "perception" in fit.warnings[0]


def test_an_interval_from_zero_means_less_than():
    record = fl.Record.from_intervals(np.where(X < 200, 0, X), np.maximum(X, 200))
    assert fl.fit(record).params == pytest.approx(
        fl.fit(X, censor=fl.Censor(below=200)).params, rel=1e-11
    )


def test_a_threshold_censors_a_record_with_intervals_but_a_rank_cannot():
    record = fl.Record.from_intervals(np.where(X < 150, 0, X), np.maximum(X, 150))
    censor = fl.Censor(below=250, above=700)
    assert fl.fit(record, censor=censor).params == pytest.approx(
        fl.fit(X, censor=censor).params, rel=1e-11
    )
    with pytest.raises(fl.DataError, match="no ranks"):
        fl.fit(record, censor=fl.Censor(smallest=3))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], [1]), "upper has 1 entries"),
        (([1, 5], [1, 4], [1990, 1991]), "of 1991 has its lower end above"),
        (([1, np.nan], [1, 4]), "at index 1 has one end missing"),
        (([1, INF], [1, INF]), "infinite"),
        (([1], [1], [1990.5]), "whole numbers"),
        (([1], [1], [1990], [1926]), "True or False"),
        (([1], [1], None, None, [(1, 2, 3, 4)]), "need the peaks' years"),
        (([1], [1], [1990], None, (1900, 1950, 3, 4)), "list of"),
        (([1], [1], [1990], None, [(1950, 1900, 3, 4)]), "reversed"),
    ],
)
def test_bad_records(arguments, message):
    with pytest.raises(fl.DataError, match=message):
        fl.Record.from_intervals(*arguments)
