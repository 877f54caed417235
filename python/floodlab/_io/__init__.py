"""Reads records from files, streams and pandas objects.

`recognise` picks one of the `formats`. Most of them make one of the `tables`, which `columns`
turns into records.
"""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from .._base.wording import unknown
from .._records.record import Record
from .._series.series import TimeSeries

if TYPE_CHECKING:
    import pandas as pd

    from .options import Options

Source: TypeAlias = "str | os.PathLike[str] | IO[bytes] | IO[str] | pd.DataFrame | pd.Series[Any]"
Name: TypeAlias = str | int
Cell: TypeAlias = str | float


def _options(arguments: Mapping[str, Any]) -> Options:
    """From a reader's arguments, by name."""
    from .options import Options

    return Options(**{field.name: arguments[field.name] for field in dataclasses.fields(Options)})


def read(
    source: Source,
    *,
    site: str | int | None = None,
    column: str | int | None = None,
    year_start: int | str | None = None,
    min_coverage: float = 1.0,
    perception: Iterable[Sequence[float]] | None = None,
    peaks: str | os.PathLike[str] | None = None,
    sheet: str | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, Name | Sequence[Name] | None] | None = None,
    where: Mapping[Any, Cell | Iterable[Cell]] | None = None,
    missing: Cell | Iterable[Cell] | None = None,
    skip: int | str | Iterable[int] | None = None,
    repeats: str | None = None,
    across: str | None = None,
) -> Record:
    r"""The annual peaks of one site, from a path, an open file, `"-"` or a pandas object.

    The format is recognised by content, and a daily or finer series is reduced to annual maxima.
    Whatever was skipped or assumed is in the record's `notes`; what is unclear raises `DataError`.

    Parameters
    ----------
    source
        USGS, PeakFQ, NRFA, HYDAT, GRDC, eHYD or ZRXP data, or a table, workbook or JSON.
    site
        Which site or gauge, where there are several.
    column
        The name of the column of flows.
    year_start
        The month in which years start, as a number or a name. By default it is the agency's, or
        January.
    min_coverage
        The fraction of its days on which a year of a series must have a value.
    perception
        Thresholds `(first_year, last_year, low, high)`, which override the file's.
    peaks
        The peak file of a PeakFQ `.psf`.
    sheet
        The name of a workbook's sheet.
    day_first
        Whether 01/02/2000 is 1 February, where the dates do not show it.
    decimal
        The decimal mark, `"."` or `","`, where the numbers do not show it.
    encoding
        The text's encoding, where it is not Unicode or Western European.
    columns
        The column for each role, by name or by number from 1, as `{"time": "Fecha", "flow":
        "Valor", "site": 1}`. The other roles are "year", "month", "day", "lower", "upper",
        "historic", "codes" and "qualifier". None means no column.
    where
        The rows to keep, as `{"type": "Q"}` or `{"quality": ["good", "fair"]}`.
    missing
        Numbers or words that stand for a missing flow, besides the usual ones.
    skip
        The lines or rows to leave out, counted from 1, as `2`, `[2, 17]` or `"2,17-20"`.
    repeats
        Which value to take of several for one time, or for one year of peaks: "largest", "first",
        "last" or "all".
    across
        What the columns of a wide table are: "sites", "months", "days" or "years".

    Returns
    -------
    Record
        With the station's name and the peaks' dates, if the file has them.

    Raises
    ------
    DataError
        For anything unclear that could change the floods. The message names the option that settles
        it.
    OSError
        If the file cannot be read.

    Examples
    --------
    >>> import io
    >>> fl.read(io.StringIO("year,flow\n2001,310\n2002,455\n2003,298\n"))
    <Record 'flow': 3 peaks, 2001-2003>
    """
    options = _options(locals())
    from .recognise import choose_site, find_sites

    return choose_site(find_sites(source, options), site).load()


def read_all(
    source: Source,
    *,
    column: str | int | None = None,
    year_start: int | str | None = None,
    min_coverage: float = 1.0,
    perception: Iterable[Sequence[float]] | None = None,
    peaks: str | os.PathLike[str] | None = None,
    sheet: str | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, Name | Sequence[Name] | None] | None = None,
    where: Mapping[Any, Cell | Iterable[Cell]] | None = None,
    missing: Cell | Iterable[Cell] | None = None,
    skip: int | str | Iterable[int] | None = None,
    repeats: str | None = None,
    across: str | None = None,
) -> dict[str, Record]:
    r"""The annual peaks of every site in a file.

    Parameters
    ----------
    source, column, year_start, min_coverage, perception, peaks, sheet
        As for `read`.
    day_first, decimal, encoding, columns, where, missing, skip, repeats, across
        As for `read`.

    Returns
    -------
    dict
        Each site's Record by its name, in the file's order.

    Raises
    ------
    DataError
        For anything unclear that could change the floods. The message names the option that settles
        it.
    OSError
        If the file cannot be read.

    Examples
    --------
    >>> import io
    >>> list(
    ...     fl.read_all(
    ...         io.StringIO("site,year,flow\nA,2001,310\nA,2002,455\nB,2001,98\nB,2002,61\n")
    ...     )
    ... )
    ['A', 'B']
    """
    options = _options(locals())
    from .recognise import find_sites

    return {name: site.load() for name, site in find_sites(source, options).items()}


def read_series(source: Source, *, site: str | int | None = None, **options: Any) -> TimeSeries:
    """The daily or finer series of one site.

    Parameters
    ----------
    source
        Any source of `read` that holds one.
    site
        Which site or gauge, where there are several.
    **options
        Those of `read`, but for `peaks`. Its `year_start`, `min_coverage` and `perception` become
        the series' own.

    Returns
    -------
    TimeSeries
        Every flow, with its time.

    Raises
    ------
    DataError
        For anything unclear that could change the floods. The message names the option that settles
        it.
    OSError
        If the file cannot be read.

    Examples
    --------
    >>> days = pd.date_range("1991", "2020-12-31")
    >>> series = fl.TimeSeries(pd.Series(fl.Lognormal(3, 1).rvs(len(days), seed=1), days))
    >>> series.to_series().rename("flow").rename_axis("date").to_csv("daily.csv")
    >>> round(fl.read_series("daily.csv").years_observed)
    30
    """
    from .options import Options
    from .recognise import choose_site, find_sites

    known = {field.name for field in dataclasses.fields(Options)} - {"peaks"}
    for name in options.keys() - known:
        raise unknown("option of read_series", name, sorted(known))
    return choose_site(find_sites(source, Options(**options)), site).series()
