"""The options that let floods change: --trend, --covariates and --at."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from .._api.fit import Fit
from .._api.nonstationary import NonstationaryFit, fit_nonstationary
from .._api.posterior import Posterior
from .._base.errors import DataError, quietly
from .._base.wording import listing, unknown
from .._covariates.regression import model_of
from .._model.dependence import PREDICTORS
from .._native.registry import family_named, method_key
from .._records.record import Record
from .._records.sampling import is_low
from . import output
from .bayes import Solver, priors_of
from .covariates import Columns, read_covariates
from .settings import option
from .spread import spreading

_CUBES = (".nc", ".nc4", ".zarr")


def _covariates_of(what: str) -> Any:
    return option("NAMES", f"The covariates {what}, as year,soi.")


@dataclasses.dataclass(frozen=True, kw_only=True)
class Changes:
    trend: Annotated[
        bool,
        typer.Option("--trend", help="Let the location follow the year; for peaks, their scale."),
    ] = False
    covariates: Annotated[
        Path | None,
        option(
            "FILE",
            "A table with a column `year` and one for each covariate. The location follows them "
            "all, unless --loc, --scale or --factor names some.",
        ),
    ] = None
    loc: Annotated[str | None, _covariates_of("of the location")] = None
    scale: Annotated[str | None, _covariates_of("of the logarithm of the scale")] = None
    factor: Annotated[str | None, _covariates_of("with which all flows scale together")] = None
    shape: Annotated[str | None, _covariates_of("of the shape")] = None
    at: Annotated[
        str | None,
        option(
            "WHEN",
            "The year of the floods, as 2050 or year=2050,soi=0. The year's row of --covariates "
            "gives what is left out.",
        ),
    ] = None

    @functools.cached_property
    def _named(self) -> dict[str, list[str]]:
        given = {key: getattr(self, key, None) for key in PREDICTORS}
        return {
            key: [x.strip() for x in text.split(",")]
            for key, text in given.items()
            if text is not None
        }

    def __bool__(self) -> bool:
        return self.trend or self.covariates is not None or bool(self._named)

    def check(self) -> None:
        stated = [name for name, value in vars(self).items() if value not in (None, False, {})]
        if stated and not self:
            raise DataError(f"--{stated[0]} goes with --trend or --covariates")

    @property
    def from_a_cube(self) -> bool:
        return self.covariates is not None and self.covariates.suffix.lower() in _CUBES

    @functools.cached_property
    def columns(self) -> Columns:
        if self.covariates is None or self.from_a_cube:
            return {}
        wanted = {name for names in self._named.values() for name in names}
        return read_covariates(self.covariates, wanted or None)

    def predictors(self, dist: str, available: Sequence[str]) -> dict[str, Any]:
        """The arguments of `fit_nonstationary` that name covariates."""
        named, first = (
            dict(self._named),
            "scale" if family_named(dist).traits.for_excesses else "loc",
        )
        used = {name for names in named.values() for name in names}
        if self.covariates is not None and not (used - {"year"} if named else available):
            raise DataError(
                f"no covariate of {self.covariates} is used: name some, as in --{first} NAME"
            )
        named = named or {first: [*available]}
        first = "factor" if "factor" in named else first
        if self.trend and "year" not in named.get(first, ()):
            named[first] = ["year", *named.get(first, ())]
        return named

    def climate(
        self, text: str, flag: str, names: Sequence[str], years: range | None = None
    ) -> dict[str, Any]:
        """The values of the model's covariates. `years` are those of a design life."""
        given: dict[str, Any] = {}
        for part in text.split(",") if text else ():
            name, _, value = (
                x.strip() for x in (part if "=" in part else f"year={part}").partition("=")
            )
            if name not in (*names, "year"):
                raise unknown(f"covariate in {flag}", name, names)
            try:
                repeated, given[name] = name in given, float(value)
            except ValueError:
                repeated = True
            if repeated:
                raise DataError(
                    f"{flag} takes NAME=NUMBER for each covariate once, as year=2050, not {text!r}"
                )
        given |= {} if years is None else {"year": [*years]}
        for name in [x for x in names if x not in given]:
            column = self.columns.get(name, {})
            values = [column.get(year, math.nan) for year in years or [given.get("year", math.nan)]]
            if any(map(math.isnan, values)):
                raise DataError(
                    f"{flag} lacks {name}: give it, as in {flag} {name}=NUMBER"
                    + f", or years that {self.covariates} has it for" * bool(column)
                )
            given[name] = values if years else values[0]
        return {name: given[name] for name in dict.fromkeys([*names, *["year"] * bool(years)])}

    def require_time(self, floods_were_asked: bool) -> None:
        if self.at is not None:
            return
        if floods_were_asked:
            raise DataError(
                "these floods change, so a return period has no one flood: say when, as in --at "
                "2050"
            )
        output.say("note", "for floods, say when, as in --at 2050")


@dataclasses.dataclass(frozen=True, kw_only=True)
class RecordChanges(Changes):
    rate: Annotated[str | None, _covariates_of("of the rate of peaks over a threshold")] = None
    life: Annotated[
        str | None, option("YEARS", "A design life, as 2025-2074, to give the level for.")
    ] = None
    risk: Annotated[float | None, option("CHANCE", "Of exceedance in that life. Default: 0.1.")] = (
        None
    )
    event: Annotated[
        float | None, option("FLOW", "A flood whose chance and size to compare, --at and --versus.")
    ] = None
    versus: Annotated[str | None, option("WHEN", "The other climate, as for --at.")] = None

    def check(self) -> None:
        super().check()
        if self.risk is not None and self.life is None:
            raise DataError("--risk goes with --life")
        if self.event is not None and None in (self.at, self.versus):
            raise DataError("--event needs the two climates, --at and --versus")
        if self.from_a_cube:
            raise DataError("--covariates takes a table here: a cube is for floodlab grid")

    def solver(
        self,
        arguments: dict[str, Any],
        priors: Sequence[str] | None,
        rating: str | None,
        interval: str | None,
        usual_family: bool,
    ) -> Callable[[Record], Fit | Posterior | NonstationaryFit]:
        """As `bayes.Solver`, which it is if nothing changes."""
        if not self:
            return Solver(arguments, priors, rating, interval, usual_family)
        if rating is not None:
            raise DataError("--rating-error cannot go with covariates")
        require_likelihood(arguments)
        return lambda record: self._fit(record, arguments, priors, usual_family)

    def _fit(
        self,
        record: Record,
        arguments: Mapping[str, Any],
        priors: Sequence[str] | None,
        usual_family: bool,
    ) -> NonstationaryFit:
        dist = arguments["dist"]
        if usual_family:
            dist = "gpa" if record.threshold is not None else "lp3" if is_low(record) else dist
        if record.years is None:
            raise DataError("the flows have no years for the covariates to follow")
        with in_flags():
            return quietly(fit_nonstationary)(
                record,
                dist,
                covariates=self.columns,
                fixed=arguments["fixed"],
                priors=priors_of(priors or ()),
                censor=arguments["censor"],
                **self.predictors(dist, [*self.columns]),
            )

    def asked(self, result: object) -> dict[str, Any]:
        """The arguments of `NonstationaryFit.report` that were given."""
        if not isinstance(result, NonstationaryFit):
            return {}
        names = model_of(result).all_covariates
        climates = {"at": self.at, "versus": self.versus}
        found: dict[str, Any] = {
            k: self.climate(x, f"--{k}", names) for k, x in climates.items() if x is not None
        }
        found |= {} if self.event is None else {"event": self.event}
        if self.life is not None:
            ends = re.fullmatch(r"\s*(\d{1,5})\s*[-:]\s*(\d{1,5})\s*", self.life)
            if not ends or not (years := range(int(ends[1]), int(ends[2]) + 1)):
                raise DataError(
                    f"--life takes its first and last year, as 2025-2074, not {self.life!r}"
                )
            # A covariate that --at states holds all through the life.
            stated = self.at if self.at and "=" in self.at else ""
            found |= {
                "life": self.climate(stated, "--at", names, years),
                "risk": 0.1 if self.risk is None else self.risk,
            }
        return found


def require_likelihood(arguments: Mapping[str, Any]) -> None:
    if arguments["method"] is not None and method_key(arguments["method"]) != "ml":
        raise DataError(
            f"covariates are fitted by ml, not {arguments['method']}: --prior can restrain the "
            "shape"
        )
    if arguments["options"]:
        raise DataError(f"a fit with covariates has no option {listing(arguments['options'])}")


@contextlib.contextmanager
def in_flags() -> Iterator[None]:
    """Python's advice, as options."""
    try:
        yield
    except DataError as error:
        text = re.sub(rf"\b({'|'.join(PREDICTORS)})=(?![\d\[])", r"--\1", str(error))
        text = text.replace(
            "fit the peaks() of a TimeSeries, or give fixed={'loc': threshold}",
            "give --threshold, or --fixed loc=FLOW",
        )
        text = re.sub(r"Censor\((below=[^)]*)\)", r"--censor \1", text)
        raise DataError(
            re.sub(r"priors=\{'(\w+)': Prior\.(.*)\}", r"--prior '\1=\2'", text)
        ) from None


takes_changes = spreading("changes", RecordChanges)
takes_grid_changes = spreading("changes", Changes)
