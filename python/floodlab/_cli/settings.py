"""The options that say how to fit, and what they mean."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

from .._base.arrays import probability
from .._base.errors import DataError
from .._base.wording import unknown
from .._model.censor import CENSOR_KEYS, Censor
from .._native.registry import FAMILIES


def option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


Dist = Annotated[str, typer.Option(metavar="NAME", help=f"One of {', '.join(FAMILIES)}.")]
RecordDist = Annotated[
    str,
    option(
        "NAME",
        f"One of {', '.join(FAMILIES)}. Default: gev; "
        "gpa for peaks over a threshold; lp3 by mom for minima.",
    ),
]
Method = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="See `floodlab methods`, or bayes for a posterior. Default: lmom, or ml for "
        "censored data.",
    ),
]
ReturnPeriods = Annotated[str, typer.Option(metavar="YEARS", help="Separated by commas.")]
Aep = Annotated[
    str | None,
    option("CHANCES", "Annual exceedance probabilities, as 0.1,0.01, in place of return periods."),
]
EventsPerYear = Annotated[
    float, typer.Option(help="For peaks over a threshold: their mean number a year.")
]
Censoring = Annotated[
    list[str] | None,
    typer.Option(
        "--censor",
        metavar="KIND=VALUE",
        help="Treat values as censored: below=FLOW, above=FLOW, smallest=COUNT, largest=COUNT, "
        "lower_fraction=SHARE, upper_fraction=SHARE or low_outliers=true. Repeat it for both "
        "sides.",
    ),
]
Fixed = Annotated[
    list[str] | None, typer.Option("--fixed", metavar="NAME=VALUE", help="Hold a parameter fixed.")
]
MethodOptions = Annotated[
    list[str] | None,
    typer.Option("--option", metavar="NAME=VALUE", help="Set an option of the method."),
]
Level = Annotated[float, typer.Option(help="The confidence level of the two-sided limits.")]
Interval = Annotated[
    str | None,
    typer.Option(
        metavar="METHOD",
        help="How to find the limits: calibrated (the default), profile, percentile, bca, delta, "
        "or none to leave them out.",
    ),
]
Predictive = Annotated[
    bool | None,
    typer.Option(
        "--predictive/--no-predictive",
        help="Show the predictive flood, which allows for the fit's own error and is the one to "
        "build to. CSV and a fit's JSON have it only if asked.",
        show_default=False,
    ),
]
Threads = Annotated[int | None, typer.Option(help="Default: every core.")]

USUAL_RETURN_PERIODS = "2,5,10,25,50,100,200,500"


def numbers(text: str, flag: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise DataError(f"{flag} takes numbers separated by commas, not {text!r}") from None


def periods_and_chances(
    context: typer.Context, return_periods: str, aep: str | None
) -> tuple[list[float], list[float] | None]:
    """The return periods, and the chances too if --aep gave them."""
    if aep is None:
        return numbers(return_periods, "--return-periods"), None
    if not is_default(context, "return_periods"):
        raise DataError("give --aep or --return-periods, not both")
    chances = [probability(x, "each chance of --aep", 0.01) for x in numbers(aep, "--aep")]
    return [1 / chance for chance in chances], chances


def with_chances(rows: list[dict[str, Any]], chances: list[float] | None) -> list[dict[str, Any]]:
    """Rows of floods, led by the chances that --aep gave."""
    return rows if chances is None else [{"aep": p} | x for p, x in zip(chances, rows, strict=True)]


def _value(text: str) -> Any:
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        return {"true": True, "false": False}.get(text.lower(), text)
    return values[0] if len(values) == 1 else tuple(values)


def _assignments(texts: list[str] | None, flag: str) -> dict[str, Any]:
    result = {}
    for text in texts or ():
        name, equals, value = text.partition("=")
        name = name.strip().replace("-", "_")
        if not equals or name in result:
            raise DataError(f"{flag} takes NAME=VALUE, with each name once, not {text!r}")
        result[name] = _value(value.strip())
    return result


def fit_arguments(
    dist: str,
    method: str | None,
    censor: list[str] | None,
    fixed: list[str] | None,
    options: list[str] | None,
    read: Callable[[str], Any] = str,
) -> dict[str, Any]:
    """The keyword arguments of `solve`. A cut or fixed value that is no number is `read`."""
    cuts, held = (
        {name: read(x) if isinstance(x, str) else x for name, x in _assignments(*given).items()}
        for given in ((censor, "--censor"), (fixed, "--fixed"))
    )
    for kind in cuts.keys() - CENSOR_KEYS:
        raise unknown("kind of --censor", kind, CENSOR_KEYS)
    arguments = {
        "dist": dist,
        "method": method,
        "censor": Censor(**cuts),
        "fixed": held,
    }
    extra = _assignments(options, "--option")
    for name in extra.keys() & {*arguments, "data"}:
        raise DataError(f"{name} is not an option of a method")
    return arguments | {"options": extra}


def is_default(context: typer.Context, name: str) -> bool:
    return getattr(context.get_parameter_source(name), "name", "") == "DEFAULT"
