"""A finished simulation, and its tables."""

from __future__ import annotations

import collections
import functools
import math
import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arrays import Floats, whole_number
from .._base.errors import DataError, Flag, Status
from .._base.wording import listing, unknown
from .._model.estimator import Estimator, caveats
from . import measures, storage
from .design import Design, Label, Scenario
from .measures import KEYS
from .parents import draw, marginal
from .tally import Results, Tally

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_ACCURACY = ["bias", "sd", "rmse", "bias_mcse", "sd_mcse", "rmse_mcse"]
_RATES = ("negative", "zero", "positive", "correct")
_TABLE = [*KEYS, "target", "return_period", "truth", *_ACCURACY, "replicates", "failed"]


def _frame(rows: list[dict[str, Any]], columns: list[str] | None = None) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(rows, columns=None if rows else columns)


class Study:
    """The results of `simulate`.

    Every measure is over the replicates that an estimator fitted, so read it with `failed`. A
    column that ends in `_mcse` is the Monte Carlo standard error of the one so named.
    """

    version: str
    """The version of floodlab that ran it."""

    def __init__(self, design: Design, results: Results, version: str) -> None:
        self._design, self._results, self.version = design, results, version

    @property
    def seed(self) -> int:
        """The seed that gives these results again."""
        return self._design.seed

    def _cells(self) -> Iterator[tuple[dict[str, Any], Scenario, dict[str, float], Tally]]:
        cells = self._design.scenarios, self._results.truths, self._results.tallies
        for scenario, truths, tallies in zip(*cells, strict=True):
            for label, tally in tallies.items():
                keys = dict(zip(KEYS, (*scenario.labels, label), strict=True))
                yield keys, scenario, truths, tally

    @functools.cached_property
    def _rows(self) -> list[dict[str, Any]]:
        design, rows = self._design, []
        for keys, _, truths, tally in self._cells():
            for target, moments in tally.moments.items():
                truth, quantile = truths[target], design.quantiles.get(target)
                failed = design.replicates - int(moments.sums[0][0])
                row = keys | {
                    "target": target,
                    "return_period": quantile.return_period if quantile else math.nan,
                    "truth": truth,
                    **measures.accuracy(moments, truth),
                    "replicates": design.replicates,
                    "failed": failed,
                    **measures.rate("failure_rate", failed, design.replicates),
                }
                if target in tally.paired:
                    row |= measures.efficiency(tally.paired[target], truth)
                if design.keep:
                    row |= measures.median(tally.estimates()[target], truth)
                rows.append(row)
        return rows

    @functools.cached_property
    def table(self) -> pd.DataFrame:
        """Bias, SD and RMSE, in a row for each parent, n, censor, estimator and target."""
        return _frame(self._rows)[_TABLE]

    @functools.cached_property
    def measures(self) -> pd.DataFrame:
        """The rows of `table` with every measure.

        It adds `relative_bias`, `relative_sd` and `relative_rmse` (over the truth), `variance`,
        `failure_rate`, `effective_replicates`, `efficiency` if there is a reference, and `median`
        and `median_bias` if estimates were kept.
        """
        return _frame(self._rows)

    @property
    def failures(self) -> pd.DataFrame:
        """Failed fits counted by cause, each cause with a replicate to pass to `sample`."""
        rows = [
            keys | {"cause": cause, "count": tally.counts[cause], "replicate": replicate}
            for keys, _, _, tally in self._cells()
            for cause, replicate in sorted(tally.first_failures.items())
        ]
        return _frame(rows, [*KEYS, "cause", "count", "replicate"])

    @property
    def flags(self) -> pd.DataFrame:
        """How many fits raised each Flag."""
        names = [str(flag.name).lower() for flag in Flag]
        return _frame(
            [keys | {n: tally.counts[n] for n in names} for keys, _, _, tally in self._cells()]
        )

    @property
    def covariances(self) -> pd.DataFrame:
        """The covariance and correlation of each two targets. Needs `covariances=True`."""
        if not self._design.covariances:
            raise DataError("this study has no covariances: simulate with covariances=True")
        rows = [
            keys | {"target": a, "other": b} | measures.covariance(moments)
            for keys, _, _, tally in self._cells()
            for (a, b), moments in tally.crossed.items()
        ]
        return _frame(rows, [*KEYS, "target", "other"])

    @property
    def identification(self) -> pd.DataFrame:
        """The shares of fits with k < 0 (EV2), k = 0 (EV1) and k > 0 (EV3).

        `correct` is the share with the parent's sign; NaN if the parent has no k and is not Gumbel.
        """
        rows = []
        for keys, scenario, truths, tally in self._cells():
            if "k=0" not in tally.counts:
                continue
            hits = {
                name: tally.counts[key]
                for name, key in (("zero", "k=0"), ("positive", "k>0"), ("negative", "k<0"))
            }
            k = 0.0 if marginal(scenario.parent).name == "gumbel" else truths.get("k")
            correct = math.nan if k is None else list(hits.values())[int(np.sign(k))]
            row = dict(keys)
            for name in _RATES:
                row |= measures.rate(name, hits.get(name, correct), sum(hits.values()))
            total = self._design.replicates
            rows.append(row | {"replicates": total, "failed": total - sum(hits.values())})
        return _frame(rows, KEYS)

    @property
    def estimates(self) -> pd.DataFrame:
        """Every replicate's status and estimates, a column a target. Needs `keep=True`."""
        import pandas as pd

        if not self._design.keep:
            raise DataError("this study has no estimates: simulate with keep=True")
        count = self._design.replicates
        labels, kept = zip(*((keys, t.estimates()) for keys, _, _, t in self._cells()), strict=True)
        absent = np.full(count, math.nan)
        columns = {"replicate": np.tile(np.arange(count), len(kept))} | {
            name: np.concatenate([part.get(name, absent) for part in kept])
            for name in dict.fromkeys(name for part in kept for name in part)
        }
        rows = pd.DataFrame(labels).take(np.repeat(np.arange(len(kept)), count))
        return pd.concat([rows.reset_index(drop=True), pd.DataFrame(columns, copy=False)], axis=1)

    def rankings(self, measure: str = "relative_rmse") -> pd.DataFrame:
        """The estimators ranked by the worst (minimax) and average size of a measure over parents.

        An estimator that lacks the measure for some parent is not ranked. The parents share their
        random numbers, so `average_mcse` is the mean of their errors, an upper bound.
        """
        rankable = [
            f"{kind}{name}" for kind in ("", "relative_") for name in ("bias", "sd", "rmse")
        ]
        if measure not in rankable:
            raise unknown("measure", measure, rankable)
        keys, rows = ["n", "censor", "target", "estimator"], []
        for labels, group in self.measures.groupby(keys, sort=False):
            sizes, errors = group[measure].abs().to_numpy(), group[f"{measure}_mcse"].to_numpy()
            if len(group) < len(self._design.parents):
                sizes = sizes * math.nan
            worst = int(sizes.argmax())
            row = dict(zip(keys, labels, strict=True))
            row.update(worst=sizes[worst], worst_mcse=errors[worst])
            row.update(worst_parent=group["parent"].iloc[worst], average=sizes.mean())
            rows.append(row | {"average_mcse": errors.mean(), "failed": group["failed"].sum()})
        frame = _frame(rows)
        ranks = frame.groupby(keys[:3], sort=False)[["worst", "average"]].rank(method="min")
        return frame.assign(minimax_rank=ranks["worst"], average_rank=ranks["average"])

    def sample(self, replicate: int, parent: Label | None = None, n: int | None = None) -> Floats:
        """One replicate's flows, before censoring. Name the parent and n if there are several."""
        design = self._design
        index = whole_number(replicate, "replicate", 0, design.replicates - 1)
        source = design.parents[_one_of(parent, list(design.parents), "parent")]
        values: Floats = draw(
            source, _one_of(n, design.n, "n"), design.seed, range(index, index + 1), 1
        )[0]
        return values

    @property
    def warnings(self) -> list[str]:
        """What to know before trusting the tables."""
        design, found = self._design, []
        for label, estimator in design.estimators.items():
            tallies = [by_label[label] for by_label in self._results.tallies]
            found += [f"{label} {text}" for text in _shortfalls(tallies, design.replicates)]
            if isinstance(estimator, Estimator):
                found += [f"{label}: {text}" for text in caveats(estimator)]
        dominated = [
            f"{r['estimator']} for {r['target']} "
            f"(parent {r['parent']}, n {r['n']}, censor {r['censor']})"
            for r in self._rows
            if r["effective_replicates"] < min(50, (r["replicates"] - r["failed"]) / 30)
            or (r["failed"] < r["replicates"] and not math.isfinite(r["rmse"]))
        ]
        if dominated:
            found.append(
                "a few replicates dominate the RMSE, so neither it nor its standard error is "
                f"reliable (compare medians, with keep=True): {listing(dominated, 3)}"
            )
        if len(self._results.cpu_levels) > 1:
            levels = " and ".join(sorted(self._results.cpu_levels))
            found.append(f"the work ran on {levels}, so a rerun will agree only to rounding")
        return found

    def plot(
        self, measure: str = "rmse", against: str = "n", ax: Axes | None = None, **only: Any
    ) -> Axes:
        """Draw a measure against a design variable, with bars of two standard errors.

        The measure is a column of `measures`, `covariances` or `identification`. `against` is
        parent, n, censor, estimator, target or return_period. `only` picks rows, as in
        `target="T100"`. What still varies gets a line each.
        """
        from .plots import plot_measure

        if measure in ("covariance", "correlation"):
            frame = self.covariances
        else:
            frame = self.identification if measure in _RATES else self.measures
        return plot_measure(frame, measure, against, ax, only)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the design, seed, version and results as JSON."""
        storage.write(path, storage.Stored(self._design, self._results, self.version))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Study:
        """Read what `save` wrote, or the checkpoint of a finished run."""
        stored = storage.read(path)
        if not stored.finished:
            raise DataError(
                f"{path} is an unfinished checkpoint: pass it to simulate as checkpoint="
            )
        return cls(stored.design, stored.results, stored.version)

    def __repr__(self) -> str:
        design = self._design
        return (
            f"<Study: {len(design.scenarios)} scenarios, {len(design.estimators)} estimators, "
            f"{design.replicates} replicates, seed {design.seed}>"
        )


def _shortfalls(tallies: list[Tally], replicates: int) -> Iterator[str]:
    """The samples on which one estimator's measures do not rest, or rest on a stand-in."""
    counts = sum((tally.counts for tally in tallies), collections.Counter())
    total = replicates * len(tallies)
    causes = {str(s): counts[str(s)] for s in Status if s and counts[str(s)]}
    if causes:
        counted = ", ".join(f"{cause} {count}" for cause, count in causes.items())
        yield (
            f"failed on {sum(causes.values())} of {total} samples ({counted}); "
            "its measures leave them out"
        )
    if counts["fallback"]:
        yield f"fell back on a simpler fit in {counts['fallback']} of {total} samples"
    undefined: collections.Counter[str] = collections.Counter()
    for tally in tallies:
        fitted = replicates - sum(tally.counts[cause] for cause in causes)
        undefined.update({t: fitted - int(m.sums[0][0]) for t, m in tally.moments.items()})
    for target, count in (+undefined).items():
        yield f"gave NaN for {target} in {count} fitted samples, which count as failed for it"


def _one_of(value: Any, choices: list[Any], what: str) -> Any:
    if value is None and len(choices) == 1:
        return choices[0]
    if value not in choices:
        raise unknown(what, value, map(str, choices))
    return value
