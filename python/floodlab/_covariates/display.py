"""A fit with covariates in a terminal and in a notebook."""

from __future__ import annotations

from .._base.errors import DataError, FitError
from .._show.numbers import figure
from .._show.page import Page, Table
from .regression import Regression, history_behind, model_of


def evidence_in_words(fit: Regression) -> str:
    if not model_of(fit).all_covariates:
        return ""
    try:
        statistic, df, p_value = fit.test()
    except (DataError, FitError):
        return "The model without covariates has no fit to test against."
    return (
        f"Against no change, the likelihood ratio is {statistic:.3g} on {df} df (p = "
        f"{p_value:.2g})."
    )


def regression_page(fit: Regression) -> Page:
    record, errors = fit.record, fit.standard_errors
    rows = [
        [
            str(name),
            figure(value, 6),
            figure(errors[str(name)], 3) if errors[str(name)] else "fixed",
        ]
        for name, value in fit.coef.items()
    ]
    name = "" if record.name is None else f" of {record.name}"
    heading = f"{model_of(fit)}, fitted to {fit.n} {history_behind(fit).data.unit}{name}"
    summary = f"Log-likelihood {fit.loglik:.2f}, AIC {fit.aic:.2f}. {evidence_in_words(fit)}"
    table = Table(["coefficient", "estimate", "standard error"], rows)
    return Page(heading, ["", table, "", summary], fit.warnings)
