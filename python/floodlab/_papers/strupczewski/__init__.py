"""Strupczewski, Kochanek and Singh (2007): log-Gumbel floods without the largest of them."""

import statistics
from typing import Any

import numpy as np

from ... import Censor, Estimator, LogGumbel
from ..._base.arrays import Floats
from ..cells import Cell, Printed, agrees, judge, published
from ..estimates import Estimate, Run, indexed, measured
from ..outcome import Outcome
from .figures import Measures, charts
from .thresholds import Response, nodes, summarise

TITLE = "Strupczewski, Kochanek and Singh (2007): log-Gumbel without the largest flood"
ACROSS = ("variant", "statistic")
_REPLICATES = 20_000
_SIZES = [20, 30, 50, 70, 100, 1000, 10_000]
_PARENTS = {cv: LogGumbel.from_moments(10, cv) for cv in (0.3, 0.6, 0.8, 1, 1.5, 2)}
_METHODS = {"PWM": "lmom", "MOM": "mom", "ML": "ml"}
_TABLES = {"1": ("PWM", 0.99), "2": ("MOM", 0.99), "3": ("ML", 0.99), "4": ("PWM", 0.8)}
_NO_F_T = "The scale was computed without its factor F_T"
_DISCARDED = "The scale was computed without F_T, and samples with alpha of 1/2 or more discarded"
_DIVISOR = "The variance had the divisor m - 1, unlike that of variants A to C"
_TUNED_ON_SLIP = "Tuned on the faulty estimator, which at this F_T gives the published measures"
_BY_OWN_TABLES = "It follows from the paper's Tables 1 to 3, two of which carry slips"


def _estimator(method: str, f_t: float | None, **options: Any) -> Estimator:
    """Of the complete sample if `f_t` is None."""
    if f_t is None:
        return Estimator("loggumbel", _METHODS[method], **options)
    return Estimator(
        "loggumbel", f"truncated_{_METHODS[method]}", Censor(largest=1), f_t=f_t, **options
    )


class _Point:
    """One study, at one CV and n, of every estimator that the tables need there."""

    def __init__(self, run: Run, cv: float, n: int, printed: list[Printed]) -> None:
        self._n, self._printed = n, printed
        self._tuned = {(p.table, p["variant"]): p for p in printed if p["statistic"] == "F_T"}
        wanted = [_estimator(method, f_t) for method in _METHODS for f_t in nodes(n)]
        wanted += [_estimator(p["estimator"], self._f_t(p)) for p in printed]
        wanted += [_estimator("MOM", f_t, ddof=1) for f_t in (None, 1)]
        self._labels = {estimator: i for i, estimator in enumerate(dict.fromkeys(wanted))}
        study = run.simulate(
            {cv: _PARENTS[cv]},
            [n],
            {label: estimator for estimator, label in self._labels.items()},
            _REPLICATES,
            probabilities=[0.99, 0.8],
            keep=True,
        )
        self._rows = indexed(study.measures, "estimator", "target")
        estimates = study.estimates
        self._kept = {
            target: estimates[target].to_numpy().reshape(len(self._labels), -1)
            for target in ("alpha", "F0.99", "F0.8")
        }

    def _f_t(self, p: Printed) -> float | None:
        fixed = {"CS": None, "C": 1 - 1 / self._n, "D": 1.0}
        variant = p["variant"]
        return fixed[variant] if variant in fixed else self._tuned[p.table, variant].value

    def _ratios(self, table: str, f_t: float | None, **options: Any) -> Floats:
        method, probability = _TABLES[table]
        label, target = self._labels[_estimator(method, f_t, **options)], f"F{probability}"
        ratios: Floats = self._kept[target][label] / self._rows[label, target]["truth"]
        return ratios

    def _ours(self, p: Printed) -> Estimate:
        method, probability = _TABLES[p.table]
        row = self._rows[self._labels[_estimator(method, self._f_t(p))], f"F{probability}"]
        return measured(row, "relative_" + p["statistic"].removesuffix("_pct"), 100)

    def _slips(self, p: Printed) -> dict[str, Estimate]:
        method, f_t = p["estimator"], self._f_t(p)
        if method == "MOM" and p["variant"] in ("CS", "D"):
            reason, ratios = _DIVISOR, self._ratios(p.table, f_t, ddof=1)
        elif method == "ML" or f_t is None:
            return {}
        elif method == "PWM":
            reason, ratios = _NO_F_T, self._ratios(p.table, f_t) / f_t
        else:
            kept = self._kept["alpha"][self._labels[_estimator(method, f_t)]] < 0.5
            reason, ratios = _DISCARDED, np.where(kept, self._ratios(p.table, f_t) / f_t, np.nan)
        return {reason: summarise(ratios)[p["statistic"]]}

    def table(self, table: str) -> tuple[list[Cell], dict[str, dict[str, Estimate]]]:
        """The cells, with A and B at the published F_T; and our measures, at our own."""
        response = Response(self._n, [self._ratios(table, f_t) for f_t in nodes(self._n)])
        optima = response.optima()
        own = {v: response.at(f_t.value) | {"F_T": f_t} for v, f_t in optima.items()}
        tuned = {v: self._tuned[table, v] for v in optima}
        margins = {v: response.margins(p.value, p.half_unit) for v, p in tuned.items()}
        slipped = dict.fromkeys(tuned, True)
        cells = []
        for p in self._printed:
            if p.table != table or p["statistic"] == "F_T":
                continue
            variant, statistic = p["variant"], p["statistic"]
            margin = margins[variant][statistic] if variant in tuned else 0
            ours = self._ours(p)._replace(margin=margin)
            slips = {text: slip._replace(margin=margin) for text, slip in self._slips(p).items()}
            cells.append(judge(f"Table {table}", p, ours, _REPLICATES, slips))
            if variant in tuned:
                slipped[variant] &= any(agrees(p, slip, _REPLICATES) for slip in slips.values())
            else:
                own.setdefault(variant, {})[statistic] = ours
        cells += [
            judge(f"Table {table}, F_T", p, optima[v], _REPLICATES, {_TUNED_ON_SLIP: slipped[v]})
            for v, p in tuned.items()
        ]
        return sorted(cells, key=lambda cell: self._printed.index(cell.printed)), own


def _populations() -> list[Cell]:
    cells = []
    for p in published("strupczewski_populations"):
        parent = _PARENTS[p["cv"]]
        value = 2**parent.alpha - 1 if p["statistic"] == "tau" else parent.ppf(_TABLES[p.table][1])
        cells.append(judge("Tables 1 to 4, populations", p, Estimate(float(value))))
    return cells


def _ranks(measures: Measures, statistic: str) -> dict[tuple[str, str], int]:
    """Of the methods within each variant, by their mean over CV < 1 and n <= 100."""
    ranks: dict[tuple[str, str], int] = {}
    for variant in ("CS", "A", "C", "D", *(["B"] if statistic == "rmse_pct" else [])):
        means = {
            _TABLES[table][0]: statistics.fmean(
                abs(by_variant[variant][statistic].value)
                for (t, cv, n), by_variant in measures.items()
                if t == table and cv < 1 and n <= 100
            )
            for table in "123"
        }
        ranks |= {(m, variant): 1 + sorted(means.values()).index(x) for m, x in means.items()}
    return ranks | {(m, "sum"): sum(r for k, r in ranks.items() if k[0] == m) for m in _METHODS}


def _ranking(ours: Measures, theirs: Measures) -> list[Cell]:
    criteria = {"rmse": "rmse_pct", "abs_bias": "bias_pct"}
    ranks = {c: (_ranks(ours, s), _ranks(theirs, s)) for c, s in criteria.items()}
    cells = []
    for p in published("strupczewski_ranks"):
        correct, own = (Estimate(r[p["estimator"], p["variant"]]) for r in ranks[p["criterion"]])
        cells.append(judge("Table 5", p, correct, reasons={_BY_OWN_TABLES: own}))
    return cells


def _gains(ours: Measures, table: str) -> str:
    rmse = [
        {variant: measures["rmse_pct"].value for variant, measures in by_variant.items()}
        for (t, _, n), by_variant in ours.items()
        if t == table and n <= 100
    ]
    ratios = [r["A"] / r["CS"] for r in rmse]
    return (
        f"{_TABLES[table][0]}, correctly tuned, for n up to 100: variant B beats the complete "
        f"sample in {sum(r['B'] < r['CS'] for r in rmse)} of {len(rmse)} designs, and variant A "
        f"has {min(ratios):.2f} to {max(ratios):.2f} times the complete sample's RMSE."
    )


def reproduce(run: Run) -> Outcome:
    printed = published("strupczewski_measures")
    cells: list[Cell] = []
    ours: Measures = {}
    for cv in _PARENTS:
        for n in run.sizes(_SIZES):
            here = [p for p in printed if (p["cv"], p["n"]) == (cv, n)]
            point = _Point(run, cv, n, here)
            for table in sorted({p.table for p in here}):
                judged, ours[table, cv, n] = point.table(table)
                cells += judged
    theirs: Measures = {}
    for p in printed:
        by_variant = theirs.setdefault((p.table, p["cv"], p["n"]), {})
        by_variant.setdefault(p["variant"], {})[p["statistic"]] = Estimate(p.value)
    return Outcome(
        cells + _populations() + _ranking(ours, theirs),
        [_gains(ours, table) for table in "123"],
        charts(ours, theirs),
    )
