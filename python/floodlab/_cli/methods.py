"""floodlab methods."""

from typing import Annotated

import typer

from .._native.registry import FAMILIES, family_named
from . import output


def command(
    dist: Annotated[str | None, typer.Argument(help="Only this distribution's.")] = None,
    form: output.FormatOption = output.Format.TABLE,
) -> None:
    """List the distributions and their methods."""
    rows = [
        {
            "dist": entry.name,
            "method": method.name,
            "censoring": method.censoring.name.lower(),
            "options": ", ".join(option.name for option in method.options),
            "summary": method.summary,
        }
        for entry in (FAMILIES.values() if dist is None else [family_named(dist)])
        for method in entry.methods.values()
    ]
    output.print_rows(rows, form)
