"""What the keywords of a PeakFQ specification (.psf) ask of the analysis."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import DataError
from .._base.wording import quoted
from .._records.record import Record
from .choices import Choices, checked

_YES_OR_NO = {"yes": True, "no": False}
_SKEWS = {
    "station": "station",
    "weighted": "weighted",
    "generalized": "regional",
    "regional": "regional",
}
_TESTS = {"mgbt": "mgbt", "fixed": "fixed", "gbt": "single", "none": "none"}
# Each keyword's argument, and its words if it is not a number.
_KEYWORDS: dict[str, tuple[str, Mapping[str, Any] | None]] = {
    "genskew": ("regional_skew", None),
    "skewse": ("standard_error", None),
    "skewopt": ("skew", _SKEWS),
    "weightopt": ("weighting", {"inv": "inv", "hwn": "hwn"}),
    "lotype": ("test", _TESTS),
    "lothresh": ("threshold", None),
    "urb/reg": ("regulated", _YES_OR_NO),
    "confinterval": ("level", None),
    "plot position": ("plotting_position", None),
    "analyze": ("method", {"ema": "ema"}),
    "ema": ("method", {"yes": "ema"}),
}
_PERIOD_KEYWORDS = ("begyear", "endyear", "histperiod")


class Specification(NamedTuple):
    choices: Choices
    level: float
    plotting_position: float
    warnings: list[str]
    notes: list[str]


def _number(keyword: str, word: str) -> float:
    try:
        value = float(word)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise DataError(f"the .psf's {keyword} should be a number, not {quoted(word)}")
    return value


def _agrees_with_record(keyword: str, word: str, record: Record) -> bool:
    """Whether an old keyword for the period says what the thresholds or the peaks say anyway."""
    ends = [year for period in record.perception for year in period[:2]]
    years = np.array(ends) if ends or record.years is None else record.years
    if not len(years):
        return False
    first, last = years.min(), years.max()
    actual = {"begyear": first, "endyear": last, "histperiod": last - first + 1}
    return bool(_number(keyword, word) == actual[keyword])


def _read(settings: Mapping[str, str], record: Record) -> tuple[dict[str, Any], list[str]]:
    found: dict[str, Any] = {}
    warnings = []
    for keyword, text in settings.items():
        word = text.partition(" ")[0].casefold()
        name, words = _KEYWORDS.get(keyword, ("", {}))
        ignored = f"the .psf line {quoted(f'{keyword} {text}')} is not honoured"
        if words is None:
            found[name] = _number(keyword, word)
        elif word in words:
            found[name] = words[word]
        elif keyword == "o":
            warnings.append(
                f"the .psf's lines O {text} are not honoured: the results go to standard output"
            )
        elif keyword in _PERIOD_KEYWORDS:
            if not _agrees_with_record(keyword, word, record):
                warnings.append(f"{ignored}: as in PeakFQ 8, the thresholds set the period")
        else:
            warnings.append(ignored + (f": floodlab knows {', '.join(words)}" if words else ""))
    return found, warnings


def specification(
    settings: Mapping[str, str], record: Record, given: Mapping[str, Any]
) -> Specification:
    """`given` holds arguments of `bulletin17c`, and the `level`, which override the keywords."""
    found, warnings = _read(settings, record)
    if (error := found.get("standard_error")) is not None:
        if error < 0:
            raise DataError(f"the .psf's SkewSE cannot be negative, as {error:g} is")
        found["regional_skew_mse"] = error**2
    threshold = found.get("threshold")
    test = found.get("test", "fixed" if threshold else "mgbt")
    if "low_outliers" not in given:
        if test == "fixed" and threshold is None:
            raise DataError("the .psf says LOType FIXED, but has no LoThresh")
        if test != "fixed" and threshold:
            warnings.append("the .psf's LoThresh is not honoured, as its LOType is not FIXED")
    found = {**found, "low_outliers": threshold if test == "fixed" else test, **given}
    choices = checked(
        found.get("regional_skew"),
        found.get("regional_skew_mse"),
        found.get("skew"),
        found.get("weighting", "inv"),
        found["low_outliers"],
        found.get("regulated", False),
    )
    if choices.skew == "station" and "regional_skew" in given:
        warnings.append("the regional skew is not used, as the station skew was asked for")
    notes = []
    if choices.skew == "station" and settings and "skew" not in found:
        notes.append(
            "the .psf gives no skew, so the station skew is used; PeakFQ 7.1 would weight it with "
            "the national map's, which --regional-skew and --regional-skew-mse can supply"
        )
    level, position = found.get("level", 0.9), found.get("plotting_position", 0.0)
    if not 0 < level <= 0.999999:
        raise DataError(
            f"the confidence level must lie between 0 and 1, such as 0.9, not {level:g}"
        )
    return Specification(choices, level, position, warnings, notes)
