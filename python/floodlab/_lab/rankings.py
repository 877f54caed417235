"""Estimators ranked over parents."""

import math

import numpy as np
import pandas as pd

from .._base.arrays import real_number
from .._base.errors import DataError
from .._base.wording import unknown

_SIZES = [f"{kind}{name}" for kind in ("", "relative_") for name in ("bias", "sd", "rmse")]
_LOSSES = ["quantile_loss", "relative_quantile_loss", "excess_loss"]
_KEYS = ["n", "censor", "target", "estimator"]


def rank(frame: pd.DataFrame, measure: str, parents: int, tolerated: float) -> pd.DataFrame:
    """A measure leaves out the samples that failed, which may be the hard ones."""
    rankable, rows = _SIZES + [name for name in _LOSSES if name in frame], []
    if measure not in rankable:
        raise unknown("measure", measure, rankable)
    if not 0 <= real_number(tolerated, "tolerated_failures") <= 1:
        raise DataError(f"tolerated_failures must be a share from 0 to 1, not {tolerated:g}")
    if measure in _LOSSES:
        frame = frame[frame["return_period"].notna()]
    for labels, group in frame.groupby(_KEYS, sort=False):
        sizes, errors = group[measure].abs().to_numpy(), group[f"{measure}_mcse"].to_numpy()
        if len(group) < parents:
            sizes = sizes * math.nan
        worst = int(sizes.argmax())
        row = dict(zip(_KEYS, labels, strict=True))
        row.update(worst=sizes[worst], worst_mcse=errors[worst])
        row.update(worst_parent=group["parent"].iloc[worst], average=sizes.mean())
        row.update(average_mcse=errors.mean(), failed=group["failed"].sum())
        rows.append(row | {"worst_failure_rate": group["failure_rate"].max()})
    table = pd.DataFrame(rows)
    failures = table.pop("worst_failure_rate")
    # Those that fail too often come after the rest, in the order of how often they fail.
    behind = np.where(failures > tolerated, failures, 0)
    for name, column in (("minimax_rank", "worst"), ("average_rank", "average")):
        order = pd.Series(behind).rank(method="dense") * len(table) + table[column].rank(
            method="min"
        )
        table[name] = order.groupby([table[key] for key in _KEYS[:3]], sort=False).rank(
            method="min"
        )
    return table.assign(worst_failure_rate=failures)
