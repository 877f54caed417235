"""Families that scipy.stats lacks, dressed as its own. The `source` is a Distribution."""

from typing import Any

from scipy import stats


class _Wrapper(stats.rv_continuous):
    def __init__(self, source: Any, **settings: Any) -> None:
        super().__init__(**settings)
        self._source = source

    def _updated_ctor_param(self) -> dict[str, Any]:
        """Freezing builds a new instance from these."""
        return {**super()._updated_ctor_param(), "source": self._source}  # type: ignore[misc]

    def _pdf(self, x: Any, *_: Any) -> Any:
        return self._source.pdf(x)

    def _logpdf(self, x: Any, *_: Any) -> Any:
        return self._source.logpdf(x)

    def _cdf(self, x: Any, *_: Any) -> Any:
        return self._source.cdf(x)

    def _sf(self, x: Any, *_: Any) -> Any:
        return self._source.sf(x)

    def _ppf(self, q: Any, *_: Any) -> Any:
        return self._source.ppf(q)

    def _isf(self, q: Any, *_: Any) -> Any:
        return self._source.isf(q)

    def _stats(self, *_: Any, **__: Any) -> Any:
        mean, sd, skew, kurtosis = self._source.moments()
        return mean, sd * sd, skew, kurtosis


def wrapped(source: Any) -> Any:
    low, high = source.support()
    return _Wrapper(source, a=low, b=high, name=source.name, shapes="")()
