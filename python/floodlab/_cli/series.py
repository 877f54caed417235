"""floodlab threshold, floodlab volumes and floodlab combine."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from .._analysis.thresholds import choose_threshold
from .._api.combine import Combination, as_text
from .._api.fit import Fit
from .._api.volumes import volumes as fit_volumes
from .._base.errors import DataError, quietly
from .._base.wording import listing, printable
from .._fitting.combination import combined_floods
from .._show.page import Shown, page_of
from . import figures, output, records, report, settings


def _print(result: Shown, rows: output.Rows, form: output.Format) -> None:
    page = page_of(result)
    output.warn(text.replace("monotone=True", "--monotone") for text in page.warnings)
    if form == output.Format.TABLE:
        print(page._replace(warnings=()).text())
    else:
        output.print_rows(rows, form)


@records.takes_file
def threshold(
    file: records.File,
    thresholds: Annotated[
        str | None, settings.option("FLOWS", "Those to compare, with commas. Default: twenty.")
    ] = None,
    return_period: Annotated[
        float, typer.Option(metavar="YEARS", help="Of the flood shown.")
    ] = 100,
    level: settings.Level = 0.9,
    plot: Annotated[Path | None, settings.option("FILE", "Draw the measures of each.")] = None,
    form: output.FormatOption = output.Format.TABLE,
) -> None:
    """Compare thresholds for the peaks of a series, and choose one."""
    file.refuse("rule", "separation", "months")
    figures.require_drawable(plot, *file.inputs)
    flows = None if thresholds is None else settings.numbers(thresholds, "--thresholds")
    choice = quietly(choose_threshold)(
        records.load_series(file),
        flows,
        return_period=return_period,
        level=level,
        **file.declustering,
    )
    if plot:
        from .._analysis.threshold_plot import PANELS, SIZE
        from .._show.images import save_image

        save_image(plot, choice.plot, *SIZE[::-1], 150, PANELS)
    table = choice.table.assign(chosen=choice.table["threshold"] == choice.threshold)
    _print(choice, output.rows_of(table), form)


@records.takes_file
def volumes(
    file: records.File,
    dist: settings.Dist = "gev",
    method: Annotated[str | None, settings.option("NAME", "See `floodlab methods`.")] = None,
    return_periods: settings.ReturnPeriods = settings.USUAL_RETURN_PERIODS,
    level: settings.Level = 0.9,
    monotone: Annotated[
        bool, typer.Option("--monotone", help="Keep the curves from crossing.")
    ] = False,
    plot: figures.Plot = None,
    form: output.FormatOption = output.Format.TABLE,
) -> None:
    """Fit the floods of several durations: --days, or 1, 3, 7, 15 and 30.

    CSV and JSON add the limits and the volumes.
    """
    file.refuse("days", "months")
    figures.require_drawable(plot, *file.inputs)
    periods, series = (
        settings.numbers(return_periods, "--return-periods"),
        records.load_series(file),
    )
    days = file.durations if file.days else (1, 3, 7, 15, 30)
    try:
        result = quietly(fit_volumes)(
            series,
            days,
            dist,
            method,
            return_periods=periods,
            level=level,
            monotone=monotone,
            months=file.season,
        )
    except DataError as error:
        raise DataError(records.in_flags(str(error))) from None
    notes = (note for fit in result.fits.values() for note in fit.record.notes[len(series.notes) :])
    for note in dict.fromkeys(notes):
        output.say("note", records.in_flags(note))
    if plot:
        from .._show.images import longest_shown, save_image

        save_image(plot, lambda ax: result.plot(ax, max_return_period=longest_shown(periods)))
    _print(result, output.rows_of(result.table), form)


def combine(
    context: typer.Context,
    fits: Annotated[
        list[Path], typer.Argument(metavar="FIT...", help="Saved by floodlab fit --save.")
    ],
    return_periods: settings.ReturnPeriods = settings.USUAL_RETURN_PERIODS,
    level: settings.Level = 0.9,
    plot: figures.Plot = None,
    report_path: Annotated[
        Path | None, typer.Option("--report", metavar="FILE", help="Write an HTML report.")
    ] = None,
    form: output.FormatOption = output.Format.TABLE,
) -> None:
    """Combine the fits of independent populations, such as seasons, into annual floods."""
    from .._fitting import fit_file

    periods, inputs = settings.numbers(return_periods, "--return-periods"), [*map(str, fits)]
    figures.require_drawable(plot, *inputs)
    output.require_writable(report_path, *inputs)
    output.require_distinct(plot, report_path)
    result = Combination([fit_file.read(Fit, path) for path in fits])
    floods = combined_floods(result, periods, level)
    if plot:
        from .._show.images import longest_shown, save_image

        save_image(
            plot,
            lambda ax: result.plot(
                ax, level=floods.level, max_return_period=longest_shown(periods)
            ),
        )
    if report_path:
        from .._report.combination import write_combination_report
        from .._report.writing import checked_settings

        chosen, origin = (
            checked_settings(periods, 100, level, None, 1),
            report.origin_of(context, inputs),
        )
        write_combination_report(result, as_text(result), report_path, chosen, *origin)
    output.warn(result.warnings + floods.warnings)
    rows = [row._asdict() for row in floods.rows]
    if form == output.Format.TABLE:
        print(
            printable(f"Annual floods of {listing(result.fits)}, with {100 * level:g}% limits"),
            end="\n\n",
        )
        rows = [*map(output.predictive_beside_estimate, rows)]
    output.print_rows(rows, form)
