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
    """The posterior of one record under a prior learnt from rivers, as `predict` returns it."""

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
        """The prediction saved at `path`, integrated again under the prior that it had."""
        from .._bayes import posterior_file

        result = posterior_file.read(Prediction, path)
        if model_of(result).river is None:
            raise DataError(f"{path} is not a prediction: open it with Posterior.load")
        issue({posterior_file.STALE}.intersection(result.warnings))
        return result


class Predictions(GaugeBatch):
    """The predictions of many gauges, as `predict_many` returns them.

    It is like Posteriors. Indexing it by a gauge's name, or its row, gives that one's Prediction.
    """

    def __getitem__(self, gauge: Hashable) -> Prediction:
        return Prediction(*self._one(gauge))

    __iter__ = None  # or Python would count through __getitem__
