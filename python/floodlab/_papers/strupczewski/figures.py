"""The paper's four figures, from our own tuning."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING

from ..estimates import Estimate
from ..outcome import Chart, crosses, curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Variants = dict[str, dict[str, Estimate]]  # by variant, then statistic
Measures = dict[tuple[str, float, int], _Variants]  # by table, CV and n


def _rmse_ratio(variants: _Variants) -> tuple[float, float]:
    """With the error that the complete sample's RMSE, the less certain of the two, gives it."""
    complete = variants["CS"]["rmse_pct"]
    ratio = variants["A"]["rmse_pct"].value / complete.value
    return ratio, ratio * complete.error / complete.value


def _against_cv(
    ours: Measures,
    theirs: Measures,
    measure: Callable[[_Variants], tuple[float, float]],
    name: str,
    axes: list[Axes],
) -> None:
    (ax,) = axes
    for n in (20, 50, 100, 1000):
        if places := [(t, cv, size) for t, cv, size in ours if (t, size) == ("1", n)]:
            colour = curve(ax, [(place[1], *measure(ours[place])) for place in places], f"n = {n}")
            crosses(ax, [(place[1], measure(theirs[place])[0]) for place in places], colour)
    ax.set(xlabel="coefficient of variation", ylabel=name)


def _thresholds(ours: Measures, theirs: Measures, variant: str, axes: list[Axes]) -> None:
    for ax, table, method in zip(axes, "123", ("PWM", "MOM", "ML"), strict=True):
        sizes = sorted({n for _, _, n in ours if n <= 1000})
        for cv in (0.3, 1, 2):
            points = [(n, *ours[table, cv, n][variant]["F_T"][:2]) for n in sizes]
            printed = [(n, theirs[table, cv, n][variant]["F_T"].value) for n in sizes]
            crosses(ax, printed, curve(ax, points, f"CV = {cv}"))
        ax.plot(sizes, [1 - 1 / n for n in sizes], ":", color="0.4", label="(n - 1)/n")
        ax.set(title=method, xlabel="record length n", ylabel="F_T", xscale="log")
        ax.set_xticks(ticks := [n for n in sizes if n not in (30, 70)], list(map(str, ticks)))
        ax.set_xticks([], minor=True)


def charts(ours: Measures, theirs: Measures) -> list[Chart]:
    by_cv = functools.partial(_against_cv, ours, theirs)
    by_n = functools.partial(_thresholds, ours, theirs)
    crossed = "Crosses are published."
    return [
        Chart(
            "figure-1",
            f"Figure 1. The RMSE of the 100-year flood by PWM variant A, over that from the "
            f"complete sample. {crossed}",
            functools.partial(by_cv, _rmse_ratio, "ratio of RMSEs"),
        ),
        Chart(
            "figure-2",
            f"Figure 2. The bias of the 100-year flood by PWM variant A. {crossed}",
            functools.partial(by_cv, lambda v: v["A"]["bias_pct"][:2], "bias (%)"),
        ),
        Chart(
            "figure-3",
            f"Figure 3. The F_T of least RMSE (variant A). {crossed}",
            functools.partial(by_n, "A"),
            (1, 3),
        ),
        Chart(
            "figure-4",
            f"Figure 4. The F_T of no bias (variant B). {crossed}",
            functools.partial(by_n, "B"),
            (1, 3),
        ),
    ]
