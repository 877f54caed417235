"""floodlab reproduce."""

import contextlib
import sys
import textwrap
from pathlib import Path
from typing import Annotated, Any

import typer

from .._base.arrays import as_seed, thread_count
from .._base.errors import DataError
from .._papers import PAPERS, Reproduction, paper_name, report, reproduce
from .._papers.estimates import Run
from . import output, settings


def _busy(name: str) -> contextlib.AbstractContextManager[Any]:
    from rich.console import Console

    console = Console(stderr=True)
    return console.status(f"rerunning {name}") if sys.stderr.isatty() else contextlib.nullcontext()


def _explain(result: Reproduction) -> None:
    lines = [f"{text} (cells: {count})." for text, count in report.reasons(result).most_common()]
    lines += result.outcome.findings
    if failures := result.run.failures.most_common():
        lines.append(f"Failed fits, left out: {', '.join(f'{c} {n}' for c, n in failures)}.")
    print(f"\n{result.title}")
    for line in lines:
        print(textwrap.fill(line, 100, initial_indent="- ", subsequent_indent="  "))


def command(
    papers: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PAPER]...", help=f"Any of {', '.join(PAPERS)}. Default: all."),
    ] = None,
    folder: Annotated[
        Path | None,
        typer.Option("--out", "-o", help="Write tables, figures and index.html in this folder."),
    ] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="At most 1,000 replicates, and n up to 100.")
    ] = False,
    seed: Annotated[int, typer.Option(help="Of the random samples.")] = 1,
    threads: settings.Threads = None,
    form: output.FormatOption = output.Format.TABLE,
) -> None:
    """Rerun published simulation studies, and judge each published cell."""
    names = dict.fromkeys(map(paper_name, papers or PAPERS))
    seed = as_seed(seed)
    thread_count(threads)
    if folder:  # an unusable folder should fail before the work
        if folder.exists() and not folder.is_dir():
            raise DataError(f"--out needs a folder, and {folder} is a file")
        folder.mkdir(parents=True, exist_ok=True)
    results = []
    for name in names:
        with _busy(name):
            results.append(reproduce(name, Run(seed, quick, threads)))
    output.print_rows(report.summary(results), form)
    if form == output.Format.TABLE:
        for result in results:
            _explain(result)
    if quick:
        output.say("note", "a quick run has wide tolerances, so more cells agree than should")
    if folder:
        output.say("note", f"open {report.write(results, folder)}")
