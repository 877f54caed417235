"""A finished simulation's tables."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arrays import Floats, whole_number
from .._base.errors import DataError, Flag
from .._base.wording import unknown
from . import measures
from .cautions import cautions
from .design import Design, Label, Scenario
from .measures import KEYS
from .parents.drawing import draw
from .parents.laws import family_name
from .parents.parts import marginal
from .tally import Results, Tally, decisions_in, outcomes_of

if TYPE_CHECKING:
    import pandas as pd

_ACCURACY = ["bias", "sd", "rmse", "bias_mcse", "sd_mcse", "rmse_mcse"]
RATES = ("negative", "zero", "positive", "correct")
_TABLE = [*KEYS, "target", "return_period", "truth", *_ACCURACY, "replicates", "failed"]


def _frame(rows: list[dict[str, Any]], columns: list[str] | None = None) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(rows, columns=None if rows else columns)


class Tables:
    """Users get its subclass, Study."""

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
            for label in self._design.estimators:
                keys = dict(zip(KEYS, (*scenario.labels, label), strict=True))
                yield keys, scenario, truths, tallies[label]

    def _decisions(
        self, scenario: Scenario, truths: dict[str, float], tally: Tally
    ) -> dict[str, dict[str, float]]:
        """By flood. 0.1.0 tallied none, but they follow from any estimates that it kept."""
        design, moments, least = self._design, tally.decisions, tally.least_losses
        if design.keep and not moments:
            floods = {t: tally.estimates()[t] for t in design.quantiles if t in tally.moments}
            moments = decisions_in(outcomes_of(design, scenario, floods, 1), 1)
            least = {target: design.losses_of(scenario, target).least for target in moments}
        rate = design.events_per_year
        return {t: measures.decisions(m, truths[t], least[t], rate) for t, m in moments.items()}

    @functools.cached_property
    def _rows(self) -> list[dict[str, Any]]:
        design, rows = self._design, []
        for keys, scenario, truths, tally in self._cells():
            decisions = self._decisions(scenario, truths, tally)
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
                rows.append(row | decisions.get(target, {}))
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
        and `median_bias` if estimates were kept. A flood also has its `exceedance_rate`, its
        `quantile_loss` and `relative_quantile_loss`, and the `excess_loss` beyond the true flood's.
        """
        return _frame(self._rows)

    @property
    def failures(self) -> pd.DataFrame:
        """Failed fits counted by cause, each cause with a replicate to pass to `sample`.

        `message` is that of the first exception, if a function raised one.
        """
        rows = [
            keys
            | {"cause": cause, "count": tally.counts[cause], "replicate": replicate}
            | {"message": tally.messages.get(cause, "")}
            for keys, _, _, tally in self._cells()
            for cause, replicate in sorted(tally.first_failures.items())
        ]
        return _frame(rows, [*KEYS, "cause", "count", "replicate", "message"])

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
            k = 0.0 if family_name(marginal(scenario.parent)) == "gumbel" else truths.get("k")
            correct = math.nan if k is None else list(hits.values())[int(np.sign(k))]
            row = dict(keys)
            for name in RATES:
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

    def sample(self, replicate: int, parent: Label | None = None, n: int | None = None) -> Floats:
        """One replicate's flows, before censoring.

        Parameters
        ----------
        replicate
            Its number, from 0.
        parent, n
            Which, if the study has several.

        Returns
        -------
        ndarray
            The flows, in time order.

        Raises
        ------
        DataError
            For an unknown replicate, parent or length.

        Examples
        --------
        >>> rivals = {"lmom": fl.Estimator("gev", "lmom"), "ml": fl.Estimator("gev", "ml")}
        >>> study = fl.simulate(fl.GEV(100, 30, -0.1), [30, 60], rivals, return_periods=100, seed=1)
        >>> study.sample(0, n=30)[:3].round()
        array([131., 129., 127.])
        """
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
        return cautions(self._design, self._results, self._rows)


def _one_of(value: Any, choices: list[Any], what: str) -> Any:
    if value is None and len(choices) == 1:
        return choices[0]
    if value not in choices:
        raise unknown(what, value, map(str, choices))
    return value


def rows_of(tables: Tables) -> list[dict[str, Any]]:
    """Those of `measures`, without the cost of pandas."""
    rows: list[dict[str, Any]] = tables._rows  # noqa: SLF001
    return rows
