"""What every method in the registry must do, unless its entry declares otherwise."""

import pickle
from typing import NamedTuple

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import floodlab as fl
from floodlab._native.registry import FAMILIES, Censoring, Family, Method

PERIODS = [2, 10, 100]
CENSORS = {
    Censoring.NONE: [],
    Censoring.UPPER: [fl.Censor(largest=2)],
    Censoring.TAILS: [fl.Censor(lower_fraction=0.2), fl.Censor(smallest=3, upper_fraction=0.1)],
}
CENSORS[Censoring.ANY] = CENSORS[Censoring.TAILS]


class Case(NamedTuple):
    family: Family
    method: Method
    estimator: fl.Estimator
    parent: fl.Distribution

    def samples(self, count=40, n=60):
        return self.parent.rvs((count, n), seed=7)

    def levels(self, samples):
        return fl.fit_many(samples, self.estimator).return_level(PERIODS)


CASES = [
    Case(f, m, fl.Estimator(f.name, m.name, censor), fl.distribution(f.name, *f.example))
    for f in FAMILIES.values()
    for m in f.methods.values()
    for censor in (None, *CENSORS[m.censoring])
]


def over(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: str(case.estimator))


def assert_same_fits(a, b, rows=slice(None)):
    assert_array_equal(a.status, b.status[rows])
    assert_array_equal(a.flags, b.flags[rows])
    for name, values in a.params.items():
        assert_array_equal(values, b.params[name][rows])


@over(CASES)
def test_recovers_the_parent_from_a_long_record_if_consistent(case):
    n = 20_000
    perfect = case.parent.ppf((np.arange(n) + 0.5) / n)
    fit = fl.fit(perfect, case.estimator)
    error = np.abs(fit.return_level(PERIODS) / case.parent.return_level(PERIODS) - 1).max()
    assert (error < 0.005) == case.method.consistent
    assert case.method.consistent or case.method.caveat in fit.warnings


@over(CASES)
def test_a_result_depends_on_its_own_series_alone(case):
    rng = np.random.default_rng(1)
    samples = case.samples()
    for row, length in zip(samples, rng.integers(8, 61, len(samples)), strict=True):
        row[length:] = np.nan
    whole = fl.fit_many(samples, case.estimator)
    assert whole.ok.sum() >= 5

    order = rng.permutation(len(samples))[:29]
    assert_same_fits(
        fl.fit_many(rng.permuted(samples[order], axis=1), case.estimator), whole, order
    )
    for row in np.flatnonzero(whole.ok)[:5]:
        alone = fl.fit(samples[row][~np.isnan(samples[row])], case.estimator)
        assert alone.params == {name: values[row] for name, values in whole.params.items()}


@over(CASES)
def test_both_layouts_agree(case):
    """One value more than a lane holds moves a series to the other layout, but not its fit."""
    n = 2048
    short, long = (case.parent.ppf((np.arange(m) + 0.5) / m) for m in (n, n + 1))
    assert_allclose(case.levels(long), case.levels(short), rtol=3e-3)


@over(CASES)
def test_scale_equivariance_is_as_declared(case):
    samples = case.samples()
    expected = case.levels(samples)
    for factor in (3e-7, 7e8):
        scaled = case.levels(samples * factor) / factor
        same = np.allclose(scaled, expected, rtol=1e-7, atol=0, equal_nan=True)
        assert same == case.method.scale_equivariant


@over([case for case in CASES if not case.family.logarithmic and case.method.location_equivariant])
def test_location_equivariance(case):
    samples = case.samples()
    assert_allclose(case.levels(samples + 500) - 500, case.levels(samples), rtol=1e-7)


@pytest.mark.parametrize(
    ("family", "method"),
    [
        (f.name, m)
        for f in FAMILIES.values()
        for m in f.methods.values()
        if not m.location_equivariant
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_a_declared_dependence_on_the_datum_is_real(family, method):
    case = [case for case in CASES if (case.family.name, case.method) == (family, method)][-1]
    samples = case.samples()
    assert np.nanmax(np.abs((case.levels(samples + 50) - 50) / case.levels(samples) - 1)) > 1e-4


@over(CASES)
def test_a_bad_series_costs_only_itself(case):
    samples = case.samples(16)
    clean = fl.fit_many(samples, case.estimator)
    samples[0] = np.nan
    samples[1, 1:] = np.nan
    samples[2] = 5.0
    samples[3, 7] = np.inf
    samples[4, 7] = -np.inf
    fits = fl.fit_many(samples, case.estimator)
    expected = ["no_data", "too_few_values", "constant", "infinite_value", "infinite_value"]
    assert [str(fl.Status(code)) for code in fits.status[:5]] == expected
    assert np.isnan(fits.return_level(100)[:5]).all()
    assert_array_equal(fits.return_level(100)[5:], clean.return_level(100)[5:])


@over(CASES)
def test_awkward_series_never_give_ok_without_numbers(case):
    rng = np.random.default_rng(2)
    base = case.samples(8, 20)
    spikes = np.where(np.arange(20) == 0, rng.uniform(1, 1e9, (8, 1)), 1.0)
    awkward = [
        base * 1e-310,
        base * 1e300,
        base + 1e15,
        np.round(base / 200) + 1,
        spikes,
        1 / spikes,
    ]
    fits = fl.fit_many(np.concatenate([*awkward, rng.lognormal(0, 30, (8, 20))]), case.estimator)
    for values in fits.params.values():
        assert_array_equal(np.isfinite(values), fits.ok)
    assert np.isfinite(fits.return_level(100)[fits.ok]).all()
    if fits.cov is not None:
        assert np.isfinite(fits.cov[fits.ok & (fits.flags & fl.Flag.IRREGULAR == 0)]).all()


@over([case for case in CASES if case.method.fixable])
def test_fixed_parameters_are_kept_and_the_rest_recovered(case):
    n = 5000
    perfect = case.parent.ppf((np.arange(n) + 0.5) / n)
    for name in case.method.fixable:
        fit = fl.fit(perfect, case.estimator.replace(fixed={name: case.parent.params[name]}))
        assert fit.params[name] == case.parent.params[name]
        if case.method.consistent:
            assert_allclose(fit.return_level(PERIODS), case.parent.return_level(PERIODS), rtol=0.01)


@over([case for case in CASES if case.method.likelihood])
def test_reported_likelihood_is_that_of_the_fit(case):

    samples = case.samples()
    fits = fl.fit_many(samples, case.estimator)
    fit = fl.fit(samples[fits.ok][0], case.estimator)
    known = fit._data.hiding(case.estimator.censor or fl.Censor())
    assert fit.loglik == pytest.approx(known.log_likelihood(fit.dist), rel=1e-11)
    assert np.all(np.linalg.eigvalsh(fit.cov) >= 0)


@over([case for case in CASES if case.method.censoring == Censoring.NONE])
def test_censored_data_are_refused_by_methods_that_cannot_use_them(case):
    x = np.sort(case.samples(1)[0])
    record = fl.Record.from_intervals(x, np.append(x[:-1], np.inf))
    with pytest.raises(fl.DataError, match="cannot use censored"):
        fl.fit(record, case.estimator)
    with pytest.raises(fl.DataError, match="cannot use censored"):
        case.estimator.replace(censor=fl.Censor(largest=1))


@over([case for case in CASES if case.family.logarithmic and not case.estimator.censor])
def test_logarithmic_families_name_the_year_of_a_zero(case):
    x = case.samples(1)[0]
    x[3] = 0
    remedy = "Bulletin 17C" if case.family.name == "lp3" else "Censor"
    with pytest.raises(fl.DataError, match=f"positive.*1953.*{remedy}"):
        fl.fit(fl.Record(x, np.arange(1950, 2010)), case.estimator)


@over(CASES)
def test_estimators_are_values(case):
    copy = pickle.loads(pickle.dumps(case.estimator))
    assert (copy, hash(copy)) == (case.estimator, hash(case.estimator))
    assert eval(repr(copy), vars(fl)) == copy
    assert case.method.summary
    assert case.method.source
