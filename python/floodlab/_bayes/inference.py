"""One record's posterior."""

from __future__ import annotations

import dataclasses
import functools
import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import as_seed, floats, shaped, whole_number
from .._base.errors import Status, issue, issues_warnings
from .._fitting.doubts import negative_floods
from .._fitting.excesses import anchor, unsuited
from .._intervals.methods import as_frame
from .._model.bayesian import BayesianModel
from .._model.censor import Censor
from .._model.distributions.base import Distribution, distribution
from .._model.priors import Prior, RatingError
from .._native.functions import quantiles as member_floods
from .._native.library import require_memory
from .._native.posteriors import Answers, Query, answer
from .._records.frequency import Curve
from .._records.observations import Observations
from .._records.record import Record
from .._records.sampling import require_maxima
from . import questions
from .diagnosis import PosteriorFlag, cautions, failure

if TYPE_CHECKING:
    import pandas as pd

METHOD = "posterior"


class Inference:
    """What figures, the report and files take. Users get its subclass, Posterior."""

    n: int
    """The number of years used, censored ones included."""
    flags: PosteriorFlag
    """The warnings that a program may want to test for."""
    log_evidence: float
    """The logarithm of the marginal likelihood, with a density of 1 where the prior is flat."""
    warnings: list[str]
    """What to know before trusting the posterior. Each is also issued as a FitWarning."""

    def __init__(self, model: BayesianModel, data: Observations) -> None:
        if model.river or questions.has_flood_prior(model):
            require_maxima(
                data.origin.record, "a prediction" if model.river else "a prior on a flood"
            )
        if fixed := anchor(model.family, {*model.fixed, *model.priors}, data):
            model = dataclasses.replace(model, fixed=model.fixed | fixed)
        self._model, self._data = model, data
        found = self._ask(Query())
        self.n, self.flags = found.size.item(), PosteriorFlag(found.flags.item())
        self.log_evidence = found.log_evidence.item()
        self.warnings = cautions(model, data, self.flags, found.binding_priors.item(), self.n)
        self.warnings += unsuited(model.family, data)

    def _ask(self, query: Query) -> Answers:
        model, data = self._model, self._data
        # The core cannot censor a record that has censored years already.
        seen = data.hiding(model.censor) if data.groups and model.censor else data
        found = answer(seen.source(), model.handle(censoring=seen is data), query, 1)
        if status := found.status.item():
            raise failure(Status(status), found.flags.item(), model, data)
        return found

    @property
    def family(self) -> str:
        """The distribution's name."""
        return self._model.dist

    @property
    def priors(self) -> dict[str, Prior]:
        """The priors by name, with the shape's default if it was used."""
        return dict(self._model.priors)

    @property
    def fixed(self) -> dict[str, float]:
        """The parameters that were held at known values."""
        return dict(self._model.fixed)

    @property
    def censor(self) -> Censor | None:
        """What was hidden from the likelihood."""
        return self._model.censor or None

    @property
    def rating_error(self) -> RatingError | None:
        """The error of the rating curve that was allowed for."""
        return self._model.rating_error

    @property
    def record(self) -> Record:
        """The data, before any were censored."""
        return self._data.record

    @functools.cached_property
    def _details(self) -> Answers:
        return self._ask(Query(details=True))

    def _moment(self, order: int) -> dict[str, float]:
        moments = self._details.moments[:, order, 0]
        return {name: moments[i].item() for name, i in self._model.quantities.items()}

    @property
    def mean(self) -> dict[str, float]:
        """The posterior mean of each free parameter, and of a rating error's `rating_factor`."""
        return self._moment(0)

    @property
    def sd(self) -> dict[str, float]:
        """The posterior standard deviation of each of those."""
        return self._moment(1)

    @property
    def at_mean_parameters(self) -> Distribution:
        """The member at the posterior mean, taken in logarithms for a positive parameter.

        Its floods are the curve that FLIKE prints beside its limits.
        """
        family, logs, mean = self._model.family, self._moment(2), self.mean
        values = {
            name: math.exp(logs[name]) if positive else mean[name]
            for name, positive in zip(family.parameters, family.positive, strict=True)
            if name in mean
        }
        return distribution(family.name, **values | self._model.fixed)

    @property
    def waic(self) -> float:
        """Watanabe's criterion, on the scale of AIC: lower predicts the record's years better."""
        return float(self._details.waic[0, 0])

    @property
    def effective_parameters(self) -> float:
        """WAIC's count of the parameters that the record, and not the priors, determines."""
        return float(self._details.waic[1, 0])

    @functools.cached_property
    def numerical_error(self) -> float:
        """The largest relative error of integration in `table(100)`, as estimated."""
        return float(flood_table(self, 100, 0.9, 1)["numerical_error"].iloc[0])

    def return_level(
        self, return_period: ArrayLike, events_per_year: float = 1, *, annual: bool = False
    ) -> Any:
        """The posterior median of the flood of each return period.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.
        annual
            For such peaks, whether T years means a chance of 1/T a year, and not a mean interval of
            T.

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
        >>> post = fl.posterior(fl.example("golok"))
        >>> round(post.return_level(100), -1)
        870.0
        """
        frequency = self._data.frequency(events_per_year, annual)
        chances = questions.chances_by(frequency, return_period, self._model)
        found = questions.flood_quantiles(self._ask, chances, [0.5])
        issue(found.warnings)
        return frequency.flows(return_period, shaped(found.values, chances))

    def predictive_level(
        self, return_period: ArrayLike, events_per_year: float = 1, *, annual: bool = False
    ) -> Any:
        """The flow that is exceeded once in so many years, allowing for all doubt.

        Its chance of being exceeded, averaged over the posterior, is 1/`return_period`. It is the
        flood to build to.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.
        annual
            For such peaks, whether T years means a chance of 1/T a year, and not a mean interval of
            T.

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
        >>> post = fl.posterior(fl.example("golok"))
        >>> round(post.predictive_level(100), -1)
        940.0
        """
        frequency = self._data.frequency(events_per_year, annual)
        chances = questions.chances_by(frequency, return_period, self._model)
        found = questions.predictive_floods(self._ask, chances)
        issue(found.warnings)
        return frequency.flows(return_period, shaped(found.values, chances))

    def risk(self, flow: ArrayLike, years: float = 1) -> Any:
        """The chance that each `flow` is exceeded at least once in so many `years`.

        The years share the unknown parameters, so this is less than 1 - (1 - risk(flow))^years.
        For several peaks a year in a record that does not know their rate, give their number.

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
        >>> post = fl.posterior(fl.example("golok"))
        >>> round(post.risk(900, years=50), 2)
        0.36
        """
        flows = floats(flow, "the flows")
        found = questions.risks(
            self._ask, list(flows.reshape(-1, 1)), questions.events_in(self._data, years)
        )
        issue(found.warnings)
        return shaped(found.values, flows)

    @issues_warnings
    def interval(
        self,
        return_period: ArrayLike,
        level: float = 0.9,
        *,
        events_per_year: float = 1,
        annual: bool = False,
    ) -> pd.DataFrame:
        """The credible limits for floods, about their posterior medians.

        The frame's `attrs` hold the `level`, the `warnings` and each row's relative
        `numerical_error`.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        level
            The chance that should lie between the two limits.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.
        annual
            For such peaks, whether T years means a chance of 1/T a year, and not a mean interval of
            T.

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
        >>> post = fl.posterior(fl.example("golok"))
        >>> post.interval(100).round(-1)
           return_period  estimate  lower   upper
        0          100.0     870.0  750.0  1240.0
        """
        periods = floats(return_period, "return periods").ravel()
        frequency = self._data.frequency(events_per_year, annual)
        chances = questions.chances_by(frequency, periods, self._model)
        found = questions.flood_limits(self._ask, chances, level)
        frame = frequency.complete(
            _as_frame({"return_period": periods}, found, level), curve_of(self)
        )
        frame.attrs["warnings"] += _negative(self, frame)
        return frame

    @issues_warnings
    def parameter_interval(self, level: float = 0.9) -> pd.DataFrame:
        """Credible limits for each of the quantities in `mean`.

        Parameters
        ----------
        level
            The chance that should lie between the two limits.

        Returns
        -------
        DataFrame
            The columns are parameter, estimate, lower and upper.

        Raises
        ------
        DataError
            For an impossible level.

        Examples
        --------
        >>> post = fl.posterior(fl.example("golok"))
        >>> post.parameter_interval()["parameter"].tolist()
        ['loc', 'scale', 'k']
        """
        quantities = self._model.quantities
        targets = [(math.nan, i) for i in quantities.values()]
        found = questions.quantiles(self._ask, targets, questions.probabilities_of(level))
        return _as_frame({"parameter": list(quantities)}, found, level)

    @issues_warnings
    def table(
        self,
        return_period: ArrayLike = (2, 5, 10, 25, 50, 100, 200, 500),
        level: float = 0.9,
        *,
        events_per_year: float = 1,
        annual: bool = False,
    ) -> pd.DataFrame:
        """The floods with their credible limits, and the predictive floods.

        Parameters
        ----------
        return_period
            In years: one number, or several.
        level
            The chance that should lie between the two limits.
        events_per_year
            For peaks over a threshold, their mean number a year, unless the record knows it.
        annual
            For such peaks, whether T years means a chance of 1/T a year, and not a mean interval of
            T.

        Returns
        -------
        DataFrame
            The columns of `interval`, then `predictive`, and `numerical_error`, which is the row's
            largest relative to its flood.

        Raises
        ------
        DataError
            For an impossible return period or level.

        Examples
        --------
        >>> post = fl.posterior(fl.example("golok"))
        >>> post.table(100)["predictive"].round(-1).tolist()
        [940.0]
        """
        return flood_table(self, return_period, level, events_per_year, annual)

    def sample(self, size: int, seed: object = None, return_period: ArrayLike = ()) -> pd.DataFrame:
        """Independent draws from the posterior.

        Parameters
        ----------
        size
            How many.
        seed
            An integer or a NumPy Generator, which fixes the random numbers.
        return_period
            Those of any floods to draw too.

        Returns
        -------
        DataFrame
            A column for each parameter, and for each flood, such as "T100".

        Raises
        ------
        DataError
            For a size that is not a whole number.

        Examples
        --------
        >>> post = fl.posterior(fl.example("golok"))
        >>> list(post.sample(1000, seed=1, return_period=100))
        ['loc', 'scale', 'k', 'T100']
        """
        import pandas as pd

        count, family = whole_number(size, "size", 0, 2**31), self._model.family
        periods = floats(return_period, "return periods").ravel()
        frequency = self._data.frequency()
        chances = questions.chances_by(frequency, periods, self._model)
        require_memory(16.0 * count * (4 + len(periods)))
        draws = self._ask(Query(draws=count, seed=as_seed(seed))).draws[..., 0]
        names = dict.fromkeys([*family.parameters, *self._model.quantities])
        floods = {
            f"T{period:.10g}": np.asarray(
                frequency.flows(np.full(count, period), member_floods(family, draws[:-1], chance))
            )
            for period, chance in zip(periods, chances, strict=True)
        }
        return pd.DataFrame(dict(zip(names, draws, strict=False)) | floods)


def _as_frame(labels: dict[str, Any], found: questions.Found, level: float) -> pd.DataFrame:
    frame = as_frame(labels, list(found.values[0].T), METHOD, float(level), found.warnings)
    frame.attrs["numerical_error"] = found.errors[0].max(axis=1).tolist()
    return frame


def _negative(posterior: Inference, frame: pd.DataFrame) -> list[str]:
    return negative_floods(
        posterior._data, frame["return_period"], frame["lower"], "flood or its lower limit"
    )


def curve_of(posterior: Inference) -> Curve:
    """A typical member, found only if it is used."""
    return lambda chances: posterior.at_mean_parameters.isf(chances)


def flood_table(
    posterior: Inference,
    return_period: ArrayLike,
    level: float,
    events_per_year: float,
    annual: bool = False,
) -> pd.DataFrame:
    periods = floats(return_period, "return periods").ravel()
    frequency, ask = posterior._data.frequency(events_per_year, annual), posterior._ask
    chances = questions.chances_by(frequency, periods, posterior._model)
    limits = questions.flood_limits(ask, chances, level)
    predictive = questions.predictive_floods(ask, chances)
    frame = frequency.complete(
        _as_frame({"return_period": periods}, limits, level), curve_of(posterior)
    )
    frame["predictive"] = frequency.flows(periods, predictive.values[0])
    frame["numerical_error"] = np.maximum(frame.attrs.pop("numerical_error"), predictive.errors[0])
    frame.attrs["warnings"] = limits.warnings + predictive.warnings + _negative(posterior, frame)
    return frame


def asker(posterior: Inference) -> questions.Ask:
    return posterior._ask


def model_of(posterior: Inference) -> BayesianModel:
    return posterior._model


def data_of(posterior: Inference) -> Observations:
    """Before any were censored."""
    return posterior._data
