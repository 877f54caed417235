"""Writes a result's report in the format that the file's suffix names."""

from __future__ import annotations

import importlib.util
import os
from collections.abc import Collection
from pathlib import Path

from .._base import storage
from .._base.errors import DataError, issue
from .parts import Document
from .settings import Settings

Place = str | os.PathLike[str]
_OTHER_FORMATS = (".pdf", ".doc", ".odt", ".rtf", ".xls", ".xlsm", ".ods")


class Reported:
    """A result that has a report."""

    def _document(self, settings: Settings) -> Document:
        raise NotImplementedError


def report_format(path: Place) -> str:
    """ ".html", ".docx" or ".xlsx". It raises DataError if that report cannot be written."""
    suffix = Path(path).suffix.lower()
    if suffix in _OTHER_FORMATS:
        hint = ": for a PDF, print the HTML report from a browser" * (suffix == ".pdf")
        raise DataError(f"a report is written as .html, .docx or .xlsx, not as {suffix}{hint}")
    if suffix == ".docx" and importlib.util.find_spec("docx") is None:
        raise DataError("a Word report needs python-docx: pip install 'floodlab[word]'")
    return suffix if suffix in (".docx", ".xlsx") else ".html"


def write_report(result: Reported, path: Place, settings: Settings) -> list[str]:
    """Returns the report's warnings."""
    from .layout import laid_out

    suffix, document = report_format(path), result._document(settings)
    if suffix == ".docx":
        from .word import as_word

        images, render = "png", as_word
    elif suffix == ".xlsx":
        from .sheets import as_sheets

        images, render = None, as_sheets
    else:
        from .web import as_html

        images, render = "svg", as_html
    laid, cautions = laid_out(document, settings, suffix, images)
    storage.write_bytes(path, render(laid))
    return cautions


def issue_report(result: Reported, path: Place, settings: Settings, known: Collection[str]) -> None:
    """For a public `report`, which issues the warnings that are not `known` already."""
    issue(text for text in write_report(result, path, settings) if text not in known)
