"""What floodlab fit says of a fit with covariates."""

from __future__ import annotations

import contextlib
from pathlib import Path
from typing import Any

from .._api.nonstationary import NonstationaryFit
from .._base.errors import DataError, FitError, withheld
from .._base.wording import printable
from .._covariates.climates import when
from .._covariates.floods import floods_at
from .._covariates.regression import history_behind, model_of, rate_behind
from .._fitting.design_floods import wants_limits
from .._fitting.diagnosis import at_rate
from .._records.frequency import Frequency, recurrence_intervals
from .._show.page import page_of
from . import fit_results, output
from .fit_results import Request
from .network import Document


def recurrences(fit: NonstationaryFit, request: Request) -> list[float]:
    if request.chances and history_behind(fit).data.is_low:
        raise DataError("--aep is for floods: for low flows give --return-periods")
    poisson = rate_behind(fit, request.events_per_year) is not None
    return (
        recurrence_intervals(request.periods).tolist()
        if poisson and request.annual
        else request.periods
    )


def _further(fit: NonstationaryFit, asked: dict[str, Any], request: Request) -> Document:
    method = request.interval if wants_limits(request.interval) else None
    how: dict[str, Any] = {
        "level": request.level,
        "method": method,
        "events_per_year": request.events_per_year,
    }
    found: Document = {}
    if "life" in asked:
        (row,) = output.rows_of(fit.design_interval(asked["life"], asked["risk"], **how))
        row["predictive"] = fit.design_level(
            asked["life"], asked["risk"], predictive=True, events_per_year=request.events_per_year
        )
        years = asked["life"]["year"]
        found["design_life"] = {"first_year": years[0], "last_year": years[-1], **row}
    if "event" in asked:
        table = fit.attribution(asked["event"], asked["at"], asked["versus"], **how)
        found |= {
            "event": asked["event"],
            "versus": asked["versus"],
            "attribution": output.rows_of(table.reset_index()),
        }
    return found


def describe(fit: NonstationaryFit, asked: dict[str, Any], request: Request) -> Document:
    """As `fit_results.describe`. Without `at` it has no floods."""
    record, model, rate = fit.record, model_of(fit), request.events_per_year
    document: Document = {
        "site": record.name,
        "units": record.units,
        "n": fit.n,
        "distribution": model.dist,
        "method": "ml",
        "model": model.changes,
        "params": fit.coef.to_dict(),
        "standard_errors": fit.standard_errors.to_dict(),
        "loglik": fit.loglik,
        "aic": fit.aic,
        "p_value": None,
        "level": None,
        "interval": None,
        "return_levels": [],
    }
    with contextlib.suppress(DataError, FitError):
        document["p_value"] = fit.test().p_value
    if rate_behind(fit, rate) is not None:
        document["return_period_is"] = Frequency(annual=request.annual).label
    with withheld() as cautions:
        document |= _further(fit, asked, request)
    if "at" in asked:
        floods = floods_at(
            fit,
            asked["at"],
            recurrences(fit, request),
            request.level,
            request.interval,
            rate,
            request.predictive,
        )
        document |= {"at": asked["at"], "level": floods.level, "interval": floods.method}
        document["return_levels"] = fit_results.flood_rows(floods, request)
        cautions = floods.warnings + cautions
    texts = [*dict.fromkeys([*at_rate(fit.warnings, rate), *cautions])]
    return document | {"warnings": texts, "notes": record.notes}


def print_one(document: Document, fit: NonstationaryFit, level: float) -> None:
    print(page_of(fit)._replace(warnings=()).text())
    limits = f"{100 * level:.10g}% confidence limits"
    if "at" in document:
        units = f", in {document['units']}" if document["units"] else ""
        noun = "Low flows" if history_behind(fit).data.is_low else "Floods"
        print("", printable(f"{noun} {when(document['at'])}{units}"), sep="\n")
        fit_results.print_floods(
            document, f"confidence limits ({document['interval']})", history_behind(fit).data.is_low
        )
    if "design_life" in document:
        print(f"\nThe level for the design life, with {limits}\n")
        output.print_table([output.predictive_beside_estimate(document["design_life"])])
    if "attribution" in document:
        contrast = f"{when(document['at'])} versus {when(document['versus'])}"
        print(
            "",
            printable(f"The event of {document['event']:g} {contrast}, with {limits}"),
            "",
            sep="\n",
        )
        output.print_table(document["attribution"])


def save_figure(
    fit: NonstationaryFit, path: Path, level: float | None, events_per_year: float
) -> None:
    from .._covariates.plots import plot_change
    from .._show.images import save_image

    with withheld() as cautions:
        save_image(
            path, lambda ax: plot_change(fit, ax, (2, 10, 100), level, False, events_per_year)
        )
    output.warn(cautions)
