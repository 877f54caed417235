"""Hooks for MkDocs: the README as the home page, the files that pages link to, and the calls."""

import ast
import posixpath
import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parent.parent
_LINK = re.compile(r"(?<=\]\()(?![a-z]+:|#)([^)#\s]+)")


def _public_names() -> list[str]:
    module = ast.parse((ROOT / "python/floodlab/__init__.py").read_text("utf-8"))
    (names,) = (node.value for node in module.body if isinstance(node, ast.Assign))
    return sorted(ast.literal_eval(names), key=str.casefold)


def _page_of(name: str) -> str:
    """`Fit` and `fit` must not share a file where names ignore case."""
    return f"api/{'class' if name[0].isupper() else 'function'}-{name}.md"


def _in_site(source: str) -> str:
    """Where a file of the project lies in the site."""
    return "index.md" if source == "README.md" else source.removeprefix("docs/")


def _source_of(page: str) -> str:
    return {"index.md": "README.md", "CONTRIBUTING.md": page}.get(page, f"docs/{page}")


def _target(page: str, link: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(_source_of(page)), link))


def on_config(config: Any) -> None:
    """Lists the calls under Reference."""
    calls = [{name: _page_of(name)} for name in _public_names()]
    config["nav"][-1]["Reference"].insert(2, {"Python calls": calls})


def on_files(files: Files, config: Any) -> None:
    """Adds the pages that are not in this folder, and what any page links to outside it."""
    for source in ("README.md", "CONTRIBUTING.md"):
        files.append(File.generated(config, _in_site(source), abs_src_path=str(ROOT / source)))
    for page in files.documentation_pages():
        for link in _LINK.findall(page.content_string):
            source = _target(page.src_uri, link)
            if _in_site(source) not in files.src_uris and (ROOT / source).is_file():
                files.append(File.generated(config, source, abs_src_path=str(ROOT / source)))
    for name in _public_names():
        content = f"::: floodlab.{name}\n    options:\n      heading_level: 1\n"
        files.append(File.generated(config, _page_of(name), content=content))


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    """Links are written for the checkout, so they are moved to where their files lie here."""
    own = page.file.src_uri

    def moved(link: re.Match[str]) -> str:
        return posixpath.relpath(_in_site(_target(own, link[0])), posixpath.dirname(own) or ".")

    markdown = _LINK.sub(moved, markdown)
    if own != "reference.md":
        return markdown
    names = "|".join(_public_names())
    return re.sub(
        rf"(?<!\[)`({names})`", lambda name: f"[{name[0]}]({_page_of(name[1])})", markdown
    )
