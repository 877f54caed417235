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
    """The annual floods of several populations, as `combine` returns them.

    Examples
    --------
    >>> snow = fl.fit(fl.Gumbel(300, 50).rvs(40, seed=1), "gumbel")
    >>> rain = fl.fit(fl.Gumbel(200, 90).rvs(40, seed=2), "gumbel")
    >>> mixed = fl.combine({"snow": snow, "rain": rain})
    >>> list(mixed.fits)
    ['snow', 'rain']
    """

    def plot(
        self,
        ax: Axes | None = None,
        *,
        level: float | None = 0.9,
        max_return_period: float = 500,
        label: str | None = None,
    ) -> Axes:
        """Draw each population's curve, and their combination.

        Parameters
        ----------
        ax
            The Matplotlib axes to draw on; by default a new figure's.
        level
            That of the band, or None to leave it out.
        max_return_period
            Where the curve ends, in years.
        label
            The curve's name in the legend.

        Returns
        -------
        Axes
            Those that were drawn on.

        Examples
        --------
        >>> snow = fl.fit(fl.Gumbel(300, 50).rvs(40, seed=1), "gumbel")
        >>> rain = fl.fit(fl.Gumbel(200, 90).rvs(40, seed=2), "gumbel")
        >>> mixed = fl.combine({"snow": snow, "rain": rain})
        >>> ax = mixed.plot()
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
        """Write a report on the populations.

        Its sections are "floods", "populations" and "origin".

        Parameters
        ----------
        path
            Its suffix chooses the format: .html, .docx or .xlsx.
        return_periods
            Those of the floods, in years.
        return_period
            That of the design flood.
        level
            The chance that should lie between the two limits.
        name, units, author, project, date, sections
            As for `Fit.report`.

        Raises
        ------
        DataError
            For an unknown suffix or section, or units that differ from the record's.
        OSError
            If the file cannot be written.

        Examples
        --------
        >>> snow = fl.fit(fl.Gumbel(300, 50).rvs(40, seed=1), "gumbel")
        >>> rain = fl.fit(fl.Gumbel(200, 90).rvs(40, seed=2), "gumbel")
        >>> mixed = fl.combine({"snow": snow, "rain": rain})
        >>> mixed.report("report.html", sections=["floods"])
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
        """Write all the fits to a JSON file at `path`, which `Combination.load` reads.

        Parameters
        ----------
        path
            The file.

        Raises
        ------
        OSError
            If the file cannot be written.

        Examples
        --------
        >>> snow = fl.fit(fl.Gumbel(300, 50).rvs(40, seed=1), "gumbel")
        >>> rain = fl.fit(fl.Gumbel(200, 90).rvs(40, seed=2), "gumbel")
        >>> mixed = fl.combine({"snow": snow, "rain": rain})
        >>> mixed.save("mixed.json")
        """
        storage.write_text(path, as_text(self))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Combination:
        """The combination saved at `path`.

        Parameters
        ----------
        path
            The file.

        Returns
        -------
        Combination
            What was saved.

        Raises
        ------
        DataError
            If the file is of another kind, is damaged, or is from a later floodlab.

        Examples
        --------
        >>> snow = fl.fit(fl.Gumbel(300, 50).rvs(40, seed=1), "gumbel")
        >>> rain = fl.fit(fl.Gumbel(200, 90).rvs(40, seed=2), "gumbel")
        >>> mixed = fl.combine({"snow": snow, "rain": rain})
        >>> mixed.save("mixed.json")
        >>> again = fl.Combination.load("mixed.json")
        """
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

    Parameters
    ----------
    fits
        In a list, or by label. Each is to one population's annual maxima, or to its peaks over a
        threshold.

    Returns
    -------
    Combination
        With the floods, limits, figure and report of a fit.

    Raises
    ------
    DataError
        For fewer than two fits, or fits that cannot be combined.

    Examples
    --------
    >>> snow = fl.fit(fl.Gumbel(300, 50).rvs(40, seed=1), "gumbel")
    >>> rain = fl.fit(fl.Gumbel(200, 90).rvs(40, seed=2), "gumbel")
    >>> mixed = fl.combine({"snow": snow, "rain": rain})
    >>> round(mixed.return_level(100))
    613
    """
    return Combination(fits)
