"""floodlab advise."""

from typing import Annotated, Any

import typer

from .._analysis.advice import advise
from .._analysis.ranking import Advice
from .._base.errors import quietly
from .._base.wording import printable
from .._intervals.methods import DEFAULT_SEED
from .._records.record import Record
from .._show.page import page_of
from . import output, records, settings


def _document(record: Record, advice: Advice) -> dict[str, Any]:
    return {
        "site": record.name,
        "units": record.units,
        "n": advice.n,
        "return_period": advice.return_period,
        "goal": advice.goal,
        "replicates": advice.replicates,
        "seed": advice.seed,
        "summary": advice.summary,
        "leaders": advice.leaders,
        "ranking": output.rows_of(advice.table),
        "parents": [
            {"label": label, "distribution": parent.name, "params": parent.params}
            for label, parent in advice.parents.items()
        ],
        "by_parent": output.rows_of(advice.by_parent),
        "warnings": advice.warnings,
        "notes": record.notes,
    }


@records.takes_file
def command(
    file: records.File,
    return_period: Annotated[
        float, typer.Option(metavar="YEARS", help="That of the flood that matters.")
    ] = 100,
    parents: Annotated[
        str | None,
        typer.Option(metavar="NAMES", help="The families to simulate. Default: gev,glo,pe3,lp3."),
    ] = None,
    censor: settings.Censoring = None,
    events_per_year: settings.EventsPerYear = 1,
    replicates: Annotated[
        int | None,
        typer.Option(help="Records from each parent. Default: 500, or 200 if short or censored."),
    ] = None,
    seed: Annotated[int, typer.Option(help="Of the random numbers.")] = DEFAULT_SEED,
    goal: Annotated[
        str | None,
        settings.option(
            "GOAL",
            "exceedance (for a design) or rmse. Default: exceedance, but rmse in CSV and JSON.",
        ),
    ] = None,
    threads: settings.Threads = None,
    form: output.FormatOption = output.Format.TABLE,
) -> None:
    """Rank estimators by their error on simulated records like this one."""
    record = records.load(file)
    advice = quietly(advise)(
        record,
        return_period,
        parents=None if parents is None else [name.strip() for name in parents.split(",")],
        censor=settings.fit_arguments("gev", None, censor, None, None)["censor"],
        events_per_year=events_per_year,
        replicates=replicates,
        seed=seed,
        threads=threads,
        goal=goal or ("exceedance" if form == output.Format.TABLE else "rmse"),
    )
    output.warn(advice.warnings)
    if form == output.Format.JSON:
        output.print_json(_document(record, advice))
    elif form == output.Format.CSV:
        added = [] if goal else ["exceedance"]  # programs count on the columns
        output.print_csv(output.rows_of(advice.table.drop(columns=added)))
        output.say("note", advice.summary)
    else:
        print(printable(f"{record.name}{f', in {record.units}' if record.units else ''}"))
        print(page_of(advice)._replace(warnings=[]).text())
