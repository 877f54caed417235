"""The library's notes and warnings, for a reader who does not run it.

Those messages name Python's arguments and the registry's keys, and saved records keep them. Text
that they quote from a file is left as it is.
"""

import functools
import re
from collections.abc import Callable

from .._model.censor import Censor
from .._model.estimator import Estimator, censor_of, family_of, method_of, short_title
from .._native.registry import FAMILIES, Family, Method
from .._show.numbers import as_given

_QUOTED = r"""(?<![\w=])(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_ARGUMENTS = (
    "across|columns?|day_first|days|decimal|encoding|low_outliers|lower_fraction|min_coverage|"
    "missing|months|peaks|perception|regulated|repeats|rule|separation|sheet|site|skip|where|"
    "year_start"
)
# An argument, a call or an option.
_KEYWORD = rf"(?:\b(?:{_ARGUMENTS})=|\b[a-z]+_[a-z_]+\(\)|(?<![\w-])--[a-z])"
_PHRASES = {
    "events_per_year": "the number of peaks a year",
    "ad_p": "the p-value",
    "-inf to": "up to",
    "to inf": "and above",
}
_METHOD_NAMES = {
    "censored_lmom": "censored L-moments",
    "direct_moments": "moments of the flows",
    "ema": "expected moments",
    "ml_aic": "maximum likelihood, with the shape chosen by AIC",
    "mixed_moments": "mixed moments",
    "mom_corrected": "bias-corrected moments",
    "truncated_lmom": "truncated L-moments",
    "truncated_ml": "truncated likelihood",
    "truncated_mom": "truncated moments",
}
_PARAMETERS = {
    "loc": "Location",
    "scale": "Scale",
    "k": "Shape k",
    "h": "Shape h",
    "xi": "Shape ξ = -k",
    "shape": "Shape",
    "mean": "Mean",
    "sd": "Standard deviation",
    "skew": "Skew",
    "rating_factor": "Rating factor",
}


def parameter_name(name: str) -> str:
    return _PARAMETERS.get(name, name.replace("_", " "))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def method_name(method: Method) -> str:
    return _METHOD_NAMES.get(method.name) or re.split(r",| \(", method.summary)[0]


def censoring(censor: Censor) -> str:
    """Such as "the lowest 20% censored". It is empty if nothing is."""
    hidden = [
        censor.low_outliers and "low outliers",
        censor.below is not None and f"flows below {as_given(censor.below)}",
        censor.above is not None and f"flows above {as_given(censor.above)}",
        censor.lower_fraction and f"the lowest {100 * censor.lower_fraction:.4g}%",
        censor.upper_fraction and f"the highest {100 * censor.upper_fraction:.4g}%",
        censor.smallest and f"the lowest {censor.smallest}",
        censor.largest and f"the highest {censor.largest}",
    ]
    listed = " and ".join(text for text in hidden if isinstance(text, str))
    return listed and f"{listed} censored"


def _pair(family: Family, method: Method) -> str:
    return f"{short_title(family)} by {method_name(method)}"


def estimator_name(estimator: Estimator) -> str:
    """Such as "GEV by L-moments"."""
    text, hidden = (
        _pair(family_of(estimator), method_of(estimator)),
        censoring(censor_of(estimator)),
    )
    return f"{text}, with {hidden}" if hidden else text


@functools.cache
def _names() -> dict[str, str]:
    pairs = {
        f"{family.name} by {method.name}": _pair(family, method)
        for family in FAMILIES.values()
        for method in family.methods.values()
    }
    short = {f.name: short_title(f) for f in FAMILIES.values() if f.name != f.title}
    return pairs | short | _PHRASES


def _replaced(text: str, pattern: str, by: Callable[[str], str]) -> str:
    def outside_quotes(found: re.Match[str]) -> str:
        return found[1] or by(found[0])

    return re.sub(f"({_QUOTED})|{pattern}", outside_quotes, text)


def plain(text: str) -> str:
    """Without the advice on arguments, and with families, methods and numbers written out."""
    text = _replaced(text, rf" \((?:{_ARGUMENTS})=[^()]*\)|, which --[^;]*", lambda _: "")
    clause = r"(?:(?![;:] )[^'\"])*"
    advice = rf"[;:] {clause}{_KEYWORD}(?:{_QUOTED}|(?!; ).)*"
    text = _replaced(text, advice, lambda _: "")
    text = _replaced(text, r"\byear_start=", lambda _: "the chosen start of the year")
    text = re.sub(r", bounds=\(([^,]*), ([^)]*)\)\)", r") between \1 and \2", text)  # of a prior
    names = _names()
    text = _replaced(text, rf"(?<![\w.-])(?:{'|'.join(names)})\b", names.__getitem__)
    return _replaced(text, r"\b\d(?:\.\d+)?e\+0\d\b", lambda number: as_given(float(number)))


def sentence(text: str) -> str:
    """A message as a sentence. A first word that may be a name or a symbol keeps its case."""
    text = plain(text)
    is_word = re.match(r"(?:a|[a-z][a-zP-]*[a-z]),? ", text)
    return (capital(text) if is_word else text).rstrip(".") + "."
