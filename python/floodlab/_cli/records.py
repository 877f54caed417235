"""The file that a command names, and the options that say how to read it.

A command decorated with `takes_file` gets them all as its one parameter `file: File`, and passes
that to `load`, or to `load_all` or `load_each` for many sites.
"""

from __future__ import annotations

import collections
import contextlib
import dataclasses
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .._base.errors import DataError
from .._records.examples import example
from .._records.record import Record
from .._series.series import TimeSeries
from .history import HISTORY_OPTIONS, History, perception_of
from .keywords import missing_values, roles_of, row_filter, spelled_as_flags
from .output import say
from .progress import tracked
from .sampling import Sampling
from .spread import spreading

if TYPE_CHECKING:
    from .._io.columns.peaks import Site


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


@dataclasses.dataclass(frozen=True)
class File(Sampling, History):
    """What the command line says about its input. The options are those of `floodlab.read`."""

    path: Annotated[
        str,
        typer.Argument(
            metavar="FILE",
            help="Peak or daily flows as downloaded or saved, - for standard input, "
            "or example:golok.",
        ),
    ]
    site: Annotated[str | None, _option("ID", "Read only this site or gauge.")] = None
    column: Annotated[str | None, _option("NAME", "The column of flows.")] = None
    sheet: Annotated[str | None, _option("NAME", "The workbook's sheet.")] = None
    year_start: Annotated[
        str | None, _option("MONTH", "When years start. Default: the agency's rule, or January.")
    ] = None
    min_coverage: Annotated[
        float, _option("SHARE", "The share of its days that a year of a series must have.")
    ] = 1.0
    perception: Annotated[
        list[str] | None,
        _option(
            "FIRST,LAST,LOW[,HIGH]",
            "From year FIRST to LAST, any flood above LOW would have been recorded. Repeatable.",
        ),
    ] = None
    peaks: Annotated[str | None, _option("FILE", "The peak file of a PeakFQ .psf.")] = None
    day_first: Annotated[
        bool | None,
        typer.Option(
            "--day-first/--month-first", help="How to read 01/02/2000.", show_default=False
        ),
    ] = None
    decimal: Annotated[str | None, _option("MARK", "The decimal mark: . or ,")] = None
    encoding: Annotated[str | None, _option("NAME", "The text's encoding, as cp1250.")] = None
    columns: Annotated[
        list[str] | None,
        _option("ROLE=NAME,...", "Which column is which, as time=Date,flow=Q,site=3. Repeatable."),
    ] = None
    where: Annotated[
        list[str] | None,
        _option("NAME=VALUE", "Keep only the rows with this value in that column. Repeatable."),
    ] = None
    missing: Annotated[
        list[str] | None,
        _option("VALUE", "A number or word that stands for a missing flow. Repeatable."),
    ] = None
    skip: Annotated[
        list[str] | None, _option("LINES", "Lines or rows to leave out, as 2,17-20. Repeatable.")
    ] = None
    repeats: Annotated[
        str | None, _option("RULE", "Of several values for one time: largest, first, last or all.")
    ] = None
    across: Annotated[
        str | None,
        _option("KIND", "What a wide table's columns are: sites, months, days or years."),
    ] = None

    @property
    def inputs(self) -> list[str]:
        """Every file that is read, which no output may replace."""
        from .._io.recognise import other_inputs

        peaks = [self.peaks] if self.peaks else map(str, other_inputs(self.path, self.encoding))
        return [self.path, *peaks]

    def __str__(self) -> str:
        return "standard input" if self.path == "-" else self.path


_FIELDS = [field.name for field in dataclasses.fields(File)]
_NOT_OF_READING = {
    "path",
    "site",
    *HISTORY_OPTIONS,
    *(f.name for f in dataclasses.fields(Sampling)),
}


takes_file = spreading("file", File)


def in_flags(text: str) -> str:
    """A reader's message, with Python's keywords spelled as options."""
    text = text.replace(", or take them all with read_all", "")
    return spelled_as_flags(text.replace("call highest_since(), or ", ""), _FIELDS)


@contextlib.contextmanager
def _errors_in_flags() -> Iterator[None]:
    try:
        yield
    except DataError as error:
        raise DataError(in_flags(str(error))) from None


def sites(file: File, *, only_one: bool = False) -> dict[str, Site]:
    """The file's sites, or the one that --site names, not yet loaded and with a .psf's settings."""
    file.check_sampling()
    if not file.samples:
        return file.told_all(_sites(file, only_one))
    sampled = file.applied(_sites(dataclasses.replace(file, perception=None), only_one))
    if only_one and len(sampled) > 1:
        raise DataError("give --days one duration here, or use floodlab volumes")
    thresholds = [*map(perception_of, file.perception or ())]
    _warn_of_sharing(file, len(sampled))
    return file.told_all({name: site.amended((), thresholds) for name, site in sampled.items()})


def chosen_site(found: dict[str, Site], wanted: str | None) -> str:
    """The name of the site that --site means, or of the only one."""
    from .._io.recognise import choose_site

    with _errors_in_flags():
        chosen = choose_site(found, wanted)
    return next(name for name, site in found.items() if site is chosen)


def _warn_of_sharing(file: File, count: int) -> None:
    if file.perception and count > 1:
        say("warning", f"--perception gives all {count} sites the same thresholds")


def load_series(file: File) -> TimeSeries:
    """That of the only site, or of the one that --site names, with its notes shown."""
    for name in ("perception", *HISTORY_OPTIONS):
        if getattr(file, name):
            raise DataError(f"--{name.replace('_', '-')} does not apply here")
    (site,) = _sites(file, only_one=True).values()
    with _errors_in_flags():
        series = site.series()
    for note in series.notes:
        say("note", in_flags(note))
    return series


def _sites(file: File, only_one: bool) -> dict[str, Site]:
    from .._io.columns.peaks import Site
    from .._io.options import Options
    from .._io.recognise import find_sites

    thresholds = [*map(perception_of, file.perception or ())]
    given = {name: value for name, value in vars(file).items() if name not in _NOT_OF_READING}
    given["perception"] = thresholds
    given["columns"], given["where"] = roles_of(file.columns), row_filter(file.where)
    given["missing"], given["skip"] = missing_values(file.missing), file.skip or None
    with _errors_in_flags():
        options = Options(**given)
        if file.path.startswith("example:"):
            if dataclasses.replace(file.without_history(), perception=None) != File(file.path):
                raise DataError(
                    "an example takes no option for reading but perception= and its history"
                )
            record = example(file.path.removeprefix("example:"))
            return {
                str(record.name): Site(lambda: record, reading={"format": "an example"}).amended(
                    (), thresholds
                )
            }
        found = find_sites(file.path, options)
    if file.site is not None or only_one:
        name = chosen_site(found, file.site)
        return {name: found[name]}
    _warn_of_sharing(file, len(found))
    return found


def load_each(
    found: dict[str, Site], quiet: tuple[str, ...] = (), progress: bool | None = None
) -> dict[str, Record | DataError]:
    """Each site's record, or why it has none. Notes that all the records share are shown once.

    Notes that start with one of `quiet` are dropped.
    """
    loaded: dict[str, Record | DataError] = {}
    for name, site in tracked(found.items(), "reading", progress):
        try:
            loaded[name] = site.load()
        except DataError as error:
            loaded[name] = DataError(in_flags(str(error)))
    notes = {name: record.notes for name, record in loaded.items() if isinstance(record, Record)}
    for own in notes.values():
        own[:] = [note for note in own if not note.startswith(quiet)]
    counts = collections.Counter(note for own in notes.values() for note in own)
    shared = [note for note, count in counts.items() if count == len(found)]
    for note in shared:
        say("note", in_flags(note))
    for name, own in notes.items():
        for note in own:
            if note not in shared:
                say("note", f"{name}: {in_flags(note)}")
    return loaded


def load_all(file: File, *, only_one: bool = False) -> dict[str, Record]:
    """Every site's record, with the notes shown. A site that cannot be read is an error."""
    records = {}
    for name, record in load_each(sites(file, only_one=only_one)).items():
        if isinstance(record, DataError):
            raise record
        records[name] = record
    return records


def load(file: File) -> Record:
    """The record of the only site, or of the one that --site names, with its notes shown."""
    (record,) = load_all(file, only_one=True).values()
    return record
