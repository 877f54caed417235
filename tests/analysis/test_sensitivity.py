import math

import numpy as np
import pytest
from analysed_records import CLEAN, DRY, HISTORIC, KINDS, SHORT
from matplotlib.figure import Figure

import floodlab as fl

pytestmark = pytest.mark.any_cpu


def estimates(*arguments, **options):
    return fl.sensitivity(*arguments, **options).table.set_index(["change", "amount"])["estimate"]


def flood(*arguments, **options):
    return pytest.approx(fl.fit(*arguments, **options).return_level(100), rel=1e-7)


@pytest.mark.parametrize("kind", KINDS)
def test_every_change_has_an_estimate_or_a_cause(kind):
    result = fl.sensitivity(KINDS[kind])
    table = result.table
    assert len(table) == 14
    assert table["estimate"].isna().equals(table["cause"] != "")
    assert result.estimate == table["estimate"][0] == fl.fit(KINDS[kind]).return_level(100)
    np.testing.assert_allclose(table["shift"][:4], table["estimate"][:4] / result.estimate - 1)
    assert result.summary in repr(result)
    assert "<table" in result._repr_html_()
    ax = Figure().subplots()
    assert result.plot(ax) is ax
    drawn = np.concatenate([line.get_ydata() for line in ax.lines[2:]])
    np.testing.assert_array_equal(drawn, table["estimate"])


@pytest.mark.parametrize(
    ("dist", "method", "stand_in"),
    [("gev", "lmom", "censored_lmom"), ("gev", "ml", "ml"), ("gumbel", "mom", "ml")],
)
@pytest.mark.parametrize("flows", [CLEAN.flow, CLEAN.flow.round(-1)], ids=["distinct", "tied"])
def test_rows_are_the_fits_of_the_altered_record(flows, dist, method, stand_in):
    found = estimates(flows, dist, method)
    for count in range(4):
        assert found["drop largest", count] == flood(np.sort(flows)[: 40 - count], dist, method)
        censor = fl.Censor(largest=count)
        assert found["censor largest", count] == flood(flows, dist, stand_in, censor)
    for share in (0, 0.1, 0.2, 0.3, 0.4, 0.5):
        censor = fl.Censor(lower_fraction=share)
        assert found["censor lowest", share] == flood(flows, dist, stand_in, censor)


def test_a_historic_flood_leaves_a_missing_year_and_the_quiet_years_stay():
    found, record = estimates(HISTORIC), HISTORIC
    missing = [*record.perception, (1890, 1890, 0, math.inf)]
    peaks = (a[1:] for a in (record.lower, record.upper, record.years, record.historic))
    assert found["drop largest", 1] == flood(fl.Record.from_intervals(*peaks, missing))
    second = record.flow[1:].max()
    assert found["censor largest", 1] == flood(record, censor=fl.Censor(above=second))
    ninth = np.sort(CLEAN.flow)[8]
    assert found["censor lowest", 0.2] == flood(record, censor=fl.Censor(below=ninth))


def test_the_fits_own_censor_and_fixed_parameters_stay():
    smallest = DRY.flow[DRY.flow > 0].min()
    estimator = fl.Estimator("lp3", "ml", fl.Censor(below=smallest), {"skew": 0.2})
    found = estimates(DRY, estimator)
    assert found["drop largest", 2] == flood(np.sort(DRY.flow)[:-2], estimator)
    assert found["censor lowest", 0.1] == flood(DRY, estimator)
    assert found["censor lowest", 0.5] == flood(
        DRY, estimator.replace(censor=fl.Censor(lower_fraction=0.5))
    )
    by_rank = estimates(CLEAN, censor=fl.Censor(smallest=5))
    assert by_rank["censor largest", 1] == flood(CLEAN, censor=fl.Censor(smallest=5, largest=1))


def test_a_refit_names_floods_by_their_own_years():
    record = fl.example("golok")
    table = fl.sensitivity(record, "lp3", "mom").table
    assert f"(728.31 of {record.years[record.flow.argsort()[-2]]})" in table["warnings"][1]
    assert list(table["method"].unique()) == ["mom", "ema"]


def test_too_little_left_is_a_cause():
    result = fl.sensitivity(SHORT, largest=8, lower_fractions=[])
    causes = result.table.set_index(["change", "amount"])["cause"]
    assert "too few" in causes["drop largest", 5]
    assert "only 7 floods" in causes["censor largest", 8]
    assert "no fit" in [text.get_text() for text in result.plot(Figure().subplots()).texts]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"data": DRY, "dist": "lp3"}, "needs positive flows"),
        ({"largest": -1}, "largest"),
        ({"lower_fractions": [20]}, "between 0 and 1"),
        ({"largest": 0, "lower_fractions": ()}, "nothing would change"),
        ({"return_period": 0.5}, "must exceed 1"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(fl.DataError, match=message):
        fl.sensitivity(**{"data": CLEAN} | arguments)
