"""A report as one HTML file that loads nothing else."""

import base64
from collections.abc import Callable

from .._show.page import rendered
from .layout import Laid, side_by_side
from .parts import writable


def _embedded(content: bytes | str, media_type: str) -> str:
    data = content.encode() if isinstance(content, str) else content
    return f"data:{media_type};base64,{base64.b64encode(data).decode()}"


def as_html(laid: Laid) -> bytes:
    filters: dict[str, Callable[..., object]] = {
        "embedded": _embedded,
        "side_by_side": side_by_side,
        "kind": lambda part: type(part).__name__,
    }
    return writable(rendered(__package__, filters, report=laid) + "\n").encode()
