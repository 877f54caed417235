"""Standard output and error, when their reader leaves early."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any, TextIO


class Outlasting:
    """A stream whose reader may leave early, as `head` does, without stopping the command."""

    def __init__(self, stream: TextIO) -> None:
        self._stream, self.abandoned = stream, False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def _try(self, action: Callable[[], object]) -> None:
        try:
            action()
        except BrokenPipeError:
            self.abandoned = True
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())

    def write(self, text: str) -> int:
        self._try(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._try(self._stream.flush)
