"""The readers' keywords as options of a command: parsed one way, and advised the other."""

import ast
import re
import shlex
from collections.abc import Sequence

from .._base.errors import DataError

_TEXT = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_LITERAL = (
    rf"True|False|{_TEXT}|-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
    rf"""|\{{(?:{_TEXT}|[^'"{{}}])*\}}|\[(?:{_TEXT}|[^'"\[\]])*\]"""
)


def roles_of(texts: Sequence[str] | None) -> dict[str, list[str]] | None:
    """`time=Date,flow=Q`. A role that comes again gets several columns, and `site=` has none."""
    roles: dict[str, list[str]] = {}
    for pair in (pair for text in texts or () for pair in re.split(r", *(?=[a-z]+=)", text)):
        role, sign, name = pair.partition("=")
        if not sign:
            raise DataError(f"--columns takes ROLE=NAME, as time=Date,flow=Q, not {pair!r:.60}")
        roles.setdefault(role.strip(), []).extend([name] if name else [])
    return roles or None


def row_filter(texts: Sequence[str] | None) -> dict[str, list[str]] | None:
    """`NAME=VALUE`. A name that comes again keeps the rows with either value."""
    wanted: dict[str, list[str]] = {}
    for text in texts or ():
        name, sign, value = text.partition("=")
        if not sign:
            raise DataError(f"--where takes NAME=VALUE, as type=Q, not {text!r:.60}")
        wanted.setdefault(name, []).append(value)
    return wanted or None


def missing_values(texts: Sequence[str] | None) -> list[str] | None:
    """Commas separate values, except in one number such as -999,9."""
    values: list[str] = []
    for text in texts or ():
        values += [text] if re.fullmatch(r"-?\d+,\d{1,3}", text) else text.split(",")
    return values or None


def spelled_as_flags(text: str, keywords: Sequence[str]) -> str:
    """A message with `name=value` made into what a shell takes."""

    def flags(found: re.Match[str]) -> str:
        name, literal = found.groups()
        if name is None:
            return found[0]
        flag = f"--{name.replace('_', '-')}"
        try:
            value = True if literal is None else ast.literal_eval(literal)
        except (ValueError, SyntaxError):
            return found[0]
        if isinstance(value, bool):
            return flag if value else "--month-first"
        if isinstance(value, dict):
            value = [f"{key}={item}" for key, own in value.items() for item in _listed(own)]
        if isinstance(value, int | float):
            return f"{flag} {literal}"
        return " ".join(f"{flag} {_in_quotes(str(item))}" for item in _listed(value))

    # Quoted text is matched first, so that what the file says stays as it is.
    return re.sub(rf"(?<![\w=])(?:{_TEXT})|\b({'|'.join(keywords)})=({_LITERAL})?", flags, text)


def _listed(value: object) -> list[object]:
    return value if isinstance(value, list) else ["" if value is None else value]


def _in_quotes(text: str) -> str:
    return shlex.quote(text) if "'" in text else f"'{text}'"
