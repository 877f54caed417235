"""Draws the L-moment ratio diagram."""

import functools
import math
from collections.abc import Hashable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._base.arrays import Floats
from .._model.distributions.base import member
from .._model.distributions.classical import Exponential, Normal
from .._model.distributions.extreme import GPA, Gumbel
from .._model.distributions.hosking import GLO
from .._model.estimator import Estimator
from .._show.axes import HISTORIC, INK, literal, new_axes
from .screening import CANDIDATES

_DASHES = ("--", "-", "-.", (0, (5, 1, 1, 1, 1, 1)), ":")
_MOST_NAMED = 12


@functools.cache
def _curve(family: str) -> Floats:
    """[t3 or t4, point]."""
    estimator, skews = Estimator(family), np.linspace(-0.99, 0.99, 133)
    members = (member(estimator, np.array([0, 1, t3, math.nan, math.nan])) for t3 in skews)
    return np.array([skews, [dist.lmoments(4)[3] for dist in members]])


def _draw_families(ax: Axes) -> None:
    for family, dashes in zip(CANDIDATES, _DASHES, strict=True):
        ax.plot(*_curve(family), linestyle=dashes, linewidth=1.3, label=family.upper())
    skews = np.linspace(-1, 1, 101)
    ax.fill_between(skews, -2, (5 * skews**2 - 1) / 4, color="0.9", label="no distribution")
    for name, dist, above in (
        ("normal", Normal(0, 1), True),
        ("logistic", GLO(0, 1, 0), True),
        ("uniform", GPA(0, 1, 1), False),
        ("Gumbel", Gumbel(0, 1), True),
        ("exponential", Exponential(0, 1), False),
    ):
        _, l2, l3, l4 = dist.lmoments(4)
        place = l3 / l2, l4 / l2
        ax.plot(*place, "s", color="0.35", markerfacecolor="white", markersize=4)
        side: dict[str, Any] = {"ha": "right"} if above else {"va": "top"}
        offset = (-3, 3) if above else (3, -3)
        ax.annotate(name, place, offset, textcoords="offset points", color="0.35", size=7, **side)


def draw_ratios(points: tuple[list[Hashable], Floats, Floats, Floats], ax: Axes | None) -> Axes:
    """From the sites' names, weights, t3 and t4."""
    names, weights, t3, t4 = points
    ax = ax or new_axes()
    _draw_families(ax)
    alone = len(names) == 1
    label = literal(f"{names[0]!s:.40}") if alone else f"{len(names)} sites"
    ax.plot(t3, t4, "o", color=INK, markersize=7 if alone else 4, zorder=4, label=label)
    if not alone:
        centre = np.average([t3, t4], axis=1, weights=weights)
        style: dict[str, Any] = {"color": HISTORIC, "markeredgecolor": "white", "markersize": 11}
        ax.plot(*centre, "P", zorder=5, label="weighted average", **style)
    if 1 < len(names) <= _MOST_NAMED:
        for name, x, y in zip(names, t3, t4, strict=True):
            text = literal(f"{name!s:.20}")
            ax.annotate(text, (x, y), (4, 3), textcoords="offset points", color=INK, size=7)
    ax.set_xlim(min(-0.1, t3.min() - 0.05), max(0.5, t3.max() + 0.1))
    ax.set_ylim(min(-0.04, t4.min() - 0.04), max(0.4, t4.max() + 0.05))
    ax.set(xlabel="L-skewness", ylabel="L-kurtosis", axisbelow=True)
    ax.grid(color="0.88", linewidth=0.6)
    ax.legend(fontsize="small", ncols=2, loc="best")
    return ax
