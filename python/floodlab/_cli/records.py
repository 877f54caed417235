"""Gets the record that a command names."""

from __future__ import annotations

from typing import Annotated

import typer

from .._examples import example
from .._io import read
from .._record import Record
from .output import say

File = Annotated[
    str, typer.Argument(metavar="FILE", help="A file of peak flows, or example:golok.")
]


def load(file: str) -> Record:
    record = example(file.removeprefix("example:")) if file.startswith("example:") else read(file)
    for note in record.notes:
        say("note", note)
    return record
