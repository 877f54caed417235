"""floodlab simulate."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from .._base.errors import errors_of, quietly
from .._lab.design_file import read_toml
from .._lab.run import simulate
from . import output, settings


def command(
    file: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study's design.")],
    save: Annotated[
        Path | None, typer.Option("--out", "-o", help="Save the whole study here, as JSON.")
    ] = None,
    checkpoint: Annotated[
        Path | None, typer.Option(help="Keep progress here, and resume from it.")
    ] = None,
    replicates: Annotated[int | None, typer.Option(help="Overrides the file's.")] = None,
    seed: Annotated[int | None, typer.Option(help="Overrides the file's.")] = None,
    all_measures: Annotated[
        bool, typer.Option("--all-measures", help="Print every measure.")
    ] = False,
    threads: settings.Threads = None,
    form: output.FormatOption = output.Format.TABLE,
) -> None:
    """Run a Monte Carlo study and print its table."""
    overrides: dict[str, Any] = {"replicates": replicates, "seed": seed}
    arguments = read_toml(file) | {name: v for name, v in overrides.items() if v is not None}
    for path in (save, checkpoint):
        output.require_writable(path, file)
    with errors_of(file):
        study = quietly(simulate)(
            **arguments, threads=threads, checkpoint=checkpoint, progress=sys.stderr.isatty()
        )
    if "seed" not in arguments:
        output.say("note", f"the seed was {study.seed}")
    output.warn(study.warnings)
    if save:
        study.save(save)
    output.print_rows(output.rows_of(study.measures if all_measures else study.table), form)
