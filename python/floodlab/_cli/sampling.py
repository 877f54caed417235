"""The options that take a record from a series: peaks, durations, minima and seasons."""

import dataclasses
import re
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .._analysis.thresholds import choose_threshold
from .._base.errors import DataError, quietly
from .._records.record import Record
from .._series.calendar import month_of
from .._series.series import TimeSeries
from . import output
from .settings import numbers, option

if TYPE_CHECKING:
    from .._io.columns.peaks import Site


@dataclasses.dataclass(frozen=True, kw_only=True)
class Sampling:
    peaks_over: Annotated[
        str | None,
        option("FLOW", "Take a series' peaks over this flow; or 3/year for so many; or auto."),
    ] = None
    rule: Annotated[
        str | None,
        option("NAME", "What parts peaks: runs (the default), uswrc, feh or feh_smaller."),
    ] = None
    separation: Annotated[
        str | None, option("TIME", "The least time between peaks, as 36h. Default: 5D.")
    ] = None
    days: Annotated[str | None, option("N", "Take means of so many days, as 7 or 1,3,7.")] = None
    minima: Annotated[bool, typer.Option("--minima", help="Take each year's low flow.")] = False
    months: Annotated[str | None, option("LIST", "Keep to these months, as 4-7 or nov-feb,6.")] = (
        None
    )

    @property
    def samples(self) -> bool:
        """Whether anything but a file's own annual maxima is asked for."""
        return self.minima or any(x is not None for x in (self.peaks_over, self.days, self.months))

    @property
    def season(self) -> list[int] | None:
        if self.months is None:
            return None
        found = []
        for part in self.months.split(","):
            first, last = (month_of(end, "--months") for end in (part.split("-", 1) * 2)[:2])
            found += [(first + i - 1) % 12 + 1 for i in range((last - first) % 12 + 1)]
        return found

    @property
    def durations(self) -> list[Any]:
        if self.days is None:
            return [None]
        return [int(n) if n.is_integer() else n for n in numbers(self.days, "--days")]

    @property
    def declustering(self) -> dict[str, Any]:
        return {
            "rule": self.rule or "runs",
            "separation": self.separation or "5D",
            "months": self.season,
        }

    def refuse(self, *allowed: str) -> None:
        for field in dataclasses.fields(Sampling):
            if field.name not in allowed and getattr(self, field.name):
                raise DataError(f"--{field.name.replace('_', '-')} does not apply here")

    def _peaks(self, series: TimeSeries, text: str) -> Record:
        if text == "auto":
            choice = quietly(choose_threshold)(series, **self.declustering)
            output.warn(choice.warnings)
            return choice.peaks
        number, per_year = re.subn(r"\s*/\s*y(ea)?r$", "", text)
        try:
            wanted: dict[str, Any] = {"events_per_year" if per_year else "threshold": float(number)}
        except ValueError:
            raise DataError(f"--peaks-over takes a flow, N/year or auto, not {text!r}") from None
        return series.peaks(**wanted | self.declustering)

    def _record(self, series: TimeSeries, days: int | None) -> Record:
        if self.peaks_over is not None:
            return self._peaks(series, self.peaks_over)
        return (series.minima if self.minima else series.maxima)(days, months=self.season)

    def check_sampling(self) -> None:
        if self.peaks_over is None and (self.rule or self.separation):
            raise DataError("--rule and --separation go with --peaks-over")
        if self.peaks_over is not None and (self.days or self.minima):
            raise DataError("--peaks-over does not go with --days or --minima")

    def applied(self, sites: dict[str, "Site"]) -> dict[str, "Site"]:
        """Each duration makes a site of its own."""

        def sampled(site: "Site", days: int | None) -> "Site":
            return dataclasses.replace(site, load=lambda: self._record(site.series(), days))

        return {
            name if len(self.durations) == 1 else f"{name}, {days}-day": sampled(site, days)
            for name, site in sites.items()
            for days in self.durations
        }
