"""floodlab fit."""

from __future__ import annotations

from .._fit import fit
from . import output, records, settings


def command(
    file: records.File,
    dist: settings.Dist = "gev",
    method: settings.Method = None,
    return_periods: settings.ReturnPeriods = settings.USUAL_RETURN_PERIODS,
    events_per_year: settings.EventsPerYear = 1,
    censor: settings.Censoring = None,
    fixed: settings.Fixed = None,
    option: settings.MethodOptions = None,
    form: output.FormatOption = output.Format.TABLE,
) -> None:
    """Fit a record and print its design floods."""
    periods = settings.numbers(return_periods, "--return-periods")
    arguments = settings.fit_arguments(dist, method, censor, fixed, option)
    record = records.load(file)
    result = fit(record, **arguments)
    floods = result.return_level(periods, events_per_year).tolist()
    levels = [
        {"return_period": period, "estimate": flood, "lower": None, "upper": None}
        for period, flood in zip(periods, floods, strict=True)
    ]
    output.warn(result.warnings)
    if form == output.Format.JSON:
        output.print_json(
            {
                "site": record.name,
                "units": record.units,
                "n": result.n,
                "distribution": result.dist.name,
                "method": result.method,
                "params": result.params,
                "warnings": result.warnings,
                "notes": record.notes,
                "return_levels": levels,
            }
        )
    elif form == output.Format.CSV:
        output.print_csv(levels)
    else:
        units = f" in {record.units}" if record.units else ""
        print(
            output.printable(f"{record.name or file}: {result.n} years{units}, {result.estimator}")
        )
        print(f"{result.dist}\n")
        output.print_table([{k: v for k, v in row.items() if v is not None} for row in levels])
