"""floodlab simulate."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from .._base.errors import DataError, errors_of, quietly
from .._lab.design_file import read_toml
from .._lab.run import simulate
from .._lab.study import Study, extended_to
from . import figures, output, settings


def _label(text: str, study: Study) -> Any:
    """A study file's labels may be numbers."""
    return {str(label): label for label in study.table["estimator"]}.get(text, text)


def _draw(study: Study, path: Path, measures: list[str], against: str) -> None:
    from .._show.images import save_image

    def draw(ax: Any) -> None:
        figure = ax.figure
        ax.remove()
        study.plot_panels(measures, against, figure=figure)

    save_image(path, draw)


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
    extend: Annotated[
        Path | None,
        settings.option("STUDY.json", "A saved study of part of the design, which is not redone."),
    ] = None,
    compare: Annotated[
        tuple[str, str] | None,
        settings.option("FIRST SECOND", "Print two estimators' paired differences instead."),
    ] = None,
    rankings: Annotated[
        bool, typer.Option("--rankings", help="Print the estimators' ranks over parents instead.")
    ] = False,
    plot: Annotated[Path | None, settings.option("IMAGE", "Draw the measures in panels.")] = None,
    latex: Annotated[Path | None, settings.option("FILE", "Write them as a LaTeX table.")] = None,
    measure: Annotated[
        list[str] | None,
        settings.option(
            "NAME", "For --plot, --latex and --rankings. Repeatable. Default: relative_rmse."
        ),
    ] = None,
    against: Annotated[str, settings.option("NAME", "The variable across --plot's axes.")] = "n",
    threads: settings.Threads = None,
    form: output.FormatOption = output.Format.TABLE,
) -> None:
    """Run a Monte Carlo study and print its table."""
    overrides: dict[str, Any] = {"replicates": replicates, "seed": seed}
    arguments = read_toml(file) | {name: v for name, v in overrides.items() if v is not None}
    for path in (save, checkpoint, latex):
        output.require_writable(path, file)
    figures.require_drawable(plot, str(file))
    for paths in ((save, plot, latex), (checkpoint, plot, latex), (extend, plot, latex)):
        output.require_distinct(*paths)
    if compare and rankings:
        raise DataError("--compare and --rankings each replace the table: give one")
    measures, earlier = measure or ["relative_rmse"], Study.load(extend) if extend else None
    running: dict[str, Any] = {"threads": threads, "checkpoint": checkpoint}
    running["progress"] = sys.stderr.isatty()
    with errors_of(file):
        if earlier is None:
            study = quietly(simulate)(**arguments, **running)
        else:
            study = extended_to(earlier, arguments, **running)
    if "seed" not in arguments:
        output.say("note", f"the seed was {study.seed}")
    output.warn(study.warnings)
    if save:
        study.save(save)
    table = study.measures if all_measures else study.table
    try:
        if plot:
            _draw(study, plot, measures, against)
        if latex:
            study.to_latex(measures, latex)
        if rankings:
            table = study.rankings(measures[0])
        elif compare:
            labels = (_label(text, study) for text in compare)
            table = quietly(Study.compare)(study, *labels, threads=threads)
            output.warn(table.attrs["warnings"])
    finally:  # a misspelt name must not lose the run
        output.print_rows(output.rows_of(table), form)
