"""The report of a region, or of a pooling group."""

from __future__ import annotations

from typing import Any

from .._base.wording import listing
from .._document.parts import (
    Document,
    Facts,
    Figure,
    Number,
    Part,
    Points,
    Section,
    Table,
    decimals,
    exact,
    rounded,
    share,
)
from .._document.settings import Settings
from .._document.wording import capital, parameter_name
from .._model.distributions.base import member
from .._model.estimator import Estimator
from .._native.registry import FAMILIES
from .._records.station import UNKNOWN_STATION
from .._show.numbers import as_given, in_units
from .findings import Findings, findings_of
from .screening import RegionTest

_SPREADS = ("L-CV", "L-CV and L-skewness", "L-skewness and L-kurtosis")
_TCEV_METHODS = {
    "ml": "maximum likelihood",
    "entropy": "maximum entropy",
    "hybrid": "maximum entropy for the shape, and maximum likelihood at each site",
}


def doubts(discordant: list[Any], test: RegionTest | None, family: str) -> list[str]:
    found = []
    if discordant:
        names = listing(map(repr, discordant))
        found.append(f"discordant sites, whose records deserve a check: {names}")
    if test and test.H[0] >= 1:
        found.append(
            f"the region is {test.verdict} (H1 = {test.H[0]:.2f}): one growth curve may not serve "
            "every site, and the error bounds do not allow for that"
        )
    if test and family in test.Z and family not in test.acceptable:
        others = " or ".join(test.acceptable) or "kappa or wakeby"
        found.append(f"{family} does not fit (Z = {test.Z[family]:.2f}): try {others}")
    return found


def _answer(study: Findings) -> list[str]:
    row = study.settings.return_periods.index(study.settings.return_period)
    factor, *ends = map(rounded, study.growth()[row])
    what, value, units = "growth factor", factor, ""
    use = (
        f"A site's {study.design} flood is its {study.index_flood} annual flood times this factor."
    )
    if study.bounds is None:
        use = "This is the average curve: each site has its own of the same shape."
    if study.pool and study.subjects:
        site = study.pool.target
        what, (value, *ends) = "flood", map(rounded, study.floods()[site][row])
        units = f" {study.units[site]}" if study.units[site] else ""
        use = f"It is the {study.index_flood} annual flood times a growth factor of {factor}."
        if study.bounds is None:
            use = "It is from the site's own curve, with the group's shape."
    lines = [f"{study.design} {what}: {value}{units}"]
    if ends:
        level = f"{100 * study.settings.level:.10g}%"
        use = f"{level} error bounds: {ends[0]} to {ends[1]}{units}. {use}"
    source = (
        f"From a {FAMILIES[study.fit.growth.name].title} growth curve, on {len(study.years)} sites "
        f"and {sum(study.years.values()):,} station-years."
    )
    return [*lines, use, source + (f" The region is {study.test.verdict}." if study.test else "")]


def _floods(study: Findings) -> list[Part]:
    periods, bounds = study.settings.return_periods, study.bounds
    design, floods = periods.index(study.settings.return_period), study.floods()
    ends, note = ["lower bound", "upper bound"] * bool(bounds), "This method has no error bounds."
    rows: list[list[str]] = [
        [exact(period), Number(1 / period, f"{100 / period:.3g}%"), *map(rounded, found)]
        for period, found in zip(periods, study.growth(), strict=True)
    ]
    heading = ["Return period (years)", "Annual exceedance probability"]
    if bounds:
        rows = [[*row, share(x)] for row, x in zip(rows, bounds.growth["rmse"], strict=True)]
        note = (
            f"The {100 * bounds.level:.10g}% bounds are from {bounds.replicates:,} simulated "
            f"regions, whose sites have a correlation of {bounds.correlation:.2f}. They do not "
            "allow for heterogeneity, nor for a wrong distribution."
        )
    columns = ["Growth factor", *map(capital, ends), *["RMSE"] * bool(bounds)]
    tables = [Table("The growth curve", heading + columns, rows, note, (), [design])]
    own = "The bounds include the error of the site's index flood." * bool(bounds)
    columns = [in_units(capital(text), study.shared_units) for text in ["flood", *ends]]
    if study.pool and study.subjects:
        found = zip(rows, floods[study.pool.target], strict=True)
        rows = [[*row[:2], *map(rounded, flows)] for row, flows in found]
        title = f"Design floods at {study.label(study.pool.target)}"
        tables.insert(0, Table(title, heading + columns, rows, own, (), [design]))

    def draw(ax: Any) -> None:
        from .growth_plot import plot_growth

        flows = study.fit.region._relative_flows() if study.table else {}
        plot_growth(study.fit.growth, flows, bounds, ax, study.index_flood)

    parts: list[Part] = [*tables, Figure(draw, "The growth curve.", 3.7)]
    if not study.pool:
        rows = [[study.label(k), *map(rounded, found[design])] for k, found in floods.items()]
        parts.append(Table(f"The {study.design} flood at each site", ["Site", *columns], rows, own))
        rows = [[str(k), *(rounded(q[0]) for q in found)] for k, found in floods.items()]
        title = in_units("Floods at each site", study.shared_units)
        parts.append(Table(title, ["Site", *(f"{as_given(t)}-year" for t in periods)], rows))
    return parts


def _sites(study: Findings) -> list[Part]:
    table, names = study.table, list(study.years)
    columns: dict[str, list[str]] = {
        "Site": [study.label(name) for name in names],
        "Years": [exact(n) for n in study.years.values()],
    }
    if table is None:
        return [Table("The sites", list(columns), list(zip(*columns.values(), strict=True)))]
    index = in_units(f"{capital(study.index_flood)} flood", study.shared_units)
    columns[index] = [rounded(flood, 4) for flood in table.index_flood]
    for name, ratios in zip(("L-CV", "L-skewness", "L-kurtosis"), table.ratios, strict=False):
        columns[name] = [decimals(ratio, 3) for ratio in ratios]
    notes, marked = [], []
    if study.pool:
        columns["Distance"] = [rounded(far) for far in study.pool.distances.values()]
        columns["Weight"] = [decimals(weight, 3) for weight in table.shares]
        notes.append(f"Distances are in {study.pool.measure}.")
    if study.discordancy:
        critical = study.fit.region.critical_discordancy[0]
        columns["D"] = [decimals(d, 2) for d in study.discordancy.values()]
        marked = [names.index(name) for name in study.discordant]
        notes.append(f"A site whose discordancy D is over {critical:.2f} is in bold.")
    rows = list(zip(*columns.values(), strict=True))

    def draw(ax: Any) -> None:
        from .ratio_plot import draw_ratios

        draw_ratios((table.names, table.shares, table.ratios[1], table.ratios[2]), ax)

    return [
        Table("The sites", list(columns), rows, " ".join(notes), (0,), marked),
        Figure(draw, "The sites' L-moment ratios, among those of the distributions.", 3.7),
    ]


def _model(study: Findings) -> list[Part]:
    growth, facts = study.fit.growth, {}
    facts["Distribution"] = capital(FAMILIES[growth.name].title)
    facts["Method"] = "Regional L-moments; Hosking and Wallis (1997)"
    if method := getattr(study.fit, "method", None):
        facts["Method"] = f"One shape for all sites, by {_TCEV_METHODS[method]}"
    facts["Index flood"] = f"The {study.index_flood} annual flood"
    if study.table:
        t, t3, t4 = study.table.growth_lmoments()[1:4]
        facts["Regional ratios"] = f"L-CV {t:.4f}, L-skewness {t3:.4f}, L-kurtosis {t4:.4f}"
    rows = [[parameter_name(name), rounded(x, 4)] for name, x in growth.params.items()]
    shared = "the shape of their distribution" if method else "one distribution, apart from scale"
    assumptions = [
        f"The sites share {shared}.",
        "Each site's peaks are independent from year to year, and do not change with time.",
    ]
    return [
        Facts(facts),
        Table("Parameters of the growth curve", ["Parameter", "Estimate"], rows),
        Points("Assumptions", assumptions),
    ]


def _checks(study: Findings) -> list[Part]:
    if (test := study.test) is None:
        return ["The region could not be tested: see the warnings."]
    rows = [
        [f"H{i}, of {spread}", decimals(h, 2), decimals(error, 2), test.verdict * (i == 1)]
        for i, (spread, h, error) in enumerate(zip(_SPREADS, test.H, test.H_mcse, strict=True), 1)
    ]
    note = (
        f"From {test.replicates:,} simulated homogeneous regions of independent sites. A region is "
        "acceptably homogeneous if H1 is below 1, and definitely heterogeneous from 2."
    )
    if (family := study.fit.growth.name) in test.Z:
        found = "acceptable" if family in test.acceptable else "not acceptable"
        scores = decimals(test.Z[family], 2), decimals(test.Z_mcse[family], 2)
        rows.append(["Z, of the growth curve's L-kurtosis", *scores, found])
        note += " A fit is acceptable if Z is between -1.64 and 1.64."
    heading = ["Measure", "Value", "Simulation error", "Finding"]
    return [Table("Heterogeneity and goodness of fit", heading, rows, note, (0, 3))]


def _comparison(study: Findings) -> list[Part]:
    if study.test is None or study.table is None:
        return ["The region could not be tested: see the warnings."]
    test, rows = study.test, []
    for family, z in test.Z.items():
        curve = member(Estimator(family, "lmom"), study.table.growth_lmoments())
        factor = curve.return_level(study.settings.return_period) / study.table.index_of(curve)
        found = "acceptable" * (family in test.acceptable)
        title = capital(FAMILIES[family].title)
        rows.append([title, rounded(factor), decimals(test.t4[family], 3), decimals(z, 2), found])
    heading = ["Distribution", f"{study.design} growth factor", "L-kurtosis", "Z", "Finding"]
    own = [i for i, family in enumerate(test.Z) if family == study.fit.growth.name]
    return [Table("Growth curves by regional L-moments", heading, rows, "", (0, 4), own)]


def region_document(fit: Any, settings: Settings) -> Document:
    """`fit` is a RegionalFit or a RegionalTCEV."""
    study, cautions = findings_of(fit, settings)
    cautions += doubts(study.discordant, study.test, fit.growth.name)
    sections = [
        Section("floods", "Design floods", lambda: _floods(study)),
        Section("sites", "Sites", lambda: _sites(study)),
        Section("model", "Model and assumptions", lambda: _model(study)),
        Section("checks", "Checks of the region", lambda: _checks(study)),
        Section("comparison", "Other distributions", lambda: _comparison(study), appendix=True),
    ]
    site = study.pool.target if study.pool else None
    return Document(
        f"{'Pooled' if study.pool else 'Regional'} flood frequency report",
        _answer(study),
        cautions,
        sections,
        None if site is None else str(site),
        study.stations.get(site, UNKNOWN_STATION),
        study.shared_units,
    )
