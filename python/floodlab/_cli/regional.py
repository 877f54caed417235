"""floodlab regional."""

from __future__ import annotations

import dataclasses
import io
import re
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from .._base.errors import DataError, quietly
from .._base.wording import printable
from .._model.distributions.base import Distribution
from .._regional import screening
from .._regional.accuracy import RegionalAccuracy
from .._regional.index_flood import RegionalFit
from .._regional.ratios import plot_region
from .._regional.region import Region, pool_of
from .._regional.report import doubts
from .._regional.tcev import RegionalTCEV
from . import figures, gauges, output, places, records, settings
from .cover import Cover, Report, takes_cover

_Rows = list[dict[str, Any]]


@records.takes_file
@takes_cover
def command(
    context: typer.Context,
    file: records.File,
    cover: Cover,
    more: gauges.MoreFiles = None,
    dist: settings.Dist = "gev",
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="For tcev: ml, entropy or hybrid.")
    ] = None,
    return_periods: settings.ReturnPeriods = settings.USUAL_RETURN_PERIODS,
    exclude: gauges.Exclude = None,
    lmoments: Annotated[
        bool, typer.Option("--lmoments", help="FILE is a CSV of name, n, mean, t, t3, t4, t5.")
    ] = False,
    index_flood: Annotated[
        str, typer.Option(metavar="NAME", help="mean, or median as in British practice.")
    ] = "mean",
    around: Annotated[
        str | None,
        settings.option("ID", "Pool the gauges most like this site of --sites, gauged or not."),
    ] = None,
    descriptors: places.SitesFile = None,
    by: Annotated[
        str | None,
        settings.option(
            "NAME[=WEIGHT],...", "The columns of --sites to pool by. Default: all but lat and lon."
        ),
    ] = None,
    station_years: Annotated[
        int | None, settings.option("YEARS", "Pool gauges until they have these. Default: 500.")
    ] = None,
    weights: Annotated[
        str | None, settings.option("NAME", "Of pooled gauges: rank (the default), or length.")
    ] = None,
    level: Annotated[float, typer.Option(help="The probability within the error bounds.")] = 0.9,
    correlation: Annotated[
        float | None, typer.Option(help="Between sites, for the bounds. Default: the records'.")
    ] = None,
    replicates: Annotated[int, typer.Option(help="Simulated regions.")] = 5000,
    seed: int = 1,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="IMAGE", help="Save the ratio diagram and the growth curve here."),
    ] = None,
    report_path: Report = None,
    threads: settings.Threads = None,
    form: output.FormatOption = output.Format.TABLE,
) -> None:
    """Screen and test a region, and print its growth curve and each site's floods."""
    periods = settings.numbers(return_periods, "--return-periods")
    paths = [file.path, *(more or ())]
    inputs = [name for path in paths for name in dataclasses.replace(file, path=path).inputs]
    inputs += [str(descriptors)] if descriptors else []
    figures.require_drawable(plot, *inputs)
    cover.require_writable(report_path, *inputs)
    output.require_distinct(plot, report_path)
    pooling: dict[str, Any] = {
        "by": by and _descriptors(by),
        "station_years": station_years,
        "weights": weights,
    }
    pooling = {name: value for name, value in pooling.items() if value is not None}
    if (around is None) != (descriptors is None) or (pooling and around is None):
        raise DataError("pooling needs both --around and --sites")
    if lmoments and descriptors:
        raise DataError("--around needs the gauges' records, not --lmoments")
    with gauges.hint_at_exclude():
        if lmoments:
            region = _from_summaries(paths, index_flood).without(*exclude or ())
        elif descriptors:
            table, found = places.read_sites(descriptors), gauges.load(file, paths, exclude or [])
            region = Region.around(around, found, table, index_flood=index_flood, **pooling)
        else:
            region = Region(gauges.load(file, paths, exclude or []), index_flood=index_flood)
        test = region.test(replicates, seed, threads=threads)
    fit = quietly(Region.fit)(region, dist, method)
    sites = _site_rows(region)
    pool = pool_of(region)
    # The regional TCEV's own warnings know nothing of the pool.
    cautions: list[str] = region.warnings if pool and isinstance(fit, RegionalTCEV) else []
    doubted = doubts([x["site"] for x in sites if x.get("discordant")], test, fit.growth.name)
    cautions = [*dict.fromkeys(cautions + fit.warnings)]
    cautions += [text.replace("): try ", "): try --dist ") for text in doubted]
    bounds = None
    if isinstance(fit, RegionalTCEV):
        growth = _unbounded(fit.growth, periods)
        floods = [row for site in fit.sites.values() for row in _unbounded(site, periods)]
    else:
        bounds = quietly(RegionalFit.accuracy)(
            fit,
            periods,
            level,
            correlation=correlation,
            replicates=replicates,
            seed=seed,
            threads=threads,
        )
        growth, floods = (
            output.rows_of(bounds.growth),
            output.rows_of(bounds.sites.drop(columns="site")),
        )
        cautions += bounds.warnings
    for i, site in enumerate(sites):
        site["return_levels"] = floods[i * len(periods) : (i + 1) * len(periods)]
        if pool and site["site"] != pool.target:  # the curve was not made for this one
            site["return_levels"] = []
    gauged = any(site["return_levels"] for site in sites)
    if not gauged:
        flood = region.index_flood
        output.say("note", f"{around} has no record here: multiply the growth by its {flood} flood")

    output.warn(cautions)
    if plot:
        from .._show.axes import missing_glyphs
        from .._show.images import save_image

        output.warn(missing_glyphs(*region.names))
        save_image(
            plot, lambda axes: plot_region(region, fit.growth, bounds, axes), 4.8, 13, 130, (1, 2)
        )
    if report_path:
        how: dict[str, Any] = {"correlation": correlation, "replicates": replicates, "seed": seed}
        how |= {"level": level, "threads": threads}
        found_too = cover.write(context, fit, report_path, inputs, periods, **how)
        output.warn(text for text in found_too if text not in cautions + doubted)
    if form == output.Format.JSON:
        output.print_json(
            {
                "distribution": fit.growth.name,
                "params": fit.growth.params,
                "average": region.average,
                "index_flood": region.index_flood,
                "around": around,
                **{name: getattr(test, name) for name in ("H", "verdict", "Z", "acceptable")},
                "replicates": replicates,
                "seed": seed,
                "level": bounds and bounds.level,
                "correlation": bounds and bounds.correlation,
                "warnings": cautions,
                "growth": growth,
                "sites": sites,
            }
        )
    elif form == output.Format.CSV:
        rows = [_head(site) | row for site in sites for row in site["return_levels"]]
        output.print_csv(rows if gauged else [_as_growth(row) for row in growth])
    else:
        _print_tables(region, test, fit.growth, growth, sites, bounds)


def _descriptors(text: str) -> dict[str, float]:
    parts = [part.partition("=") for part in text.split(",")]
    return {name.strip(): settings.numbers(weight or "1", "--by")[0] for name, _, weight in parts}


def _from_summaries(paths: list[str], index_flood: str) -> Region:
    import pandas as pd

    frames = []
    for path in paths:
        try:
            text = sys.stdin.read() if path == "-" else Path(path).read_text("utf-8-sig")
            table = io.StringIO(re.sub(r"\A(#.*\n)+", "", text))
            frames.append(pd.read_csv(table, converters={"name": str, "site": str}))
        except ValueError as error:
            raise DataError(f"{path} is not a CSV table: {error}") from None
    return Region.from_lmoments(pd.concat(frames, ignore_index=True), index_flood=index_flood)


def _site_rows(region: Region) -> _Rows:
    table = region.sites.rename(columns={"name": "site"})
    try:
        table["D"] = region.discordancy().to_numpy()
    except DataError as error:
        output.say("note", str(error))
    else:
        table["discordant"] = table["D"] > region.critical_discordancy[0]
    return output.rows_of(table)


def _unbounded(dist: Distribution, periods: list[float]) -> _Rows:
    floods = zip(periods, dist.return_level(periods).tolist(), strict=True)
    return [{"return_period": t, "estimate": q, "lower": None, "upper": None} for t, q in floods]


def _as_growth(row: dict[str, Any]) -> dict[str, Any]:
    """So that no program takes a growth factor for a flood."""
    flows = ("estimate", "lower", "upper")
    return {f"growth_{name}" if name in flows else name: value for name, value in row.items()}


def _head(site: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in site.items() if name != "return_levels"}


def _print_tables(
    region: Region,
    test: screening.RegionTest,
    curve: Distribution,
    growth: _Rows,
    sites: _Rows,
    bounds: RegionalAccuracy | None,
) -> None:
    print(repr(region).splitlines()[0])
    if pool := pool_of(region):
        print(printable(pool.heading))
    print()
    output.print_table([{k: v for k, v in _head(s).items() if k != "discordant"} for s in sites])
    print(
        f"\n{test}\n\nGrowth curve {curve}" + ", over the median" * (region.index_flood == "median")
    )
    shown = ["return_period", "estimate"]
    if bounds:
        print(f"{100 * bounds.level:.10g}% error bounds, at correlation {bounds.correlation:.2f}")
        shown += ["lower", "upper", "rmse"]
    output.print_table([{name: row[name] for name in shown} for row in growth])
    if not (sites := [site for site in sites if site["return_levels"]]):
        return
    print("\nFloods")
    output.print_table(
        [
            {"site": site["site"]}
            | {f"T{row['return_period']:.10g}": row["estimate"] for row in site["return_levels"]}
            for site in sites
        ]
    )
