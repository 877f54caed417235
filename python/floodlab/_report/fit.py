"""The report of a fit to annual maxima, peaks over a threshold or low flows."""

from typing import Any

from .._analysis.trends import stationarity
from .._document.parts import Document, Figure, Part, Saved, Section
from .._document.settings import Settings
from .._document.wording import estimator_name
from .._fitting import fit_file
from .._fitting.design_floods import DesignFloods, design_floods
from .._fitting.diagnosis import at_rate
from .._fitting.solution import Solution, description_of, observations_of
from .._records.inputs import observe
from . import checks, comparison, record
from .floods import answer, basis, curve_caption, flood_table, years_covered
from .model import fitted_model
from .terms import Terms, document_of, terms_of

_INTERVALS = {
    "pivotal": "calibrated by simulating records like this one (the pivotal method)",
    "rstar": "from the profile likelihood, with Barndorff-Nielsen's small-sample correction (r*)",
    "profile": "from the profile likelihood",
    "percentile": "percentiles of a parametric bootstrap, whose upper limit tends to be too low",
    "bca": "from a parametric bootstrap, bias-corrected and accelerated",
    "delta": "by the delta method, whose upper limit tends to be too low",
    "bulletin17c": "those of Bulletin 17C",
}


def limits_note(floods: DesignFloods, terms: Terms) -> list[str]:
    if not floods.level:
        return []
    return [
        f"The confidence limits are {_INTERVALS.get(str(floods.method), floods.method)}. If the "
        f"distribution is right, the true {terms.flood} should lie beyond each in "
        f"{50 * (1 - floods.level):.6g}% of such records."
    ]


def curve_figure(
    fit: Solution,
    floods: DesignFloods,
    settings: Settings,
    terms: Terms,
    label: str,
    predictive: str = "predictive",
) -> Figure:
    def draw(ax: Any) -> None:
        from .._fitting.plots import Layout, plot_frequency
        from .._show.images import longest_shown

        longest, rate = longest_shown(settings.return_periods), settings.events_per_year
        layout = Layout(longest, events_per_year=rate, label=label, predictive_label=predictive)
        plot_frequency(fit, ax, floods.level, settings.interval, layout, floods.predictive)

    return terms.figure(draw, curve_caption(terms), 3.9)


def fit_document(fit: Solution, settings: Settings) -> Document:
    seen, description = observations_of(fit), description_of(fit)
    rate = seen.rate(settings.events_per_year)
    asked, terms = settings._replace(events_per_year=rate), terms_of(fit.record, settings)
    periods, method = settings.return_periods, estimator_name(fit.estimator)
    data = observe(fit.record)  # as a saved fit has them
    floods = design_floods(fit, periods, settings.level, settings.interval, rate, predictive=True)
    own = Solution(fit.estimator, data)
    trends, agreement = stationarity(data), checks.Agreement.of(own)
    cautions = at_rate(fit.warnings, rate) + floods.warnings + agreement.warnings + trends.warnings

    def design() -> list[Part]:
        years = years_covered(seen, fit.n, rate)
        return [
            flood_table(floods, asked, terms, years, limits_note(floods, terms)),
            curve_figure(fit, floods, asked, terms, method),
        ]

    def checked() -> list[Part]:
        return [
            checks.findings(trends, terms, agreement),
            *checks.counts(data, floods.rows, rate, terms),
            checks.quantile_figure(fit, terms),
        ]

    sections = [
        Section("floods", f"Design {terms.flood}s", design),
        Section("data", "Data", lambda: record.data(seen, description, terms)),
        Section("model", "Model and assumptions", lambda: fitted_model(fit, asked, terms)),
        Section("checks", "Checks of the fit", checked),
        record.peak_section(data, description, terms),
        Section(
            "comparison",
            "Other distributions",
            lambda: comparison.distributions(fit, data, asked, terms, cautions),
            appendix=True,
        ),
    ]
    if not data.is_low:  # these two ask about the largest flows
        sections += [
            Section("sensitivity", "Sensitivity", lambda: checks.alterations(own, asked, terms)),
            Section(
                "estimators",
                "Other estimators",
                lambda: comparison.estimators(fit, data, asked, terms),
                appendix=True,
            ),
        ]
    opening = answer(floods, asked, terms, basis(method, data, fit.n))
    saved = Saved("Fit", fit_file.as_text(fit))
    return document_of(fit.record, terms, opening, cautions, sections, saved)
