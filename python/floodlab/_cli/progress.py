"""A progress bar on standard error."""

import sys
from collections.abc import Collection, Iterator
from typing import TypeVar

_Item = TypeVar("_Item")


def tracked(items: Collection[_Item], doing: str, shown: bool | None) -> Iterator[_Item]:
    """Unless `shown` says otherwise, it is drawn for several items, on a terminal."""
    on_terminal = sys.stderr.isatty()
    if not (on_terminal and len(items) > 1 if shown is None else shown):
        yield from items
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=on_terminal, redirect_stdout=False) as bar:
        task = bar.add_task(doing, total=len(items))
        for item in items:
            yield item
            bar.advance(task)
