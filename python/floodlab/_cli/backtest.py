"""floodlab backtest."""

import dataclasses
from pathlib import Path
from typing import Annotated

import typer

from .._api.predict import predict, predict_many
from .._base.errors import DataError, errors_of, quietly
from .._bulletin17c.analysis import bulletin17c
from .._lab.backtest.methods import Method
from .._lab.backtest.run import backtest
from .._model.censor import CENSOR_KEYS
from .._model.estimator import Estimator, as_estimator, family_of
from . import figures, gauges, output, places, records, settings

# The methods that are not a family and an estimator.
_NAMED: dict[str, Method] = {"predict": predict, "neighbours": predict_many, "b17c": bulletin17c}
_USUAL = ["gev:lmom", "gev:gml", "glo:lmom", "gumbel:lmom", "lp3:mom", "predict"]


def _method(text: str) -> Method:
    """From a name, or as in `gev:lmom:k=-0.1`."""
    if text.lower() in _NAMED:
        return _NAMED[text.lower()]
    dist, *rest = text.split(":")
    method = rest.pop(0) if rest and "=" not in rest[0] else None
    with errors_of(f"--method {text}"):
        parameters = family_of(Estimator(dist, method)).parameters
        kinds: dict[str, list[str]] = {"censor": [], "fixed": [], "options": []}
        for setting in rest:
            name = setting.partition("=")[0].strip().replace("-", "_")
            kind = "censor" if name in CENSOR_KEYS else "fixed" if name in parameters else "options"
            kinds[kind].append(setting)
        return as_estimator(**settings.fit_arguments(dist, method, read=str, **kinds))


@records.takes_file
def command(
    file: records.File,
    more: gauges.MoreFiles = None,
    method: Annotated[
        list[str] | None,
        settings.option(
            "DIST:METHOD",
            f"A method to score, as gev:lmom or gev:lmom:k=-0.1, or one of {', '.join(_NAMED)}. "
            f"Repeatable; the first is the reference. Default: {', '.join(_USUAL)}, "
            "and with --sites neighbours.",
        ),
    ] = None,
    years: Annotated[int, typer.Option(help="How many years of each gauge a method sees.")] = 30,
    return_periods: settings.ReturnPeriods = "10,50,100",
    design: Annotated[
        str, typer.Option(metavar="NAME", help="Fit random years, or each gauge's first.")
    ] = "random",
    test_from: Annotated[
        int | None, settings.option("YEAR", "The first year that --design first scores.")
    ] = None,
    sites: places.SitesFile = None,
    group: Annotated[
        str | None, settings.option("COLUMN", "Score each group of this column of --sites too.")
    ] = None,
    exclude: gauges.Exclude = None,
    folds: Annotated[int, typer.Option(help="Folds of calendar years.")] = 5,
    rounds: Annotated[int, typer.Option(help="How many times the folds are dealt.")] = 2,
    seed: int = 1,
    plot: Annotated[Path | None, settings.option("IMAGE", "Draw the reliability figure.")] = None,
    threads: settings.Threads = None,
    form: output.FormatOption = output.Format.TABLE,
) -> None:
    """Score methods on your own gauges, in years that they have not seen."""
    methods = {text: _method(text) for text in method or _USUAL + ["neighbours"] * bool(sites)}
    if predict_many in methods.values() and not sites:
        raise DataError("--method neighbours needs --sites")
    periods = settings.numbers(return_periods, "--return-periods")
    if group and not sites:
        raise DataError("--group names a column of --sites, which is not given")
    paths = [file.path, *(more or ())]
    figures.require_drawable(plot, *paths, *file.inputs, *([str(sites)] if sites else []))
    with gauges.hint_at_exclude():
        found = gauges.load(file, paths, exclude or [])
        result = quietly(backtest)(
            found,
            methods,
            years,
            periods,
            design=design,
            sites=places.read_sites(sites) if sites else None,
            groups=group,
            folds=folds,
            rounds=rounds,
            test_from=test_from,
            seed=seed,
            threads=threads,
        )
    output.warn(result.warnings)
    if plot:
        from .._show.images import save_image

        save_image(plot, result.plot)
    overall = output.rows_of(result.table)
    by_group = [] if result.by_group is None else output.rows_of(result.by_group)
    if form == output.Format.JSON:
        output.print_json(vars(result) | {"table": overall, "by_group": by_group})
    elif form == output.Format.CSV:
        output.print_csv(
            [{"group": None} | row for row in overall] + by_group if group else overall
        )
    else:
        print(dataclasses.replace(result, warnings=[]))
