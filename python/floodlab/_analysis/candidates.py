"""The estimators that compete for a record."""

from collections.abc import Mapping

from .._base.arrays import as_list
from .._base.errors import DataError
from .._fitting.excesses import EXCESS_FAMILIES
from .._model.censor import Censor
from .._model.estimator import Estimator
from .._native.registry import FAMILIES, Censoring
from .subject import Subject, estimator_or_cause

_FAMILIES = ("gumbel", "gev", "glo", "gno", "pe3", "lp3")
_METHODS = ("lmom", "mom", "ml", "gml")
_METHODS_FOR_CENSORING = ("censored_lmom", "ema")  # they repeat lmom and mom on a complete record
_TOO_SLOW = {("gno", "ml")}  # on a short record it costs three times all the others together


def _usual(subject: Subject) -> dict[str, Estimator | str]:
    found: dict[str, Estimator | str] = {}
    annual = subject.data.threshold is None
    for family in map(FAMILIES.__getitem__, _FAMILIES if annual else EXCESS_FAMILIES):
        for name in _METHODS + (_METHODS_FOR_CENSORING if subject.censored else ()):
            if name in family.methods and (family.name, name) not in _TOO_SLOW:
                # A method that cannot censor the years without flow takes them as they are.
                able = family.methods[name].censoring >= Censoring.TAILS
                as_zeros = subject.dry_below and subject.censor.above is None and not able
                censor = None if as_zeros else subject.censor
                found[f"{family.name} by {name}"] = estimator_or_cause(family.name, name, censor)
    if annual and not subject.censored:
        upper_part = Estimator("gev", "censored_lmom", Censor(lower_fraction=0.2))
        found[str(upper_part)] = upper_part
    if annual and not subject.data.groups and subject.censor == Censor(below=subject.dry_below):
        bulletin = Estimator("lp3", "ema", Censor(low_outliers=True))
        found[str(bulletin)] = bulletin
    return found


def candidates_for(subject: Subject, wanted: object) -> dict[str, Estimator | str]:
    """By label. Text in place of an estimator says why it cannot be used."""
    if wanted is None:
        return _usual(subject)
    if not isinstance(wanted, Mapping):
        wanted = {str(item): item for item in as_list(wanted)}
    if not wanted or not all(isinstance(item, Estimator) for item in wanted.values()):
        raise DataError("estimators must be a list of Estimators, or map labels to them")
    return {str(label): estimator for label, estimator in wanted.items()}
