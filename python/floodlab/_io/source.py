"""Gets the bytes of a path or stream, and decodes them."""

import codecs
import os
import re
import sys
from pathlib import Path
from typing import Any

from .._base.errors import DataError

MOST_BYTES = 2**30

_BYTE_ORDER_MARKS = (  # UTF-32 comes first, because its little-endian mark starts like UTF-16's.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_KINDS = {
    b"\x1f\x8b": "compressed with gzip: unpack it first",
    b"%PDF": "a PDF: save its table as CSV",
    b"SQLite format": "an SQLite database: export the flows as CSV",
    b"\x89HDF": "HDF5 or NetCDF: open it with xarray and pass a pandas Series",
}
_WINDOWS_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 936, 949, 950)]


def require_size(size: int, what: str) -> None:
    """Refuse what is too large to read in reasonable time and memory."""
    if size > MOST_BYTES:
        raise DataError(f"{what} exceeds the limit of {MOST_BYTES / 2**30:g} GiB: split it by site")


def path_of(source: object) -> Path | None:
    """The path that `source` names, if it is not a stream."""
    if isinstance(source, str | os.PathLike) and source != "-":
        return Path(os.path.expanduser(os.fsdecode(source)))
    return None


def load(source: Any) -> bytes | str:
    """The content of a path, of an open file, or of standard input for `-`."""
    try:
        if path := path_of(source):
            size = path.stat().st_size
            require_size(size, "the file")
            with path.open("rb") as stream:
                return _drain(stream, size)
        if isinstance(source, str):
            return _drain(getattr(sys.stdin, "buffer", sys.stdin))
        if hasattr(source, "read"):
            return _drain(source)
    except DataError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        hint = "; download it first" if re.match(r"https?://", str(source)) else ""
        raise DataError(f"cannot be read: {cause}{hint}") from error
    raise DataError(
        f"expected a path, an open file or a pandas object, not {type(source).__name__}; "
        "Record takes a list of flows"
    )


def _drain(stream: Any, expected_size: int = 0) -> bytes | str:
    pieces, size = [], 0
    while piece := stream.read(max(expected_size - size, 2**20)):
        size += len(piece)
        require_size(size, "the input")
        pieces.append(piece)
    return "".join(pieces) if pieces and isinstance(pieces[0], str) else b"".join(pieces)


def decode(content: bytes | str, encoding: str | None, notes: list[str]) -> str:
    """Text whose lines end in a line feed."""
    text = content if isinstance(content, str) else _decode_bytes(content, encoding, notes)
    text = text.replace("\ufeff", "").removesuffix("\x1a")  # DOS ends a file with Ctrl-Z.
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (position := text.find("\0")) >= 0:
        line = text.count("\n", 0, position) + 1
        raise DataError(f"line {line} holds binary data: the file is damaged, or is not a table")
    if not text or text.isspace():
        raise DataError("there is nothing on line 1 or after it: the file is empty")
    return text


def _decode_bytes(content: bytes, encoding: str | None, notes: list[str]) -> str:
    for signature, kind in _OTHER_KINDS.items():
        if content.startswith(signature):
            raise DataError(f"line 1 shows that the file is {kind}")
    if encoding is None:
        encoding = _wide_encoding(content)
    if encoding is None:
        try:
            return content.decode("utf-8")
        except UnicodeDecodeError:
            code_page = _code_page(content)
        notes.append(f"the text is not UTF-8 and was read as {code_page}; encoding= changes that")
        return content.decode(code_page, "replace")
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        raise DataError(
            f"line {line} is not valid {encoding}: the file is damaged, or needs another encoding="
        ) from None
    except (LookupError, TypeError, ValueError):
        raise DataError(f"encoding= must be a name like 'cp1252', not {encoding!r:.60}") from None


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each digit and Latin letter.
    head = content[:4096]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and head.count(0) < 1.2 * zeros.count(0):
            return encoding
    return None


def _code_page(content: bytes) -> str:
    head = content[: 2**16]
    # A few accents are too little for detection, which then does worse than the commonest page.
    if not re.search(rb"[\x80-\xff]{4}", head):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[A-Za-z\x80-\xff]{2,}", head))
    best = from_bytes(words, cp_isolation=_WINDOWS_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def note_open_end(text: str, notes: list[str]) -> None:
    """A file cut in the middle of a number shows it only by its missing line end."""
    last_line = text[text.rfind("\n") + 1 :]
    if not last_line.startswith("#") and re.search(r"\d", last_line):
        line = text.count("\n") + 1
        notes.append(f"line {line} has no line end: check that the file was not cut short there")


def without_lines(text: str, skipped: list[range]) -> str:
    """The text with some lines emptied, so that the others keep their numbers."""
    lines = text.split("\n", max(numbers.stop for numbers in skipped))
    for numbers in skipped:
        place = slice(numbers.start - 1, numbers.stop - 1)
        lines[place] = [""] * len(lines[place])
    return "\n".join(lines)
