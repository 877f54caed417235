"""Independent populations of floods, as one annual curve."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from .._base import storage
from .._base.errors import issue, issues_warnings
from .._fitting.combination import Mixed
from .fit import Fit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMAT_VERSION = 1


class Combination(Mixed):
    """The annual floods of several populations, as `combine` returns them."""

    def plot(
        self, ax: Axes | None = None, *, level: float | None = 0.9, max_return_period: float = 500
    ) -> Axes:
        """Draw the curves on `ax` to `max_return_period`, with a band of this `level` or none."""
        from .._fitting.curve_plots import plot_combination

        return plot_combination(self, ax, level, max_return_period)

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        return_periods: ArrayLike = (2, 5, 10, 25, 50, 100, 200, 500),
        return_period: float = 100,
        level: float = 0.9,
    ) -> None:
        """As `Fit.report`, with its `path`, `return_periods`, `return_period` and `level`."""
        from .._report.combination import write_combination_report
        from .._report.writing import checked_settings

        settings = checked_settings(return_periods, return_period, level, None, 1)
        found = write_combination_report(self, as_text(self), path, settings)
        issue(text for text in found if text not in self.warnings)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write all the fits to a JSON file at `path`, which `Combination.load` reads."""
        storage.write_text(path, as_text(self))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Combination:
        """The combination saved at `path`."""
        from .._fitting.fit_file import STALE, fit_from

        with storage.reading(path, "combination", FORMAT_VERSION) as document:
            result = Combination(
                {name: fit_from(Fit, fit) for name, fit in document["fits"].items()}
            )
        issue(text for text in result.warnings if text.endswith(STALE))
        return result


def as_text(combination: Combination) -> str:
    from .._fitting.fit_file import plain_fit

    fits = {label: plain_fit(fit) for label, fit in combination.fits.items()}
    return storage.document_text("combination", FORMAT_VERSION, {"fits": fits})


@issues_warnings
def combine(fits: Iterable[Fit] | Mapping[str, Fit]) -> Combination:
    """The annual curve of independent populations, such as snowmelt and rain floods.

    Each of the `fits` is to one population's annual maxima, or to its peaks over a threshold. A
    mapping labels them.
    """
    return Combination(fits)
