"""What `fit` accepts, refuses and warns of."""

import decimal
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import floodlab as fl

GOLOK = fl.example()
X = GOLOK.flow


@pytest.mark.parametrize(
    "data",
    [
        list(X),
        tuple(X[::-1]),
        X[:, None],
        X.astype(">f8"),
        [None, *X, np.nan],
        [decimal.Decimal(str(x)) for x in X],
        np.ma.masked_less(np.append(X, -999), 0),
        pd.Series([*X, pd.NA], dtype="Float64"),
        pd.DataFrame({"flow": X}),
        pd.Series(X, pd.date_range("1977", periods=len(X), freq="YS")),
        stats.CensoredData(X),
        dict(enumerate(X)).values(),
    ],
    ids=lambda data: type(data).__name__,
)
def test_every_container_gives_the_same_fit(data):
    fit = fl.fit(data)
    assert (fit.params, fit.n, fit.warnings) == (fl.fit(GOLOK, "gev", "lmom").params, 32, [])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([], "no flows"),
        ([np.nan] * 5, "no flows"),
        ([1, 2], "at least 3, and the record has 2"),
        ([7] * 20, "constant"),
        ([1, 2, np.inf, 4], "at index 2 is infinite"),
        (pd.Series([1, 2, -np.inf], [1990, 1991, 1992]), "1992 is infinite"),
        ([1, 2, "dry", 4], "'dry' at index 2"),
        ([1j, 2, 3], "real numbers"),
        (np.ones(9, dtype=bool), "real numbers"),
        (np.arange("2000", "2010", dtype="datetime64[Y]"), "real numbers"),
        ([[1, 2], [3]], "rectangular"),
        (np.ones((5, 9)), "fit_many"),
        (5, "one series"),
        (None, "one series"),
        ({1: 2}, "must be numbers"),
        ("peaks.csv", r"floodlab\.read"),
        (pd.DataFrame({"year": GOLOK.years, "flow": X}), "2 columns"),
        (pd.Series(X, pd.date_range("2000", periods=32)), "every day"),
    ],
)
def test_unusable_data(data, message):
    with pytest.raises(fl.DataError, match=message):
        fl.fit(data)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"dist": "gumble"}, "did you mean 'gumbel'"),
        ({"method": "bayes"}, "unknown method for gev"),
        ({"ddof": 1}, "unknown option for gev by lmom"),
        ({"method": "mom", "ddof": 2}, "ddof must be"),
        ({"plotting_position": "nobody"}, "gringorten"),
        ({"fixed": {"xi": 0.1}}, "-xi"),
        ({"fixed": {"shape": 0.1}}, "loc, scale, k"),
        ({"fixed": {"scale": 0}}, "scale must be positive"),
        ({"fixed": {"k": np.nan}}, "finite"),
        ({"fixed": {"loc": 0, "scale": 1, "k": 0}}, "nothing to fit"),
        ({"censor": 0.2}, "must be a Censor"),
        ({"censor": fl.Censor(below=800)}, "too few uncensored"),
        ({"censor": fl.Censor(smallest=20, largest=20)}, "too few uncensored"),
        ({"method": "lmom", "censor": fl.Censor(below=200)}, "cannot use censored data: use ml"),
        ({"dist": fl.Estimator(), "method": "ml"}, "replace"),
    ],
)
def test_bad_options(arguments, message):
    with pytest.raises(fl.DataError, match=message):
        fl.fit(X, **arguments)


@pytest.mark.parametrize(
    "settings",
    [
        {"below": np.nan},
        {"smallest": -1},
        {"largest": 1.5},
        {"lower_fraction": 1},
        {"below": 5, "smallest": 2},
        {"below": 5, "above": 4},
        {"lower_fraction": 0.5, "upper_fraction": 0.5},
    ],
)
def test_bad_censors(settings):
    with pytest.raises(fl.DataError, match=next(iter(settings))):
        fl.Censor(**settings)


@pytest.mark.parametrize(
    ("n", "fraction", "count"), [(100, 0.29, 29), (32, 0.2, 6), (100, 0.57, 57), (50, 0.58, 29)]
)
def test_fractions_are_safe_against_rounding(n, fraction, count):
    x = fl.Gumbel(0, 1).rvs(n, seed=1)
    by_count = fl.fit(x, "gumbel", censor=fl.Censor(smallest=count))
    assert fl.fit(x, "gumbel", censor=fl.Censor(lower_fraction=fraction)).params == by_count.params


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (X[:8], "only 8 values"),
        (np.append(X, -999), "-999 was fitted as a flow"),
        (fl.Record(X, np.minimum(GOLOK.years, 2007)), "repeated years (2007)"),
        (fl.Record.from_intervals(X, X, codes=["2,6"] * 3 + ["2"] * 29), "3 of 32 peaks are coded"),
    ],
)
def test_suspect_data_draw_a_warning(data, message):
    assert message in " ".join(fl.fit(data).warnings)


def test_a_hidden_value_that_the_fit_excludes_still_warns():
    x = np.append(fl.GEV(300, 100, 0.4).rvs(60, seed=1), 5000)
    assert "record flood (5000" in fl.fit(x, "gev", censor=fl.Censor(largest=1)).warnings[0]


def test_fits_and_their_errors_pickle_and_leave_the_input_alone():
    x = X.copy()
    fit = fl.fit(x, "gev", "lmom")
    assert np.array_equal(x, X)
    x[:] = 0
    assert pickle.loads(pickle.dumps(fit)).loglik == pytest.approx(fit.dist.logpdf(X).sum())
    assert pickle.loads(pickle.dumps(fl.fit(GOLOK, "gev", "ml"))).cov.shape == (3, 3)
    assert pickle.loads(pickle.dumps(fl.FitError("no", fl.Status.NO_MAXIMUM))).status == 8


def test_a_refusal_names_only_methods_that_can_use_the_record():
    flows = [900, 310, 455, 520, 388]
    years = [1936, *range(2001, 2005)]
    historic = fl.Record.from_intervals(flows, flows, years, perception=[(1920, 2000, 800, np.inf)])
    with pytest.raises(fl.DataError) as refusal:
        fl.fit(historic, "gumbel", "lmom")
    assert str(refusal.value).endswith(": use ml")
