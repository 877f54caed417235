"""Reads a report back, whatever its format, and finds the programs that show it."""

import os
import shutil
import subprocess
from html.parser import HTMLParser

import pytest


class Page(HTMLParser):
    """The tags of an HTML report, the text under each heading, and its tables by title."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.tables, self._title = [], {"": []}, {}, ""
        self.source = path.read_text("utf-8")
        self.feed(self.source)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "tr":
            self._rows.append([])
        elif tag in ("td", "th"):
            self._rows[-1].append("")

    def handle_data(self, data):
        if not data.strip() or self.lasttag == "style":
            return
        if self.lasttag == "h2":
            self._title = data.partition(". ")[2] or data
        elif self.tags[-1][1].get("class") == "title":
            self._rows = self.tables[data.partition(". ")[2]] = []
        elif self.lasttag in ("td", "th"):
            self._rows[-1][-1] += data
        self.texts.setdefault(self._title, []).extend(data.split())

    def __getitem__(self, title):
        return " ".join(self.texts[title])

    @property
    def prose(self):
        """All but the command that makes it again."""
        return " ".join(self[title] for title in self.texts if "again" not in title)


def program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    if found is None:
        assert os.environ.get("FLOODLAB_REQUIRE_BROWSER") != "1", f"{names[0]} is not installed"
        pytest.skip(f"{names[0]} is not installed")
    return found


def run(*words):
    done = subprocess.run(words, capture_output=True, encoding="utf-8", timeout=180)
    assert done.returncode == 0, done.stderr
    return done.stdout


def chromium(page, *options):
    usual = "--headless --no-sandbox --disable-gpu --disable-dev-shm-usage"
    usual += " --disable-background-networking --allow-file-access-from-files"
    browser = program("chromium", "chromium-browser", "google-chrome")
    profile = f"--user-data-dir={page.parent}/profile"
    return run(browser, *usual.split(), profile, *options, page.as_uri())


def pdf_pages(path):
    text = run(program("pdftotext"), "-layout", path, "-")
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]
