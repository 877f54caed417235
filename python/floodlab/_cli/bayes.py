"""--method bayes, and its options."""

import functools
import re
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from .._api.fit import Fit, solve
from .._api.posterior import Posterior
from .._base.errors import DataError, errors_of
from .._base.wording import unknown
from .._bayes.display import describe, parameter_table
from .._model.bayesian import bayesian_model
from .._model.prior_text import PRIOR_FORMS, prior_from
from .._model.priors import Prior, RatingError
from .._records.inputs import observe
from .._records.record import Record
from .._records.sampling import is_low
from . import settings

Priors = Annotated[
    list[str] | None,
    typer.Option(
        "--prior",
        metavar="NAME=PRIOR",
        help="For --method bayes: a prior on a parameter or on a flood, as in "
        "'k=normal(-0.1,0.15)' or T500=lognormal:900,0.2. It is one of "
        f"{', '.join(PRIOR_FORMS.values())}. Repeat it for each.",
    ),
]
Rating = Annotated[
    str | None,
    settings.option(
        "ABOVE,LOG_SD", "For --method bayes: the error of the rating curve above a flow."
    ),
]


def priors_of(texts: Sequence[str]) -> dict[str, Prior]:
    priors = {}
    for text in texts:
        name, equals, form = text.partition("=")
        if not equals or name.strip() in priors:
            raise DataError(f"--prior takes NAME=PRIOR, with each name once, not {text!r}")
        with errors_of(f"--prior {text!r}"):
            priors[name.strip()] = prior_from(form)
    return priors


def _rating_error(text: str) -> RatingError:
    parts = [re.sub(r"^\s*(above|log[_-]sd)\s*=", "", part) for part in text.split(",")]
    if len(parts) != 2 or "above" in text.partition(",")[2]:
        raise DataError(f"--rating-error takes ABOVE,LOG_SD, such as 2000,0.3, not {text!r}")
    return RatingError(*settings.numbers(",".join(parts), "--rating-error"))


class Solver:
    """Gives a record's fit or its posterior, as the command's options ask."""

    def __init__(
        self,
        arguments: dict[str, Any],
        priors: Sequence[str] | None,
        rating: str | None,
        interval: str | None,
        usual_family: bool = False,
    ) -> None:
        """`arguments` are from `settings.fit_arguments`. `usual_family` is for no --dist."""
        self._arguments, self._model, self._usual_family = arguments, None, usual_family
        if str(arguments["method"]).lower() != "bayes":
            if priors or rating is not None:
                raise DataError("--prior and --rating-error need --method bayes")
            return
        if interval is not None and interval.lower() != "none":
            raise DataError("a posterior has its own limits: --interval can only be none")
        for name in arguments["options"].keys() - {"tolerance"}:
            raise unknown("option for bayes", name, ["tolerance"])
        self._model = functools.partial(
            bayesian_model,
            priors=priors_of(priors or ()),
            censor=arguments["censor"],
            rating_error=None if rating is None else _rating_error(rating),
            fixed=arguments["fixed"],
            **arguments["options"],
        )

    @property
    def is_bayesian(self) -> bool:
        return self._model is not None

    def __call__(self, record: Record) -> Fit | Posterior:
        arguments = dict(self._arguments)
        if self._usual_family and record.threshold is not None:
            arguments["dist"] = "gpa"
        elif self._usual_family and is_low(record):
            exact = (record.lower == record.upper).all() and not arguments["censor"]
            arguments |= {
                "dist": "lp3",
                "method": arguments["method"] or ("mom" if exact else "ema"),
            }
        if self._model is None:
            return solve(record, **arguments)
        return Posterior(self._model(dist=arguments["dist"]), observe(record))


def about(posterior: Posterior) -> dict[str, Any]:
    """What a posterior adds to the command's JSON. Its `params` are posterior means."""
    rating = posterior.rating_error
    return {
        "distribution": posterior.family,
        "method": "bayes",
        "params": posterior.mean | posterior.fixed,
        "priors": {name: str(prior) for name, prior in posterior.priors.items()},
        "rating_error": rating and vars(rating),
        "waic": posterior.waic,
        "log_evidence": posterior.log_evidence,
    }


def summary(posterior: Posterior, level: float) -> list[str]:
    facts = [f"{name}: {value}" for name, value in describe(posterior).details.items()]
    return ["", *parameter_table(posterior, level).lines(), *facts, ""]
