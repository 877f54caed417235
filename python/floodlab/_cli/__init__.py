"""The floodlab command. Results go to standard output, and all else to standard error."""

import contextlib
import io
import re
import sys
from collections.abc import Sequence
from typing import Annotated, NoReturn

import typer

from .._base.errors import DataError, FitError
from .._native.library import cpu_level
from .._version import __version__
from . import (
    advise,
    b17c,
    backtest,
    combine,
    extend,
    fit,
    grid,
    methods,
    predict,
    read,
    regional,
    report,
    reproduce,
    simulate,
    threshold,
    volumes,
)
from .output import say
from .streams import Outlasting

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
app.command("read")(read.command)
app.command("fit")(fit.command)
app.command("predict")(predict.command)
app.command("report")(report.command)
app.command("advise")(advise.command)
app.command("threshold")(threshold.command)
app.command("volumes")(volumes.command)
app.command("combine")(combine.command)
app.command("grid")(grid.command)
app.command("regional")(regional.command)
app.command("extend")(extend.command)
app.command("backtest")(backtest.command)
app.command("b17c")(b17c.command)
app.command("simulate")(simulate.command)
app.command("reproduce")(reproduce.command)
app.command("methods")(methods.command)


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", help="Show the version and CPU level.")
    ] = False,
) -> None:
    """Flood frequency analysis of short, censored records."""
    if version:
        print(f"floodlab {__version__} ({cpu_level()})")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def _stop(cause: object, code: int = 1) -> NoReturn:
    text = re.sub(r"Censor\((below=[^)]*)\)", r"--censor \1", str(cause))
    say("error", " ".join(text.split()))
    sys.exit(code)


def _run(arguments: Sequence[str] | None) -> int:
    try:
        words = tuple(sys.argv[1:] if arguments is None else arguments)  # for a report to quote
        code = app(args=arguments, prog_name="floodlab", standalone_mode=False, obj=words)
        sys.stdout.flush()
    except (DataError, FitError) as error:
        _stop(error)
    except OSError as error:
        _stop(f"{error.filename}: {error.strerror}" if error.filename else error)
    except MemoryError:
        _stop("there is not enough memory for this")
    except (KeyboardInterrupt, typer.Abort):
        _stop("interrupted", 130)
    except Exception as error:
        if not hasattr(error, "format_message"):  # Typer's usage errors have no public base class
            raise
        _stop(error.format_message(), 2)
    return code or 0


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command line, turning a user's mistake into one line and a non-zero exit."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    out, err = (Outlasting(stream or io.StringIO()) for stream in (sys.stdout, sys.stderr))
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        code = _run(arguments)
    sys.exit(code or 141 * out.abandoned)
