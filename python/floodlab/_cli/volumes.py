"""floodlab volumes."""

from typing import Annotated

import typer

from .._api.volumes import volumes
from .._base.errors import DataError, quietly
from . import figures, output, records, settings


@records.takes_file
def command(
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
        result = quietly(volumes)(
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
    output.print_page(result, output.rows_of(result.table), form)
