"""floodlab regional."""

from __future__ import annotations

import collections
import contextlib
import dataclasses
import io
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .._base.errors import DataError, quietly
from .._base.wording import listing, unknown
from .._model.distributions.base import Distribution
from .._records.record import Record
from .._regional import screening
from .._regional.accuracy import RegionalAccuracy
from .._regional.index_flood import RegionalFit
from .._regional.ratios import plot_region
from .._regional.region import Region
from .._regional.tcev import RegionalTCEV
from . import figures, output, records, settings

if TYPE_CHECKING:
    from .._io.columns.peaks import Site

_Rows = list[dict[str, Any]]


@records.takes_file
def command(
    file: records.File,
    more: Annotated[
        list[str] | None, typer.Argument(metavar="[FILE]...", help="Files of further sites.")
    ] = None,
    dist: settings.Dist = "gev",
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="For tcev: ml, entropy or hybrid.")
    ] = None,
    return_periods: settings.ReturnPeriods = settings.USUAL_RETURN_PERIODS,
    exclude: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Leave this site out. Repeatable.")
    ] = None,
    lmoments: Annotated[
        bool, typer.Option("--lmoments", help="FILE is a CSV of name, n, mean, t, t3, t4, t5.")
    ] = False,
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
    threads: settings.Threads = None,
    form: output.FormatOption = output.Format.TABLE,
) -> None:
    """Screen and test a region, and print its growth curve and each site's floods."""
    periods = settings.numbers(return_periods, "--return-periods")
    paths = [file.path, *(more or ())]
    for path in paths:
        figures.require_drawable(plot, *dataclasses.replace(file, path=path).inputs)
    with _hint_at_exclude():
        if lmoments:
            region = _from_summaries(paths).without(*exclude or ())
        else:
            region = Region(_load(file, paths, exclude or []))
        test = region.test(replicates, seed, threads=threads)
    fit = quietly(Region.fit)(region, dist, method)
    sites = _site_rows(region)
    cautions = [*fit.warnings, *_doubts(sites, test, fit.growth.name)]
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

    output.warn(cautions)
    if plot:
        from .._show.axes import missing_glyphs
        from .._show.images import save_image

        output.warn(missing_glyphs(*region.names))
        save_image(
            plot, lambda axes: plot_region(region, fit.growth, bounds, axes), 4.8, 13, 130, (1, 2)
        )
    if form == output.Format.JSON:
        output.print_json(
            {
                "distribution": fit.growth.name,
                "params": fit.growth.params,
                "average": region.average,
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
        output.print_csv([_head(site) | row for site in sites for row in site["return_levels"]])
    else:
        _print_tables(region, test, fit.growth, growth, sites, bounds)


@contextlib.contextmanager
def _hint_at_exclude() -> Iterator[None]:
    try:
        yield
    except DataError as error:
        if not re.match(r"site '.*': ", str(error)):
            raise
        raise DataError(f"{error} (--exclude leaves a site out)") from None


def _named_sites(file: records.File, paths: list[str]) -> dict[str, Site]:
    """Files of one site each, whose sites have one name such as "flow", lend them their own."""
    files = [(path, records.sites(dataclasses.replace(file, path=path))) for path in paths]
    uses = collections.Counter(name for _, sites in files for name in sites)
    stems = collections.Counter(Path(path).stem for path in paths)
    found = {}
    for path, sites in files:
        own = Path(path).stem if stems[Path(path).stem] == 1 else path
        for name, site in sites.items():
            label = own if uses[name] > 1 and len(sites) == 1 else name
            if label in found:
                raise DataError(f"site {label!r} is given twice")
            found[label] = site
    return found


def _load(file: records.File, paths: list[str], excluded: list[str]) -> dict[str, Record]:
    """An excluded site is not even read."""
    sites = _named_sites(file, paths)
    for name in set(excluded) - sites.keys():
        raise unknown("site", name, sites)
    found = {}
    wanted = {name: site for name, site in sites.items() if name not in excluded}
    for name, record in records.load_each(wanted).items():
        if isinstance(record, DataError):
            raise DataError(f"site {name!r}: {record}")
        found[name] = record
    return found


def _from_summaries(paths: list[str]) -> Region:
    import pandas as pd

    frames = []
    for path in paths:
        try:
            text = sys.stdin.read() if path == "-" else Path(path).read_text("utf-8-sig")
            table = io.StringIO(re.sub(r"\A(#.*\n)+", "", text))
            frames.append(pd.read_csv(table, converters={"name": str, "site": str}))
        except ValueError as error:
            raise DataError(f"{path} is not a CSV table: {error}") from None
    return Region.from_lmoments(pd.concat(frames, ignore_index=True))


def _site_rows(region: Region) -> _Rows:
    table = region.sites.rename(columns={"name": "site"})
    try:
        table["D"] = region.discordancy().to_numpy()
    except DataError as error:
        output.say("note", str(error))
    else:
        table["discordant"] = table["D"] > region.critical_discordancy[0]
    return output.rows_of(table)


def _doubts(sites: _Rows, test: screening.RegionTest, family: str) -> list[str]:
    found = []
    if names := [repr(site["site"]) for site in sites if site.get("discordant")]:
        found.append(f"discordant sites, whose records deserve a check: {listing(names)}")
    if test.H[0] >= 1:
        found.append(
            f"the region is {test.verdict} (H1 = {test.H[0]:.2f}): one growth curve may not serve "
            "every site, and the error bounds do not allow for that"
        )
    if family in test.Z and family not in test.acceptable:
        others = " or ".join(test.acceptable) or "kappa or wakeby"
        found.append(f"{family} does not fit (Z = {test.Z[family]:.2f}): try --dist {others}")
    return found


def _unbounded(dist: Distribution, periods: list[float]) -> _Rows:
    floods = zip(periods, dist.return_level(periods).tolist(), strict=True)
    return [{"return_period": t, "estimate": q, "lower": None, "upper": None} for t, q in floods]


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
    print(f"{region}\n")
    output.print_table([{k: v for k, v in _head(s).items() if k != "discordant"} for s in sites])
    print(f"\n{test}\n\nGrowth curve {curve}")
    shown = ["return_period", "estimate"]
    if bounds:
        print(f"{100 * bounds.level:.10g}% error bounds, at correlation {bounds.correlation:.2f}")
        shown += ["lower", "upper", "rmse"]
    output.print_table([{name: row[name] for name in shown} for row in growth])
    print("\nFloods")
    output.print_table(
        [
            {"site": site["site"]}
            | {f"T{row['return_period']:.10g}": row["estimate"] for row in site["return_levels"]}
            for site in sites
        ]
    )
