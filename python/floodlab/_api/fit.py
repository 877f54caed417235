"""One record, one estimator."""

from __future__ import annotations

import functools
import os
import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .. import _intervals
from .._base.arrays import Floats, floats
from .._base.errors import FitWarning, Flag, Status
from .._fitting import diagnosis as _diagnosis
from .._fitting import display as _display
from .._intervals.fitted import Fitted
from .._intervals.scheme import scheme_of
from .._intervals.targets import Target
from .._model.censor import Censor
from .._model.distributions.base import Distribution, class_of
from .._model.distributions.functions import exceedance
from .._model.estimator import Estimator, as_estimator
from .._records.observations import Observations, observe
from .._records.record import Record

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Fit:
    """A distribution fitted to one record, as `fit` returns it."""

    dist: Distribution
    estimator: Estimator
    n: int
    """The number of years that the fit used, censored ones included."""
    warnings: list[str]
    """What to know before trusting the fit. Each is also issued as a FitWarning."""
    _KIND: ClassVar[str] = "fit"  # names the class in a saved file

    def __init__(self, estimator: Estimator, data: Observations) -> None:
        parameters, status, self._flags, self.n, self._likelihood = _diagnosis.run(estimator, data)
        self.estimator, self._data = estimator, data
        if status:
            raise _diagnosis.failure(Status(status), estimator, data, self.n)
        self.dist = class_of(estimator.dist)._trusted(parameters)
        self.warnings = _diagnosis.cautions(estimator, data, self.dist, self._flags, self.n)

    @property
    def params(self) -> dict[str, float]:
        """The parameters by name, fixed ones included."""
        return self.dist.params

    @property
    def method(self) -> str:
        """The method's name."""
        return self.estimator.method

    @property
    def record(self) -> Record:
        """The data that were fitted, before the estimator censored any."""
        return self._data.as_record()

    @property
    def flags(self) -> Flag:
        """The warnings that a program may want to test for."""
        return Flag(self._flags)

    @functools.cached_property
    def loglik(self) -> float:
        """The log-likelihood of the data as censored; -inf if the fit excludes one of them."""
        if self._likelihood:
            return float(self._likelihood[0][0])
        return _diagnosis.log_likelihood(self.dist, self._data.hiding(self.estimator._censor))

    @property
    def aic(self) -> float | None:
        """Akaike's criterion, for a likelihood method; otherwise None."""
        return float(self._likelihood[1][0]) if self._likelihood else None

    @property
    def cov_names(self) -> tuple[str, ...]:
        """The parameters in `cov`: all but those fixed, or put at the smallest value."""
        if not self._likelihood:
            return ()
        names = self.estimator._family.parameters
        held = {*self.estimator._fixed, *(names[:1] if Flag.BOUND_AT_DATA in self.flags else ())}
        return tuple(name for name in names if name not in held)

    @property
    def cov(self) -> Floats | None:
        """The inverse of the observed information, for a likelihood method; otherwise None."""
        if not self._likelihood:
            return None
        rows = [self.estimator._family.parameters.index(name) for name in self.cov_names]
        matrix: Floats = self._likelihood[2][:, :, 0][np.ix_(rows, rows)]
        return matrix

    @property
    def standard_errors(self) -> dict[str, float]:
        """The square roots of the diagonal of `cov`, by name."""
        cov = self.cov
        return (
            {}
            if cov is None
            else dict(zip(self.cov_names, np.sqrt(cov.diagonal()).tolist(), strict=True))
        )

    def return_level(self, return_period: ArrayLike, events_per_year: float = 1) -> Any:
        """The flood exceeded on average once in `return_period` years."""
        return self.dist.return_level(return_period, events_per_year)

    def return_period(self, flow: ArrayLike, events_per_year: float = 1) -> Any:
        """The mean number of years between floods above `flow`."""
        return self.dist.return_period(flow, events_per_year)

    def interval(
        self,
        return_period: ArrayLike,
        level: float = 0.9,
        method: str | None = None,
        *,
        events_per_year: float = 1,
        replicates: int | None = None,
        seed: object = _intervals.DEFAULT_SEED,
        threads: int | None = None,
    ) -> pd.DataFrame:
        """Confidence limits for floods: columns return_period, estimate, lower and upper.

        The default, "calibrated", aims to miss on each side in (1 - `level`)/2 of records. It is
        "rstar" for a likelihood method and "pivotal" for any other. The usual "delta", "profile",
        "percentile" (or "bootstrap") and "bca" are there too. `replicates` and `seed` are for the
        methods that simulate.

        An unbounded limit is infinite, and one that could not be found is NaN. The frame's `attrs`
        hold the `method`, the `level` and the `warnings`, which are also issued as FitWarnings.
        """
        periods = floats(return_period, "return periods").ravel()
        targets = [Target(chance) for chance in exceedance(periods, events_per_year).tolist()]
        request = _intervals.make_request(targets, level, replicates, seed, threads)
        return self._limits({"return_period": periods}, request, method)

    def parameter_interval(
        self,
        level: float = 0.9,
        method: str | None = None,
        *,
        replicates: int | None = None,
        seed: object = _intervals.DEFAULT_SEED,
        threads: int | None = None,
    ) -> pd.DataFrame:
        """As `interval`, with a row for each estimated parameter, named in a column `parameter`."""
        names = self.estimator._family.parameters
        free = self.cov_names or [name for name in names if name not in self.estimator._fixed]
        targets = [Target(parameter=names.index(name)) for name in free]
        request = _intervals.make_request(targets, level, replicates, seed, threads)
        return self._limits({"parameter": list(free)}, request, method)

    def _fitted(self) -> Fitted:
        estimator, data, scheme = self.estimator, self._data, []
        if data.groups:
            scheme = scheme_of(data, data.resolved(estimator._censor))
            data, estimator = data.hiding(estimator._censor), estimator.replace(censor=None)
        return Fitted(
            estimator=estimator,
            flows=data.exact,
            parameters=np.array(self.dist._values)[:, None],
            sizes=np.array([self.n], dtype=np.int32),
            cov=self._likelihood[2] if self._likelihood else None,
            groups=data.groups,
            scheme=scheme,
        )

    def _limits(
        self, labels: dict[str, Any], request: _intervals.Request, method: str | None
    ) -> pd.DataFrame:
        name = _intervals.method_name(method, self.estimator, request)
        *columns, cautions = _intervals.find_limits(self._fitted(), request, name)
        return _intervals.as_frame(labels, columns, name, request.level, cautions)

    def plot(
        self,
        ax: Axes | None = None,
        *,
        level: float | None = 0.9,
        interval: str | None = None,
        max_return_period: float = 500,
        paper: str | None = None,
        log: bool | None = None,
        plotting_position: str | float = "weibull",
        events_per_year: float = 1,
    ) -> Axes:
        """Draw the frequency curve, its confidence band and the peaks on probability paper.

        `level` and `interval` are the level and method of `Fit.interval`; `level=None` leaves the
        band out. `paper` ("gumbel" or "normal") and `log` (for the flow axis) default to what suits
        the fit. The peaks are at `Record.plotting_positions(plotting_position)`.

        The x coordinate is the return period. Pass the axes to another fit to add its curve.
        """
        from .._fitting.plots import plot_frequency

        axes = max_return_period, paper, log
        return plot_frequency(self, ax, level, interval, *axes, plotting_position, events_per_year)

    def plot_qq(
        self,
        ax: Axes | None = None,
        *,
        log: bool | None = None,
        plotting_position: str | float = "weibull",
    ) -> Axes:
        """Draw each peak against the fitted quantile at its plotting position."""
        from .._fitting.plots import plot_qq

        return plot_qq(self, ax, log, plotting_position)

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        return_periods: ArrayLike = (2, 5, 10, 25, 50, 100, 200, 500),
        return_period: float = 100,
        level: float = 0.9,
        interval: str | None = None,
        events_per_year: float = 1,
    ) -> None:
        """Write one self-contained, printable HTML page about this fit.

        It tabulates the floods of `return_periods`, with limits of this `level` by the method
        `interval` (or "none"). Its comparison, advice and sensitivity are for the design flood, of
        `return_period`. The page's warnings beyond the fit's own are issued as FitWarnings.
        """
        from .. import _report

        settings = _report.checked(return_periods, return_period, level, interval, events_per_year)
        for text in _report.write(self, path, settings)[len(self.warnings) :]:
            warnings.warn(text, FitWarning, stacklevel=2)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the record, the estimator and the results to a JSON file that `Fit.load` reads."""
        from .._fitting import fit_file as _fit_file

        _fit_file.write(self, path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Fit:
        """A fit with the results that were saved. It warns if fitting again would give others."""
        from .._fitting import fit_file as _fit_file

        result = _fit_file.read(Fit, path)
        if _fit_file.STALE in result.warnings:
            warnings.warn(_fit_file.STALE, FitWarning, stacklevel=2)
        return result

    def __repr__(self) -> str:
        return _display.as_text(self)

    def _repr_html_(self) -> str:
        return _display.as_html(self)

    # A subclass sets _KIND and overrides these to be shown, drawn, reported and saved.

    def _title(self) -> str:
        return _display.title(self.estimator)

    def _details(self) -> dict[str, str]:
        """Results beyond the parameters, by label: for the terminal, notebooks and the report."""
        if self.aic is None:
            return {}
        return {"log-likelihood": f"{self.loglik:.6g}", "AIC": f"{self.aic:.6g}"}

    def _set_aside(self) -> tuple[Censor, str]:
        """Which peaks to draw hollow, as their values were not used, and the legend's label."""
        return self._data.resolved(self.estimator._censor), "censored in the fit"

    def _extra(self) -> dict[str, Any]:
        """What else to save, as plain JSON data. `_restore` gets it back on a loaded fit."""
        return {}

    def _restore(self, extra: dict[str, Any]) -> None:
        pass

    def _is_stale(self) -> bool:
        """Whether a loaded fit's results differ from those of fitting its record again."""
        parameters, _, _, size, _ = _diagnosis.run(self.estimator, self._data)
        same = np.allclose(parameters, self.dist._values, rtol=1e-6, atol=1e-9)
        return not same or size != self.n


def fit(
    data: object,
    dist: str | type[Distribution] | Estimator = "gev",
    method: str | None = None,
    censor: Censor | None = None,
    fixed: Mapping[str, float] | None = None,
    **options: Any,
) -> Fit:
    """Fit a distribution to one record of annual peaks.

    `data` is a Record, a sequence, a pandas Series or a scipy.stats.CensoredData; NaN and masked
    values are missing years. The other arguments are those of Estimator, or an Estimator. The
    method defaults to `lmom` for a complete record and to `ml` for a censored one.

    Raises DataError for unusable input, and FitError if the method has no solution.
    """
    observations = observe(data)
    estimator = as_estimator(dist, method, censor, fixed, options, bool(observations.groups))
    result = Fit(estimator, observations)
    for text in result.warnings:
        warnings.warn(text, FitWarning, stacklevel=2)
    return result
