"""What gives a regional fit its `report`."""

from __future__ import annotations

import os

from numpy.typing import ArrayLike

from .._document.parts import Document
from .._document.settings import Date, Names, Settings, checked_settings
from .._document.writing import Reported, issue_report


class RegionReported(Reported):
    """A growth curve with its sites."""

    warnings: list[str]

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        return_periods: ArrayLike = (2, 5, 10, 25, 50, 100, 200, 500),
        return_period: float = 100,
        level: float = 0.9,
        correlation: float | None = None,
        replicates: int = 5000,
        seed: object = 1,
        threads: int | None = None,
        name: str | None = None,
        units: str | None = None,
        author: str | None = None,
        project: str | None = None,
        date: Date = None,
        sections: Names = None,
    ) -> None:
        """Write a report on the region, as an HTML page, a Word file or a workbook.

        It gives the growth curve and each site's floods, and tests discordancy, heterogeneity and
        the fit. A pooling group's is about its own site.

        Parameters
        ----------
        path, return_periods, return_period, level, name, units, author, project, date
            As for `Fit.report`.
        correlation, replicates, seed, threads
            As for `RegionalFit.accuracy`. The last three serve the tests too.
        sections : list of str, optional
            Any of "floods", "sites", "model", "checks", "comparison" and "origin".

        Raises
        ------
        DataError
            As `Fit.report` does.

        Examples
        --------
        >>> import floodlab as fl
        >>> sites = {f"G{i}": fl.GEV(100 * i, 30 * i, -0.1).rvs(40, seed=i) for i in range(1, 9)}
        >>> fl.Region(sites).fit("gev").report("region.html", name="Upper basin")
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
            correlation=correlation,
            replicates=replicates,
            seed=seed,
            threads=threads,
        )
        issue_report(self, path, settings, self.warnings)

    def _document(self, settings: Settings) -> Document:
        from .report import region_document

        return region_document(self, settings)
