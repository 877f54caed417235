"""Versioned JSON files, written whole or not at all."""

import contextlib
import json
import math
import os
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from .errors import DataError
from .wording import unknown


def plain_number(x: float) -> float | str:
    """JSON has no infinity or NaN, so those are the strings that float() reads."""
    return x if math.isfinite(x) else str(x)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    write_bytes(path, text.encode())


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Where to write, so that a crash leaves the old file or the new one, never a part."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():  # a device or a pipe must not be replaced
        yield target
        return
    temporary = target.with_name(f".{target.name}.{os.urandom(4).hex()}.tmp")
    try:
        yield temporary
        with temporary.open("ab") as file:
            os.fsync(file.fileno())
        temporary.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def write_bytes(path: str | os.PathLike[str], content: bytes) -> None:
    with replacing(path) as place:
        place.write_bytes(content)


def document_text(kind: str, version: int, content: dict[str, Any]) -> str:
    document = {"format": f"floodlab {kind}", "format_version": version, **content}
    return json.dumps(document, allow_nan=False) + "\n"


def write_document(
    path: str | os.PathLike[str], kind: str, version: int, content: dict[str, Any]
) -> None:
    write_text(path, document_text(kind, version, content))


@contextlib.contextmanager
def reading(path: str | os.PathLike[str], kind: str, newest: int) -> Iterator[dict[str, Any]]:
    """Yields the document. What then goes wrong with its content is reported as damage."""
    try:
        document = json.loads(Path(path).read_bytes())
    except (ValueError, RecursionError) as error:
        raise DataError(f"{path} is not a floodlab {kind}, or is damaged: {error}") from None
    if not isinstance(document, dict) or document.get("format") != f"floodlab {kind}":
        raise DataError(f"{path} is not a floodlab {kind}")
    if document.get("format_version") not in range(1, newest + 1):
        raise DataError(
            f"{path} has format version {document.get('format_version')!r}, and this floodlab "
            f"reads up to {newest}: upgrade floodlab"
        )
    try:
        yield document
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise DataError(f"{path} is damaged: {cause}") from None


def checked_table(
    value: object, allowed: Collection[str] | None = None, required: Collection[str] = ()
) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise DataError(f"expected a table of keys, not {value!r:.60}")
    for key in value:
        if allowed is not None and key not in allowed:
            raise unknown("key", key, allowed)
    for key in required:
        if key not in value:
            raise DataError(f"the key {key} is missing")
    return dict(value)
