"""Estimators as the plain tables of saved fits and studies, with errors that name the key."""

from collections.abc import Collection
from typing import Any

from .._base.errors import DataError, errors_of
from .._base.wording import unknown
from .censor import CENSOR_KEYS, Censor, settings_of
from .estimator import Estimator, arguments_of


def checked_table(
    value: object, allowed: Collection[str] | None = None, required: Collection[str] = ()
) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise DataError(f"expected a table of keys, not {value!r:.60}")
    for key in value:
        if allowed is not None and key not in allowed:
            raise unknown("key", key, allowed)
    for key in required:
        if key not in value:
            raise DataError(f"the key {key} is missing")
    return dict(value)


def plain_estimator(estimator: Estimator) -> dict[str, Any]:
    censor = {"censor": settings_of(estimator.censor)} if estimator.censor else {}
    return arguments_of(estimator) | censor


def estimator_from(table: dict[str, Any]) -> Estimator:
    table = checked_table(table, required=["dist"])
    if "censor" in table:
        with errors_of("censor"):
            table["censor"] = Censor(**checked_table(table["censor"], CENSOR_KEYS))
    return Estimator(**table)
