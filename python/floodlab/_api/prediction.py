"""A posterior under a prior learnt from real rivers, for one gauge or a batch of them."""

from __future__ import annotations

import os
from collections.abc import Hashable
from typing import TYPE_CHECKING

from .._base.errors import DataError, issue
from .._bayes.inference import model_of
from .._bayes.predictions import GaugeBatch
from .._model.rivers import Neighbour, RiverPrior, as_river_prior
from .posterior import Posterior

if TYPE_CHECKING:
    import pandas as pd


class Prediction(Posterior):
    """The posterior of one record under a prior learnt from rivers, as `predict` returns it.

    Examples
    --------
    >>> prediction = fl.predict(fl.example("golok"))
    >>> round(prediction.predictive_level(100), -1)
    990.0
    """

    @property
    def prior(self) -> RiverPrior:
        """The prior, as any neighbours left it."""
        return as_river_prior(self._model.river)

    @property
    def neighbours(self) -> pd.DataFrame:
        """A row for each gauge that it borrowed from: name, distance, years and weight."""
        import pandas as pd

        borrowing = self._model.borrowing
        return pd.DataFrame(borrowing.neighbours if borrowing else (), columns=Neighbour._fields)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Prediction:
        """The prediction saved at `path`, integrated again under the prior that it had.

        Parameters
        ----------
        path
            The file.

        Returns
        -------
        Prediction
            What was saved.

        Raises
        ------
        DataError
            If the file is of another kind, is damaged, or is from a later floodlab.

        Examples
        --------
        >>> prediction = fl.predict(fl.example("golok"))
        >>> prediction.save("prediction.json")
        >>> again = fl.Prediction.load("prediction.json")
        """
        from .._bayes import posterior_file

        result = posterior_file.read(Prediction, path)
        if model_of(result).river is None:
            raise DataError(f"{path} is not a prediction: open it with Posterior.load")
        issue({posterior_file.STALE}.intersection(result.warnings))
        return result


class Predictions(GaugeBatch):
    """The predictions of many gauges, as `predict_many` returns them.

    It is like Posteriors. Indexing it by a gauge's name, or its row, gives that one's Prediction.

    Examples
    --------
    >>> flows = fl.GEV(300, 80, -0.1).rvs((4, 40), seed=1)
    >>> sites = pd.DataFrame({"lat": [50, 50.2, 50.4, 50.6], "lon": 8})
    >>> predictions = fl.predict_many(flows, sites)
    >>> round(predictions[0].predictive_level(100), -1)
    870.0
    """

    def __getitem__(self, gauge: Hashable) -> Prediction:
        return Prediction(*self._one(gauge))

    __iter__ = None  # or Python would count through __getitem__
