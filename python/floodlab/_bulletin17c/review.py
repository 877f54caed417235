"""The report's sections on the Bulletin's own choices: low outliers, skew, and what they move."""

import math
import re
from collections.abc import Callable, Iterator

import numpy as np

from .._base.arrays import Marks
from .._base.errors import DataError
from .._base.wording import counted
from .._document.parts import Facts, Number, Part, Table, decimals, exact, p_value, share
from .._document.settings import Settings
from .._model.distributions.base import trusted
from .._model.distributions.pearson import LogPearsonIII
from .._native.bulletin17c import Outcome
from .._report.terms import Terms
from .._show.numbers import as_given
from .choices import LEAST_SKEW, TESTS
from .station import Station, analyse
from .years import Years, require_enough

_TIMES = "\N{MULTIPLICATION SIGN}"
_TESTS = {
    "mgbt": "Multiple Grubbs-Beck test; Cohn and others (2013)",
    "single": "Single Grubbs-Beck test of Bulletin 17B",
    "fixed": "None: the threshold was set by the analyst",
    "none": "None",
}
_WEIGHTINGS = {
    "inv": "inversely to their mean square errors",
    "hwn": "as in PeakFQ after version 7.4, which allows for censored years",
}


def _with_minus(text: str) -> str:
    """A line may break after a hyphen, and so part a number from its sign."""
    return re.sub(r"-(?=\d)", "\N{MINUS SIGN}", text)


def threshold_of(outcome: Outcome, terms: Terms) -> str:
    return terms.flow(as_given(float(f"{outcome.threshold:.6g}")))


def _outlier_count(station: Station, outcome: Outcome) -> int:
    return int(np.count_nonzero(station.years.upper < outcome.threshold))


def summary(station: Station, outcome: Outcome, terms: Terms) -> str:
    text = _with_minus(f"The {station.choices.skew} skew is {outcome.curve.skew:z.3f}, and ")
    if count := _outlier_count(station, outcome):
        verb = "lies" if count == 1 else "lie"
        return (
            text + f"{counted(count, 'low outlier')} {verb} below {threshold_of(outcome, terms)}."
        )
    return text + "no peak is censored as a low outlier."


def outliers(station: Station, outcome: Outcome, terms: Terms) -> list[Part]:
    years, count, tested = station.years, _outlier_count(station, outcome), station.years.tested()
    zeros = np.count_nonzero(years.upper == 0)
    facts = {
        "Test": _TESTS[TESTS[outcome.test]],
        "Low-outlier threshold": threshold_of(outcome, terms) if outcome.threshold else "none",
        "Low outliers": f"{count}" + f", of which {zeros} of zero flow" * bool(zeros),
    }
    parts: list[Part] = [Facts(facts)]
    if count:
        parts.append("The fit takes each low outlier only as a flow below the threshold.")
    order, p_values = np.lexsort((years.year, years.upper)), np.full(len(tested), math.nan)
    p_values[order[tested[order]][: len(outcome.p_values)]] = outcome.p_values
    low, undated = years.upper < outcome.threshold, station.record.years is None
    rows = [
        [
            Number(years.year[i] + undated, str(years.year[i] + undated)),
            Number(flow := years.upper[i], "< " * int(years.lower[i] < flow) + as_given(flow)),
            p_value(p_values[i], 4),
            "yes" if low[i] else "no",
        ]
        for i in order[(low | ~np.isnan(p_values))[order]].tolist()
    ]
    heading = ["No." if undated else "Year", terms.column("peak"), "p-value", "Low outlier"]
    if len(outcome.p_values):
        note = (
            f"The test gives a p-value to the lower half of the {tested.sum()} gauged peaks that "
            "it can rank. The low outliers reach to the largest peak whose p-value is below 0.005, "
            "or to the end of the run from the smallest in which each is below 0.10, whichever is "
            "higher. The threshold is the next peak."
        )
        parts.append(Table("The low-outlier test", heading, rows, note, (3,), blocks=2))
    elif rows:
        parts.append(
            Table("The low outliers", heading[:2], [r[:2] for r in rows], "", (), blocks=3)
        )
    return parts


def _skew_row(name: str, skew: float, mse: float, weight: float) -> list[str]:
    return [name, *(decimals(x, 4) for x in (skew, mse, math.sqrt(mse), weight))]


def _average(weight: float, own: float, regional: float) -> str:
    first, second = (f"({x:.4f})" if x < 0 else f"{x:.4f}" for x in (own, regional))
    total = weight * own + (1 - weight) * regional
    return f"{weight:.4f} {_TIMES} {first} + {1 - weight:.4f} {_TIMES} {second} = {total:z.4f}"


def skews(station: Station, outcome: Outcome) -> list[Part]:
    choices, used = station.choices, outcome.curve.skew
    own, own_mse = outcome.station_skew, outcome.station_skew_mse
    heading = ["Skew", "Value", "Mean square error", "Standard error", "Weight"]
    note = "These are skews of the base-10 logarithm of the flow. The one that is used is in bold."
    if choices.regional_skew is None or choices.regional_skew_mse is None:
        table = Table("Skews", heading, [_skew_row("Station", own, own_mse, 1)], note, marked=[0])
        return ["The station skew is used alone, with no regional skew.", table]
    regional, mse, factor = choices.regional_skew, choices.regional_skew_mse, outcome.weight_factor
    weight = float(choices.skew == "station")
    if choices.skew == "weighted":
        weight = mse / (mse + factor * own_mse)
    rows = [
        _skew_row("Station", own, own_mse, weight),
        _skew_row("Regional", regional, mse, 1 - weight),
    ]
    if choices.skew != "weighted":
        table = Table("Skews", heading, rows, note, marked=[choices.skew == "regional"])
        return [f"The {choices.skew} skew is used alone.", table]
    rows.append(
        _skew_row("Weighted", used, weight**2 * own_mse + (1 - weight) ** 2 * mse, math.nan)
    )
    average = weight * own + (1 - weight) * regional
    scaled = f"{factor:.4f} {_TIMES} " * (choices.weighting == "hwn")
    text = (
        f"The two skews are weighted {_WEIGHTINGS[choices.weighting]}. The station's weight is "
        f"{mse:.4f} / ({mse:.4f} + {scaled}{own_mse:.4f}) = {weight:.4f}, and their average is "
        f"{_average(weight, own, regional)}."
    )
    if used == LEAST_SKEW:
        text += f" The weighted skew was raised to {used}, the least that PeakFQ allows."
    elif f"{average:z.4f}" != f"{used:z.4f}":
        last = (used - (1 - weight) * regional) / weight
        text += (
            " The Expected Moments Algorithm applies those weights at each of its steps, so the "
            "regional skew also changes what is expected of the censored years. At the last step "
            f"the record's own skew is {last:z.4f}, which gives the weighted skew: "
            f"{_average(weight, last, regional)}."
        )
    note += " The weighted skew's error is that of the average of two independent estimates."
    return [Table("Skews", heading, rows, note, marked=[2]), _with_minus(text)]


def _variants(station: Station, outcome: Outcome) -> Iterator[tuple[str, Station]]:
    choices, years = station.choices, station.years

    def keeping(rows: Marks) -> Station:
        return station._replace(years=Years._make(column[rows] for column in years))

    if choices.skew != "station":
        yield "Station skew alone", station._replace(choices=choices._replace(skew="station"))
    if choices.skew == "weighted":
        yield "Regional skew alone", station._replace(choices=choices._replace(skew="regional"))
    if choices.test != "mgbt":
        changed = choices._replace(low_outliers="mgbt")
        yield "Multiple Grubbs-Beck test", station._replace(choices=changed)
    if _outlier_count(station, outcome) > np.count_nonzero(years.upper == 0):
        changed = choices._replace(low_outliers="none")
        yield "No low outliers but any zeros", station._replace(choices=changed)
    places = np.arange(len(years.year))
    if not (gauged := ~years.historic & (places < len(station.record))).all():
        yield "Gauged peaks alone", keeping(gauged)
    yield "Without the largest flood's year", keeping(places != years.lower.argmax())


def alternatives(
    station: Station,
    outcome: Outcome,
    settings: Settings,
    terms: Terms,
    flow: Callable[[float], Number],
) -> list[Part]:
    def flood(found: Outcome) -> float:
        return float(trusted(LogPearsonIII, found.curve[:3]).return_level(settings.return_period))

    def row(name: str, variant: Station, found: Outcome | None) -> list[str]:
        size = exact(len(variant.years.year))
        if found is None or found.status:
            return [name, size, "", "", "no fit", ""]
        count, skew = exact(_outlier_count(variant, found)), decimals(found.curve.skew, 3)
        shift = "" if found is outcome else share(flood(found) / flood(outcome) - 1, "+")
        return [name, size, count, skew, flow(flood(found)), shift]

    rows = [row("As reported", station, outcome)]
    for name, variant in _variants(station, outcome):
        try:
            require_enough(variant.years, variant.choices.test, [])
            rows.append(row(name, variant, *analyse([variant], 1)))
        except DataError:
            rows.append(row(name, variant, None))
    heading = ["Analysis", "Years", "Low outliers", "Skew"]
    heading += [terms.column(terms.design(settings)), "Shift"]
    note = "Each row is the whole Bulletin 17C analysis, with one thing changed."
    return [Table("The design flood under other choices", heading, rows, note, marked=[0])]
