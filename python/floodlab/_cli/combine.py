"""floodlab combine."""

from pathlib import Path
from typing import Annotated

import typer

from .._api.combine import Combination
from .._api.fit import Fit
from .._base.wording import listing, printable
from .._fitting.combination import combined_floods
from . import figures, output, settings
from .cover import Cover, Report, takes_cover


@takes_cover
def command(
    context: typer.Context,
    cover: Cover,
    fits: Annotated[
        list[Path], typer.Argument(metavar="FIT...", help="Saved by floodlab fit --save.")
    ],
    return_periods: settings.ReturnPeriods = settings.USUAL_RETURN_PERIODS,
    level: settings.Level = 0.9,
    plot: figures.Plot = None,
    report_path: Report = None,
    form: output.FormatOption = output.Format.TABLE,
) -> None:
    """Combine the fits of independent populations, such as seasons, into annual floods."""
    from .._fitting import fit_file

    periods, inputs = settings.numbers(return_periods, "--return-periods"), [*map(str, fits)]
    figures.require_drawable(plot, *inputs)
    cover.require_writable(report_path, *inputs)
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
        cover.write(context, result, report_path, inputs, periods, level=level)
    output.warn(result.warnings + floods.warnings)
    rows = [row._asdict() for row in floods.rows]
    if form == output.Format.TABLE:
        print(
            printable(f"Annual floods of {listing(result.fits)}, with {100 * level:g}% limits"),
            end="\n\n",
        )
        rows = [*map(output.predictive_beside_estimate, rows)]
    output.print_rows(rows, form)
