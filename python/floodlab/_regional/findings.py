"""A regional fit with its tests and error bounds, as its report needs them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from .._base.errors import DataError, FitError, quietly
from .._document.settings import Settings
from .._records.station import UNKNOWN_STATION, Station
from .._show.numbers import as_given, in_units
from .accuracy import RegionalAccuracy
from .pooling import Pool
from .screening import RegionTest
from .sites import SiteTable

_BOUNDED = ("estimate", "lower", "upper")


class Findings(NamedTuple):
    """The regional TCEV may lack any of the last five."""

    fit: Any
    settings: Settings
    years: dict[Any, int]
    units: dict[Any, str | None]
    stations: dict[Any, Station]
    index_flood: str  # "mean" or "median"
    table: SiteTable | None
    pool: Pool | None
    bounds: RegionalAccuracy | None
    test: RegionTest | None
    discordancy: dict[Any, float]

    @property
    def design(self) -> str:
        return f"{as_given(self.settings.return_period)}-year"

    @property
    def shared_units(self) -> str | None:
        return next(iter(self.units.values())) if len({*self.units.values()}) == 1 else None

    @property
    def subjects(self) -> list[Any]:
        """A pool's curve is made for its own site alone."""
        return [name for name in self.years if not self.pool or name == self.pool.target]

    @property
    def discordant(self) -> list[Any]:
        scores = self.discordancy.items()
        return [name for name, d in scores if d > self.fit.region.critical_discordancy[0]]

    def label(self, site: Any) -> str:
        name, units = self.stations[site].name, None if self.shared_units else self.units[site]
        return in_units(f"{site} {name}" if name and name != site else str(site), units)

    def growth(self) -> list[list[float]]:
        """For each return period: the estimate, and any bounds."""
        if self.bounds:
            return list(self.bounds.growth[[*_BOUNDED]].to_numpy().tolist())
        return [[x] for x in self.fit.growth.return_level(self.settings.return_periods)]

    def floods(self) -> dict[Any, list[list[float]]]:
        """As `growth`, by site."""
        periods = self.settings.return_periods
        if self.bounds:
            found = self.bounds.sites[[*_BOUNDED]].to_numpy().reshape(-1, len(periods), 3).tolist()
        else:
            found = [d.return_level(periods)[:, None].tolist() for d in self.fit.sites.values()]
        return dict(zip(self.years, found, strict=True))


def findings_of(fit: Any, settings: Settings) -> tuple[Findings, list[str]]:
    region, options, cautions = fit.region, dict(settings.options), list(fit.warnings)
    simulation = {
        name: options[name] for name in ("replicates", "seed", "threads") if name in options
    }

    def attempt(what: str, call: Callable[[], Any]) -> Any:
        try:
            return call()
        except (DataError, FitError) as error:
            cautions.append(f"{what}: {error}")

    bounds = table = test = scores = pool = None
    if hasattr(fit, "accuracy"):
        bounds = quietly(type(fit).accuracy)(
            fit, settings.return_periods, settings.level, **options
        )
    if region is None:
        cautions.append("the sites were not screened: a fit from Region.fit has the tests")
    elif table := attempt("the sites were not screened", lambda: region._table):
        pool, cautions = region._pool, cautions + region.warnings
        test = attempt("heterogeneity was not tested", lambda: region.test(**simulation))
        scores = attempt("discordancy was not tested", region.discordancy)
    years = dict(zip(table.names, table.n.tolist(), strict=True)) if table else fit.n
    records = {name: region._records.get(name) if region else None for name in years}
    discordancy = {} if scores is None else dict(zip(years, scores.tolist(), strict=True))
    study = Findings(
        fit,
        settings,
        years,
        {name: settings.units_of(getattr(own, "units", None)) for name, own in records.items()},
        {name: getattr(own, "station", UNKNOWN_STATION) for name, own in records.items()},
        region.index_flood if region else "mean",
        table,
        pool,
        bounds,
        test,
        discordancy,
    )
    return study, cautions + (bounds.warnings if bounds else [])
