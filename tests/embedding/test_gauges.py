import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

import floodlab as fl

pytestmark = pytest.mark.any_cpu
TABLE = pd.DataFrame(
    fl.GEV(100, 30, -0.1).rvs((40, 4), seed=1).round(),
    index=pd.RangeIndex(1980, 2020, name="year"),
    columns=pd.Index(["upper", "dry", "short", "lower"], name="gauge"),
).assign(dry=0.0)
TABLE.loc[:1990, "short"] = np.nan


def test_a_row_for_each_gauge():
    fits = pickle.loads(pickle.dumps(fl.fit_many(TABLE, "gev", "ml")))
    assert isinstance(fits, pd.DataFrame)
    assert fits.index.identical(TABLE.columns)
    assert list(fits) == ["loc", "scale", "k", "status", "flags", "n", "loglik", "aic"]
    assert fits.ok.to_dict() == {"upper": True, "dry": False, "short": True, "lower": True}
    assert fits.failures == {fl.Status.CONSTANT: 1}
    assert fits.warnings == ["1 of 4 series failed: constant"]
    one = fl.fit(TABLE["short"], fits.estimator)
    assert fits.params.loc["short"].to_dict() == one.params
    assert (fits["n"]["short"], fits["aic"]["short"]) == (29, one.aic)
    assert fits.return_level(100)["short"] == one.return_level(100)
    assert fits.return_level([10, 100], 2).loc["short", 100] == one.return_level(100, 2)
    limits = fits.interval([10, 100])
    assert_array_equal(limits.loc["short"], one.interval([10, 100]))
    assert limits.loc["dry", "upper"].isna().all()


def test_gauges_in_rows_and_columns_of_any_type():
    expected = fl.fit_many(TABLE)
    assert_frame_equal(fl.fit_many(TABLE.T, axis=1), expected)
    mixed = TABLE.astype({"upper": "int32", "short": "Int64", "lower": object})
    assert_frame_equal(fl.fit_many(mixed), expected)


def test_changing_the_table_mislabels_no_flood():
    fits = fl.fit_many(TABLE)
    floods = fits.return_level(100)
    assert type(fits.sort_values("k")) is type(fits[fits.ok]) is pd.DataFrame
    fits.loc["new"] = 0
    assert fits.return_level(100).equals(floods)


def test_monthly_flows_are_not_fitted_silently():
    monthly = TABLE.set_axis(pd.period_range("2000", periods=40, freq="M"))
    with pytest.warns(fl.FitWarning, match="about 31 days apart"):
        assert "annual maxima" in fl.fit_many(monthly).warnings[-1]


@pytest.mark.parametrize(
    ("table", "message"),
    [(TABLE.reset_index(), "'year' is not a gauge"), (TABLE.assign(note="x"), "column 'note'")],
)
def test_columns_that_are_not_gauges(table, message):
    with pytest.raises(fl.DataError, match=message):
        fl.fit_many(table)
