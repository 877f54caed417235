"""Posteriors of one record under several families, compared and averaged."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats, floats, shaped
from .._base.errors import DataError, issue, issues_warnings
from .._base.wording import one_of
from .._intervals.methods import as_frame
from .._model.bayesian import location_of
from .._records.sampling import noun_of
from .._show.numbers import figure
from .._show.page import Page, Shown, Table
from . import questions
from .diagnosis import PosteriorFlag
from .inference import METHOD, Inference, asker, curve_of, data_of, flood_table, model_of

if TYPE_CHECKING:
    import pandas as pd

_SCORES = np.linspace(-4, 4, 81)  # of the probabilities at which each flood's quantile is found


def _likelihood_of(posterior: Inference) -> tuple[Any, ...]:
    """What the likelihood is of. Criteria compare only where this is the same."""
    seen = data_of(posterior).hiding(model_of(posterior).censor)
    zeros = PosteriorFlag.ZEROS_CENSORED in posterior.flags
    return seen.values.tolist(), list(seen.groups), zeros, model_of(posterior).river is None


def _flat_part(posterior: Inference) -> tuple[Any, ...]:
    """A flat prior's constant is arbitrary, and cancels only against one of the same kind."""
    model = model_of(posterior)
    flat = [name for name in model.family.parameters if name not in model.priors | model.fixed]
    located = location_of(model.family) in flat
    floods = {key: prior for key, prior in model.priors.items() if model.target(key)[1] is None}
    return located, len(flat), floods, model.family.logarithmic and (located or bool(floods))


def _require_comparable(members: dict[str, Inference], by: str) -> None:
    (name, first), *others = members.items()
    for other_name, other in others:
        if _likelihood_of(other) != _likelihood_of(first):
            raise DataError(
                f"{name} and {other_name} are not of the same flows, censored alike, so they "
                "cannot be compared; with zeros, give each the same Censor(below=...)"
            )
        if by == "evidence" and _flat_part(other) != _flat_part(first):
            raise DataError(
                f"the evidences of {name} and {other_name} cannot be compared, as their priors are "
                "flat in different things: give location and scale proper priors, or use by='waic'"
            )


class PosteriorAverage(Shown):
    """Several posteriors of one record with their weights, as `average_posteriors` returns them.

    Examples
    --------
    >>> both = [fl.posterior(fl.example("golok"), dist) for dist in ("gev", "glo")]
    >>> average = fl.average_posteriors(both)
    >>> round(average.return_level(100), -1)
    890.0
    """

    weights: dict[str, float]
    """Each posterior's share, by name."""
    warnings: list[str]
    """Those of each posterior, after its name."""

    def __init__(self, members: dict[str, Inference], by: str) -> None:
        _require_comparable(members, by)
        self._members, self._by = members, by
        scores = np.array(
            [p.log_evidence if by == "evidence" else -p.waic / 2 for p in members.values()]
        )
        shares = np.exp(scores - scores.max())
        self.weights = dict(zip(members, (shares / shares.sum()).tolist(), strict=True))
        self.warnings = [f"{name}: {text}" for name, p in members.items() for text in p.warnings]

    @functools.cached_property
    def table(self) -> pd.DataFrame:
        """A row for each posterior: waic, effective_parameters, log_evidence and weight."""
        import pandas as pd

        names = ("waic", "effective_parameters", "log_evidence")
        rows = [[getattr(p, name) for name in names] for p in self._members.values()]
        index = pd.Index(self._members, name="posterior")
        return pd.DataFrame(rows, index, names).assign(weight=list(self.weights.values()))

    def _weighted(self) -> list[tuple[float, Inference]]:
        return [(w, self._members[name]) for name, w in self.weights.items() if w > 1e-9]

    @property
    def _leader(self) -> Inference:
        return max(self._weighted(), key=lambda pair: pair[0])[1]

    def _chances(self, return_period: ArrayLike, rate: float) -> Floats:
        for posterior in self._members.values():
            frequency = data_of(posterior).frequency(rate)
            chances = questions.chances_by(frequency, return_period, model_of(posterior))
        return chances

    def _risks(self, flows: Floats, years: float) -> tuple[Floats, list[str]]:
        each = list(flows.reshape(-1, 1))
        found = [(w, questions.risks(asker(p), each, years)) for w, p in self._weighted()]
        total = sum(w * own.values[0] for w, own in found)
        return np.asarray(total), [text for w, own in found if w > 0.01 for text in own.warnings]

    def risk(self, flow: ArrayLike, years: float = 1) -> Any:
        """The mean over the posteriors of the chance that `flow` is exceeded in so many `years`.

        Parameters
        ----------
        flow
            In the units of the record: one number, or several.
        years
            How many years the risk is over.

        Returns
        -------
        float or ndarray
            A probability for each flow.

        Raises
        ------
        DataError
            For a flow that is not a number, or a number of years that is not positive.

        Examples
        --------
        >>> both = [fl.posterior(fl.example("golok"), dist) for dist in ("gev", "glo")]
        >>> average = fl.average_posteriors(both)
        >>> round(average.risk(900, years=50), 2)
        0.4
        """
        flows = floats(flow, "the flows")
        chances, found = self._risks(flows, questions.events_in(data_of(self._leader), years))
        issue(dict.fromkeys(found))
        return shaped(chances, flows)

    def predictive_level(self, return_period: ArrayLike, events_per_year: float = 1) -> Any:
        """The flow that is exceeded once in so many years, allowing for all doubt.

        Its chance of being exceeded, averaged over the posterior, is 1/`return_period`. It is the
        flood to build to.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        float or ndarray
            The floods, in the shape of `return_period`.

        Raises
        ------
        DataError
            For a return period of one year or less; for peaks, of less than the time between them.

        Examples
        --------
        >>> both = [fl.posterior(fl.example("golok"), dist) for dist in ("gev", "glo")]
        >>> average = fl.average_posteriors(both)
        >>> round(average.predictive_level(100), -1)
        960.0
        """
        from scipy.optimize import brentq

        chances = self._chances(return_period, events_per_year)
        own = [questions.predictive_floods(asker(p), chances) for _, p in self._weighted()]
        issue(dict.fromkeys(text for found in own for text in found.warnings))

        def between(chance: float, ends: Floats) -> float:
            def excess(flow: float) -> float:
                return float(self._risks(np.array(flow), 1)[0].item() / chance - 1)

            low, high = float(ends.min()), float(ends.max())
            if not math.isfinite(high - low):
                return math.nan
            if excess(low) <= 0 or excess(high) >= 0:  # they agree to their numerical error
                return low if excess(low) <= 0 else high
            return float(brentq(excess, low, high, xtol=1e-9 * abs(low) + 1e-300, rtol=1e-7))

        ends = np.array([found.values[0] for found in own]).T
        floods = shaped(np.array(list(map(between, chances.flat, ends))), chances)
        return data_of(self._leader).frequency(events_per_year).flows(return_period, floods)

    @issues_warnings
    def interval(
        self, return_period: ArrayLike, level: float = 0.9, *, events_per_year: float = 1
    ) -> pd.DataFrame:
        """The credible limits for floods, about their posterior medians.

        They allow for the choice among these families. `level` can be at most 0.999.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        level
            The chance that should lie between the two limits.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        DataFrame
            The columns are return_period, estimate, lower and upper.

        Raises
        ------
        DataError
            For an impossible return period or level.

        Examples
        --------
        >>> both = [fl.posterior(fl.example("golok"), dist) for dist in ("gev", "glo")]
        >>> average = fl.average_posteriors(both)
        >>> average.interval(100).round(-1)
           return_period  estimate  lower   upper
        0          100.0     890.0  740.0  1290.0
        """
        from scipy.special import ndtr

        periods = floats(return_period, "return periods").ravel()
        chances, wanted = self._chances(periods, events_per_year), questions.probabilities_of(level)
        if level > 0.999:
            raise DataError(f"an average's level can be at most 0.999, not {level:g}")
        members, grid = self._weighted(), ndtr(_SCORES).tolist()
        own = [questions.flood_quantiles(asker(p), chances, grid).values[0] for _, p in members]
        columns = np.empty((3, len(periods)))
        for i, curves in enumerate(np.maximum.accumulate(np.stack(own, axis=1), axis=-1)):
            flows = np.unique(curves)
            shares = [
                w * ndtr(np.interp(flows, q, _SCORES))
                for (w, _), q in zip(members, curves, strict=True)
            ]
            columns[:, i] = np.interp(wanted, np.sum(shares, axis=0), flows)
        frame = as_frame({"return_period": periods}, list(columns), METHOD, float(level), [])
        return (
            data_of(self._leader).frequency(events_per_year).complete(frame, curve_of(self._leader))
        )

    def return_level(self, return_period: ArrayLike, events_per_year: float = 1) -> Any:
        """The posterior median of the flood of each return period.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.

        Returns
        -------
        float or ndarray
            The floods, in the shape of `return_period`.

        Raises
        ------
        DataError
            For a return period of one year or less; for peaks, of less than the time between them.

        Examples
        --------
        >>> both = [fl.posterior(fl.example("golok"), dist) for dist in ("gev", "glo")]
        >>> average = fl.average_posteriors(both)
        >>> round(average.return_level(100), -1)
        890.0
        """
        medians = self.interval(return_period, events_per_year=events_per_year)["estimate"]
        return shaped(medians.to_numpy(), floats(return_period, "return periods"))

    def _page(self) -> Page:
        rows = [
            [
                name,
                f"{p.waic:.1f}",
                f"{self.weights[name]:.3f}",
                figure(flood_table(p, 100, 0.9, 1)["predictive"].item()),
            ]
            for name, p in self._members.items()
        ]
        table = Table(
            ["posterior", "WAIC", "weight", f"predictive 100-year {noun_of(self._leader.record)}"],
            rows,
        )
        return Page(f"{len(rows)} posteriors, weighted by {self._by}", ["", table], self.warnings)


def average_posteriors(
    posteriors: Iterable[Inference] | Mapping[str, Inference], by: str = "waic"
) -> PosteriorAverage:
    """Compare several families' posteriors of one record, and average their floods.

    Parameters
    ----------
    posteriors
        In a list, or by name.
    by
        With "waic" each weight is proportional to exp(-WAIC/2). With "evidence" it is the posterior
        probability of the family, if all were equally likely before; the priors must then be
        proper, or flat in the same things.

    Returns
    -------
    PosteriorAverage
        The weights, and the averaged floods.

    Raises
    ------
    DataError
        If the posteriors are not of one record, or their evidence cannot be compared.

    Examples
    --------
    >>> both = [fl.posterior(fl.example("golok"), dist) for dist in ("gev", "glo")]
    >>> average = fl.average_posteriors(both)
    >>> round(average.predictive_level(100), -1)
    960.0
    """
    if isinstance(posteriors, Mapping):
        members = {str(name): posterior for name, posterior in posteriors.items()}
        given = list(members.values())
    else:
        given = list(posteriors) if isinstance(posteriors, Iterable) else []
        members = {getattr(posterior, "family", ""): posterior for posterior in given}
    if not given or not all(isinstance(posterior, Inference) for posterior in given):
        raise DataError(
            "give a list of results of floodlab.posterior, or a mapping of them by name"
        )
    if len(members) < len(given):
        raise DataError("two posteriors have the same family: name them in a mapping")
    return PosteriorAverage(members, one_of(by, "criterion", ("waic", "evidence")))
