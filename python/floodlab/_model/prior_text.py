"""Priors as text, for the command line and for saved files."""

import re
from typing import Any

from .._base.errors import DataError
from .._base.wording import one_of
from .priors import Prior

PRIOR_FORMS = {
    "uniform": "uniform(LOW,HIGH)",
    "normal": "normal(MEAN,SD[,LOW,HIGH])",
    "lognormal": "lognormal(MEDIAN,LOG_SD[,LOW,HIGH])",
    "beta": "beta(A,B,LOW,HIGH)",
}
_COUNTS = {"uniform": (2,), "normal": (2, 4), "lognormal": (2, 4), "beta": (4,)}


def prior_from(text: str) -> Prior:
    """`kind(a,b)`, or `kind:a,b`, which needs no quotes in a shell. Python's form is read too."""
    parts = re.fullmatch(r"\s*(?:Prior\.)?(\w+)\s*(?:\((.*)\)|:(.*))\s*", text)
    if not parts:
        raise DataError(f"write it as one of {', '.join(PRIOR_FORMS.values())}")
    kind = one_of(parts[1], "kind of prior", PRIOR_FORMS)
    plain = re.sub(r"bounds\s*=\s*\((.*)\)", r"\1", parts[2] or parts[3] or "")
    try:
        numbers: list[Any] = [None if x.strip() == "None" else float(x) for x in plain.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) not in _COUNTS[kind]:
        raise DataError(f"write it as {PRIOR_FORMS[kind]}")
    if kind == "uniform":
        return Prior.uniform(*numbers)
    found: Prior = getattr(Prior, kind)(*numbers[:2], numbers[2:] or None)
    return found


def exact_text(prior: Prior) -> str:
    """What `prior_from` reads back to the last digit."""
    return f"{prior.kind}({', '.join(map(repr, prior.parameters + prior.bounds))})"
