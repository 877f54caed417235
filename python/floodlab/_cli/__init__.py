"""The floodlab command. Results go to standard output, and all else to standard error."""

import contextlib
import importlib
import io
import re
import sys
from collections.abc import Sequence
from typing import Annotated, NoReturn

import typer

from .._base.errors import DataError, FitError
from .._native.library import cpu_level
from .._version import __version__
from .output import say
from .streams import Outlasting

# Each is a module with a function `command`.
COMMANDS = (
    *("read", "fit", "predict", "report", "advise", "threshold", "volumes", "combine", "grid"),
    *("regional", "extend", "backtest", "b17c", "simulate", "reproduce", "methods"),
)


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


def _application(names: Sequence[str]) -> typer.Typer:
    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback(invoke_without_command=True)(_root)
    for name in names:
        app.command(name)(importlib.import_module(f"{__name__}.{name}").command)
    return app


def __getattr__(name: str) -> typer.Typer:
    """`app` has every command. A run builds only the one it needs, which starts it sooner."""
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _application(COMMANDS)


def _stop(cause: object, code: int = 1) -> NoReturn:
    text = re.sub(r"Censor\((below=[^)]*)\)", r"--censor \1", str(cause))
    say("error", " ".join(text.split()))
    sys.exit(code)


def _run(arguments: Sequence[str] | None) -> int:
    try:
        words = tuple(sys.argv[1:] if arguments is None else arguments)  # for a report to quote
        app = _application(words[:1] if words and words[0] in COMMANDS else COMMANDS)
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
