"""A finished simulation: how it grows, is compared, is shown and is stored."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from .._base.errors import DataError, issues_warnings, quietly
from .._base.storage import write_text
from .._version import __version__
from . import storage
from .checkpoint import Checkpoint, stored_run
from .comparison import differences
from .design import Derived, Label, make_design
from .execution import Workers, complete
from .extension import carried_over, larger_design, require_part_of
from .measures import KEYS, TOLERATED_FAILURES
from .tables import RATES, Tables

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Study(Tables):
    """The results of `simulate`.

    Every measure is over the replicates that an estimator fitted, so read it with `failed`. A
    column that ends in `_mcse` is the Monte Carlo standard error of the one so named.

    Examples
    --------
    >>> rivals = {"lmom": fl.Estimator("gev", "lmom"), "ml": fl.Estimator("gev", "ml")}
    >>> study = fl.simulate(fl.GEV(100, 30, -0.1), [30, 60], rivals, return_periods=100, seed=1)
    >>> "rmse" in study.measures
    True
    """

    def rankings(
        self, measure: str = "relative_rmse", *, tolerated_failures: float = TOLERATED_FAILURES
    ) -> pd.DataFrame:
        """Rank the estimators by a measure's worst (minimax) and average size over parents.

        One that lacks the measure for some parent is not ranked. The parents share their random
        numbers, so `average_mcse` is the mean of their errors, an upper bound.

        Parameters
        ----------
        measure
            A column of `measures`.
        tolerated_failures
            An estimator that failed on more than this share of any parent's samples comes after
            those that did not.

        Returns
        -------
        DataFrame
            A row for each estimator, length and target, with its ranks.

        Raises
        ------
        DataError
            For an unknown measure.

        Examples
        --------
        >>> rivals = {"lmom": fl.Estimator("gev", "lmom"), "ml": fl.Estimator("gev", "ml")}
        >>> study = fl.simulate(fl.GEV(100, 30, -0.1), [30, 60], rivals, return_periods=100, seed=1)
        >>> "minimax" in " ".join(study.rankings())
        True
        """
        from .rankings import rank

        return rank(self.measures, measure, len(self._design.parents), tolerated_failures)

    @issues_warnings
    def compare(
        self, first: Label, second: Label, *, threads: int | None = None, executor: Any = None
    ) -> pd.DataFrame:
        """The first estimator's measures less the second's, on the samples that both fitted.

        Parameters
        ----------
        first, second
            Their labels.
        threads, executor
            As for `simulate`. Where the study did not pair the two, they are run again.

        Returns
        -------
        DataFrame
            A row for each scenario and shared target. `bias_difference`, `sd_difference`,
            `rmse_difference`, `quantile_loss_difference` and `exceedance_rate_difference` each have
            an `_mcse` that allows for the pairing. `efficiency` is the second's mean square error
            over the first's. `both_fitted`, `first_failed` and `second_failed` count samples.

        Raises
        ------
        DataError
            For an unknown label, or if the two share no target.

        Examples
        --------
        >>> rivals = {"PWM": fl.Estimator("gev", "lmom"), "ML": fl.Estimator("gev", "ml")}
        >>> study = fl.simulate(fl.GEV(100, 30, -0.1), [30, 60], rivals, return_periods=100, seed=1)
        >>> table = study.compare("PWM", "ML")[["n", "rmse_difference", "rmse_difference_mcse"]]
        """
        import pandas as pd

        rows = [
            *differences(self._design, self._results, first, second, Workers(threads, executor))
        ]
        if not rows:
            raise DataError(f"{first!r} and {second!r} estimate no target in common")
        lost = 1 - min(row["both_fitted"] for row in rows) / self._design.replicates
        text = f"the differences leave out up to {lost:.0%} of the samples, on which one failed"
        table = pd.DataFrame(rows)
        table.attrs["warnings"] = [text] if lost > TOLERATED_FAILURES else []
        return table

    @issues_warnings
    def extend(
        self,
        replicates: int | None = None,
        n: int | Iterable[int] | None = None,
        estimators: Any = None,
        *,
        parents: Any = None,
        targets: Mapping[str, Derived] | None = None,
        threads: int | None = None,
        executor: Any = None,
        checkpoint: str | os.PathLike[str] | None = None,
        progress: bool = False,
    ) -> Study:
        """A larger study, equal to the bit to one that ran its whole design at once.

        Parameters
        ----------
        replicates
            The new total.
        n, estimators, parents, targets
            More of each, as for `simulate`. One that has a label already in use takes its place,
            and is run again if it has changed. That is how a loaded study gets its functions back.
        threads, executor, checkpoint, progress
            As for `simulate`.

        Returns
        -------
        Study
            A new one. This one is not changed.

        Raises
        ------
        DataError
            For fewer replicates than before, or if a function is needed that a file did not hold.

        Examples
        --------
        >>> rivals = {"PWM": fl.Estimator("gev", "lmom"), "ML": fl.Estimator("gev", "ml")}
        >>> study = fl.simulate(fl.GEV(100, 30, -0.1), [30, 60], rivals, return_periods=100, seed=1)
        >>> larger = study.extend(20_000, n=[100], estimators={"GLO": fl.Estimator("glo")})
        """
        design = larger_design(self._design, replicates, n, estimators, parents, targets)
        start = carried_over(self._design, self._results, self.version, design)
        workers = Workers(threads, executor, progress)
        if checkpoint is None:
            return Study(design, complete(design, start, workers), __version__)
        saver = Checkpoint(checkpoint, design, stored_run(checkpoint))
        return Study(design, *saver.run(start, workers))

    def _holding(self, measure: str) -> pd.DataFrame:
        """The table that has this measure, with each row's share of failures."""
        if measure in RATES:
            frame = self.identification
            return frame.assign(failure_rate=frame.get("failed", 0) / self._design.replicates)
        if measure not in ("covariance", "correlation"):
            return self.measures
        keys = [*KEYS, "target"]
        return self.covariances.merge(self.measures[[*keys, "failure_rate"]], "left", keys)

    def plot(
        self, measure: str = "rmse", against: str = "n", ax: Axes | None = None, **only: Any
    ) -> Axes:
        """Draw a measure against a design variable, with bars of two standard errors.

        What still varies gets a line each.

        Parameters
        ----------
        measure
            A column of `measures`, `covariances` or `identification`.
        against
            parent, n, censor, estimator, target or return_period.
        ax
            The Matplotlib axes to draw on; by default a new figure's.
        **only
            They pick rows, as in ``target="T100"``.

        Returns
        -------
        Axes
            Those that were drawn on.

        Raises
        ------
        DataError
            For an unknown measure or variable.

        Examples
        --------
        >>> rivals = {"lmom": fl.Estimator("gev", "lmom"), "ml": fl.Estimator("gev", "ml")}
        >>> study = fl.simulate(fl.GEV(100, 30, -0.1), [30, 60], rivals, return_periods=100, seed=1)
        >>> ax = study.plot("rmse", against="n", target="T100")
        """
        from .plots import plot_measure

        return plot_measure(self._holding(measure), measure, against, ax, only)

    def plot_panels(
        self,
        measures: str | Sequence[str] = "rmse",
        against: str = "n",
        *,
        rows: str | None = None,
        columns: str | None = None,
        figure: Figure | None = None,
        **only: Any,
    ) -> Figure:
        """Draw measures in panels, with bands of two standard errors and one legend.

        Each estimator has one colour, marker and dash in every panel. A point that leaves out more
        than 5% of its samples as failures is crossed.

        Parameters
        ----------
        measures
            One measure, as for `plot`, or several, which get a row of panels each.
        against, only
            As for `plot`.
        rows, columns
            The design variables to lay out. By default they are the first that vary, besides
            `against` and the estimator.
        figure
            An empty Matplotlib figure to draw in.

        Returns
        -------
        Figure
            With a panel for each measure and parent.

        Raises
        ------
        DataError
            For an unknown measure or variable, or more than 48 panels.

        Examples
        --------
        >>> rivals = {"PWM": fl.Estimator("gev", "lmom"), "ML": fl.Estimator("gev", "ml")}
        >>> study = fl.simulate(fl.GEV(100, 30, -0.1), [30, 60], rivals, return_periods=100, seed=1)
        >>> study.plot_panels(["relative_bias", "relative_rmse"], target="T100").savefig("fig1.pdf")
        """
        from .panels import draw_panels

        frames = {name: self._holding(name) for name in _names(measures)}
        return draw_panels(frames, against, rows, columns, figure, only)

    def to_latex(
        self,
        measures: str | Sequence[str] = "rmse",
        path: str | os.PathLike[str] | None = None,
        *,
        columns: str = "estimator",
        errors: bool = True,
        digits: int = 3,
        caption: str | None = None,
        label: str | None = None,
        **only: Any,
    ) -> str:
        """A LaTeX table of measures, which needs the package booktabs. All labels are escaped.

        A value that leaves out more than 5% of its samples as failures gets a dagger and a note.

        Parameters
        ----------
        measures, only
            As for `plot_panels`.
        path
            A file to write it to.
        columns
            The design variable whose values head the columns. The others that vary head the rows.
        errors
            Whether each value has its Monte Carlo standard error in parentheses.
        digits
            Significant figures. With `errors`, a value has none past its error's second.
        caption, label
            With either, the table is a float. The caption is plain text.

        Returns
        -------
        str
            The table.

        Raises
        ------
        DataError
            For an unknown measure or variable.

        Examples
        --------
        >>> rivals = {"PWM": fl.Estimator("gev", "lmom"), "ML": fl.Estimator("gev", "ml")}
        >>> study = fl.simulate(fl.GEV(100, 30, -0.1), [30, 60], rivals, return_periods=100, seed=1)
        >>> text = study.to_latex(["bias", "rmse"], "table1.tex", target="T100")
        """
        from .latex import Style, latex_table

        frames = {name: self._holding(name) for name in _names(measures)}
        text = latex_table(frames, columns, only, Style(errors, digits, caption, label))
        if path is not None:
            write_text(path, text)
        return text

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the design, seed, version and results as JSON.

        Parameters
        ----------
        path
            The file.

        Raises
        ------
        OSError
            If the file cannot be written.

        Examples
        --------
        >>> rivals = {"lmom": fl.Estimator("gev", "lmom"), "ml": fl.Estimator("gev", "ml")}
        >>> study = fl.simulate(fl.GEV(100, 30, -0.1), [30, 60], rivals, return_periods=100, seed=1)
        >>> study.save("study.json")
        """
        storage.write(path, storage.Stored(self._design, self._results, self.version))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Study:
        """Read what `save` wrote, or the checkpoint of a finished run.

        Parameters
        ----------
        path
            The file.

        Returns
        -------
        Study
            What was saved.

        Raises
        ------
        DataError
            If the file is of another kind, is damaged, or is from a later floodlab.

        Examples
        --------
        >>> rivals = {"lmom": fl.Estimator("gev", "lmom"), "ml": fl.Estimator("gev", "ml")}
        >>> study = fl.simulate(fl.GEV(100, 30, -0.1), [30, 60], rivals, return_periods=100, seed=1)
        >>> study.save("study.json")
        >>> again = fl.Study.load("study.json")
        """
        stored = storage.read(path)
        if not stored.finished:
            raise DataError(
                f"{path} is an unfinished checkpoint: pass it to simulate as checkpoint="
            )
        return cls(stored.design, stored.results, stored.version)

    def __repr__(self) -> str:
        design = self._design
        return (
            f"<Study: {len(design.scenarios)} scenarios, {len(design.estimators)} estimators, "
            f"{design.replicates} replicates, seed {design.seed}>"
        )


def extended_to(study: Study, arguments: dict[str, Any], **running: Any) -> Study:
    """The study of these arguments of `simulate`, which must hold all of this one's design."""
    old = study._design  # noqa: SLF001
    usual: dict[str, Any] = {"replicates": old.replicates, "seed": old.seed}
    new = make_design(**usual | arguments)
    require_part_of(old, new)
    return quietly(Study.extend)(
        study, new.replicates, new.n, new.estimators, parents=new.parents, **running
    )


def _names(measures: str | Sequence[str]) -> list[str]:
    if not (names := [measures] if isinstance(measures, str) else list(measures)):
        raise DataError("name at least one measure")
    return names
