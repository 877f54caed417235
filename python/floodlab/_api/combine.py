"""Independent populations of floods, as one annual curve."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from .._base import storage
from .._base.errors import issue, issues_warnings
from .._document.parts import Document
from .._document.settings import Date, Names, Settings, checked_settings
from .._document.writing import Reported, issue_report
from .._fitting.combination import Mixed
from .fit import Fit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMAT_VERSION = 1


class Combination(Mixed, Reported):
    """The annual floods of several populations, as `combine` returns them."""

    def plot(
        self,
        ax: Axes | None = None,
        *,
        level: float | None = 0.9,
        max_return_period: float = 500,
        label: str | None = None,
    ) -> Axes:
        """Draw the curves on `ax` to `max_return_period`, with a band of this `level` or none.

        `label` names the combined curve, as for `Fit.plot`.
        """
        from .._fitting.curve_plots import plot_combination

        return plot_combination(self, ax, level, max_return_period, label)

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        return_periods: ArrayLike = (2, 5, 10, 25, 50, 100, 200, 500),
        return_period: float = 100,
        level: float = 0.9,
        name: str | None = None,
        units: str | None = None,
        author: str | None = None,
        project: str | None = None,
        date: Date = None,
        sections: Names = None,
    ) -> None:
        """Write a report on the populations to `path`, as HTML, a Word file or a workbook.

        `return_periods`, `return_period`, `level`, `name`, `units`, `author`, `project` and `date`
        are as for `Fit.report`. The `sections` are "floods", "populations" and "origin".
        """
        settings = checked_settings(
            return_periods,
            return_period,
            level,
            name=name,
            units=units,
            author=author,
            project=project,
            date=date,
            sections=sections,
        )
        issue_report(self, path, settings, self.warnings)

    def _document(self, settings: Settings) -> Document:
        from .._report.combination import combination_document

        return combination_document(self, as_text(self), settings)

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
