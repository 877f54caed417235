"""floodlab extend."""

import dataclasses
from pathlib import Path
from typing import Annotated, Any

import typer

from .._base.errors import DataError
from .._base.storage import write_text
from .._records.added import added_warnings
from .._records.record import Record
from .._regional.extension import extension
from .._show.numbers import in_units
from . import figures, output, records, settings


@records.takes_file
def command(
    file: records.File,
    index: Annotated[
        str | None,
        typer.Argument(metavar="[INDEX]", help="The longer record's file. Default: FILE."),
    ] = None,
    index_site: Annotated[
        str | None, settings.option("ID", "The longer record's site, in a file of several.")
    ] = None,
    index_column: Annotated[
        str | None, settings.option("NAME", "The longer record's column of flows.")
    ] = None,
    method: Annotated[str, typer.Option(metavar="NAME", help="move3 or move1.")] = "move3",
    save: Annotated[
        Path | None, settings.option("FILE", "Write the record here as CSV, and print none.")
    ] = None,
    plot: Annotated[Path | None, settings.option("IMAGE", "Draw the record in time.")] = None,
    form: output.FormatOption = output.Format.CSV,
) -> None:
    """Lengthen a short record from a longer one nearby, by MOVE.3 or MOVE.1.

    Other commands read the CSV, whose codes mark the added years. Of the options for reading, only
    --year-start and --min-coverage apply to INDEX too.
    """
    if not (index or index_site or index_column):
        raise DataError("name the longer record: give its file, --index-site or --index-column")
    same_year = records.File(
        index or "", year_start=file.year_start, min_coverage=file.min_coverage
    )
    longer = dataclasses.replace(
        same_year if index else file.without_history(),
        site=index_site,
        column=index_column,
        perception=None,
    )
    figures.require_drawable(plot, *file.inputs, longer.path)
    output.require_writable(save, *file.inputs, longer.path)
    output.require_distinct(plot, save)
    short = records.load(file)
    try:
        source = records.load(longer)
    except DataError as error:
        raise DataError(f"the index record: {error}".replace("--site", "--index-site")) from None
    result = extension(short, source, method)
    record, rows = result.record, _rows(result.record)
    cautions = result.warnings + added_warnings(record.codes)
    if any(period.low > 0 for period in record.perception):
        cautions.append("the table holds no perception thresholds: give the history again")
    output.say("note", record.notes[-1])
    output.warn(cautions)
    if plot:
        from .._show.axes import missing_glyphs
        from .._show.images import save_image

        save_image(plot, record.plot)
        output.warn(missing_glyphs(record.name, record.units))
    if save:
        write_text(save, output.csv_text(rows))
    elif form == output.Format.JSON:
        output.print_json(
            {
                "site": record.name,
                "units": record.units,
                "concurrent_years": result.concurrent,
                "correlation": result.correlation,
                "effective_years": record.effective_years,
                "warnings": cautions,
                "peaks": output.rows_of(_frame(record).assign(added=record.added)),
            }
        )
    else:
        output.print_rows(rows, form)


def _frame(record: Record) -> Any:
    """Added years have no date."""
    return record.to_frame().drop(columns="date", errors="ignore")


def _rows(record: Record) -> list[dict[str, Any]]:
    """In columns that the readers know, without those that would say nothing."""
    table = _frame(record)
    table.insert(0, "site", record.name)
    if (record.lower == record.upper).all():
        table = table.drop(columns=["lower", "upper"])
    if not record.historic.any():
        table = table.drop(columns="historic")
    return output.rows_of(table.rename(columns={"flow": in_units("flow", record.units)}))
