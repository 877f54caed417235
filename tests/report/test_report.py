import base64
import hashlib
import html
import json
import os
import re
import shlex
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from sample_records import GOLOK, historic, with_zeros

import floodlab as fl
from floodlab._base.errors import quietly
from floodlab._report import checks
from floodlab._show.numbers import figure

pytestmark = [pytest.mark.any_cpu, pytest.mark.slow]
HOSTILE = '<script>document.title="ran"</script><img src=x onerror="document.title=`ran`">{{7*7}}$'
SECTIONS = [
    "Design floods",
    "Data",
    "Model and assumptions",
    "Stationarity",
    "Comparison of distributions",
    "Choice of estimator",
    "Sensitivity",
    "The peaks",
    "Making this report again",
]


class Page(HTMLParser):
    """The tags of a page, and the text under each h2."""

    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self._title = [], {"": []}, ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        if data.strip() and self.lasttag == "h2":
            self._title = data
        self.texts.setdefault(self._title, []).extend(data.split())

    def __getitem__(self, title):
        return " ".join(self.texts[title])


def written(fit, folder, **settings):
    fit.report(folder / "report.html", **settings)
    return Page((folder / "report.html").read_text("utf-8"))


@pytest.fixture
def quick(monkeypatch):
    """Draws the figures but does not render them, and simulates little."""
    monkeypatch.setattr(
        "floodlab._report.parts.image", lambda draw, *_: draw(Figure().subplots()) or b""
    )
    for name in ("compare", "advise"):
        slow = quietly(getattr(checks, name))
        monkeypatch.setattr(checks, name, lambda *a, f=slow, **k: f(*a, **k, replicates=20))


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    """A whole report, with markup in every text that a file can supply."""
    record = fl.Record.from_intervals(
        GOLOK.flow, GOLOK.flow, GOLOK.years, codes=[HOSTILE] + [""] * 31, name=HOSTILE
    )
    record.units, record.notes = "<b>$^$", [HOSTILE]
    path = tmp_path_factory.mktemp("report") / "report.html"
    fl.fit(record).report(path)
    return path


def test_the_page_has_every_section_with_the_library_s_results(hostile):
    page = Page(hostile.read_text("utf-8"))
    assert list(page.texts)[1:] == SECTIONS
    flows = fl.fit(GOLOK).interval(100).iloc[0, 1:]
    assert "100 1% {} {} {}".format(*(figure(q, 3) for q in flows)) in page["Design floods"]
    assert "100-year flood: 818" in page[""]
    assert f"{fl.fit(GOLOK, 'gev', 'ml').aic:.1f}" in page["Comparison of distributions"]
    assert fl.advise(GOLOK, goal="exceedance").summary in page["Choice of estimator"]
    assert fl.sensitivity(GOLOK).summary in page["Sensitivity"]
    assert all(
        f"{y} {q:g}" in page["The peaks"] for y, q in zip(GOLOK.years, GOLOK.flow, strict=True)
    )


def test_the_page_is_self_contained_and_users_text_stays_text(hostile):
    page = Page(hostile.read_text("utf-8"))
    assert not {tag for tag, _ in page.tags} & {"script", "b", "link"}
    links = [a[key] for _, a in page.tags for key in ("src", "href") if key in a]
    assert [link[:10] for link in links] == ["data:image"] * 6 + ["data:appli"]
    assert all(HOSTILE in page[title] for title in ("", "Data", "The peaks"))


def test_a_browser_shows_the_page(hostile, tmp_path):
    names = ("chromium", "chromium-browser", "google-chrome")
    browser = next(filter(None, map(shutil.which, names)), None)
    if browser is None:
        assert os.environ.get("FLOODLAB_REQUIRE_BROWSER") != "1", "chromium is not installed"
        pytest.skip("chromium is not installed")
    # The page may run no script, so another one looks at it through a frame.
    shutil.copy(hostile, tmp_path / "report.html")
    (tmp_path / "look.html").write_text("""<body><script>
        function look(page) {
          document.body.textContent = JSON.stringify({
            title: page.title,
            heading: page.querySelector("h1").innerText,
            scripts: page.scripts.length,
            drawn: [...page.images].map(image => image.naturalWidth > 0),
            styled: page.defaultView.getComputedStyle(page.querySelector("dl")).display,
            fits: page.documentElement.scrollWidth <= page.documentElement.clientWidth,
          });
        }</script>
        <iframe width=800 src=report.html onload="look(this.contentDocument)"></iframe>""")
    options = "--headless --no-sandbox --disable-gpu --disable-dev-shm-usage --dump-dom"
    options += " --disable-background-networking --allow-file-access-from-files"
    done = subprocess.run(
        [
            browser,
            *options.split(),
            f"--user-data-dir={tmp_path}/profile",
            (tmp_path / "look.html").as_uri(),
        ],
        capture_output=True,
        encoding="utf-8",
        timeout=120,
    )
    seen = re.search(r"<body>(\{.*\})\s*</body>", done.stdout, re.S)
    assert seen, done.stderr
    assert json.loads(html.unescape(seen[1])) == {
        "title": f"Flood frequency report: {HOSTILE}",
        "heading": HOSTILE,
        "scripts": 0,
        "drawn": [True] * 6,
        "styled": "grid",
        "fits": True,
    }


@pytest.mark.usefixtures("quick")
def test_the_command_in_the_page_makes_it_again(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [f"{1977 + i},{flow + 25 * i}" for i, flow in enumerate(GOLOK.flow)]
    Path("my peaks.csv").write_text("\n".join(["year,flow", *rows]))
    options = ["-o", "a.html", "--dist", "gumbel", "--return-period", 75, "--level", 0.8]
    options += ["--name", "Mill & Weir", "--units", "cumecs"]
    code, out, err = command("report", "my peaks.csv", *options)
    assert (code, out, "warning: the record does not look stationary" in err) == (0, "", True)
    first = Path("a.html").read_text("utf-8")
    page = Page(first)
    assert "does not look stationary" in page["Warnings"]
    assert ("75-year flood" in page[""], "80% confidence" in page[""]) == (True, True)
    assert "75-year flood (cumecs)" in page["Sensitivity"]
    assert "<h1>Mill &amp; Weir</h1>" in first
    assert hashlib.sha256(Path("my peaks.csv").read_bytes()).hexdigest() in first
    Path("a.html").unlink()
    command(*shlex.split(html.unescape(re.search("<pre>floodlab (.*)</pre>", first)[1])))
    assert Path("a.html").read_text("utf-8") == first


def test_a_column_that_names_no_river_is_headed_by_its_file(command, tmp_path, monkeypatch):
    headings = []
    monkeypatch.setattr(
        "floodlab._report.writing.write_report",
        lambda fit, *_: headings.append(fit.record.name) or [],
    )
    for column in ("flow", "Mainz"):
        (tmp_path / "rhine.csv").write_text("\n".join([column, *map(str, GOLOK.flow)]))
        command("report", tmp_path / "rhine.csv", "-o", tmp_path / "report.html")
    assert headings == ["rhine.csv: flow", "Mainz"]


@pytest.mark.usefixtures("quick")
def test_the_code_in_the_page_makes_it_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = written(fl.fit(historic()), tmp_path, return_periods=[10], interval="profile")
    assert "1877\N{EN DASH}1976: any flood above 900 would have been recorded" in page["Data"]
    assert "98 are known only to lie below a threshold" in page["Data"]
    assert all(text in page["The peaks"] for text in ("1890 1,000 H 7", "2009 < 150", "2010 > 700"))
    assert "There is no L-moment ratio diagram" in page["Comparison of distributions"]
    first = Path("report.html").read_text("utf-8")
    (link,) = (attributes for tag, attributes in page.tags if tag == "a")
    Path(link["download"]).write_bytes(base64.b64decode(link["href"].partition(",")[2]))
    Path("report.html").unlink()
    exec(html.unescape(re.search("<pre>(.*)</pre>", first, re.S)[1]))
    assert Path("report.html").read_text("utf-8") == first


@pytest.mark.usefixtures("quick")
def test_zeros_are_warned_of_unless_censored(tmp_path):
    with pytest.warns(fl.FitWarning, match=r"zero flow \(3\)"):
        page = written(fl.fit(with_zeros()), tmp_path, interval="none")
    assert "fitted as ordinary values" in page["Warnings"]
    assert "Lower limit" not in page["Design floods"]
    page = written(fl.fit(with_zeros(), censor=fl.Censor(below=200)), tmp_path)
    assert "Censored in the fit 3 peaks (below=200)" in page["Data"]
    assert "Warnings" not in page.texts


@pytest.mark.usefixtures("quick")
def test_a_section_that_cannot_be_computed_says_why(tmp_path):
    page = written(fl.fit([-30, -25, -41, -33, -28, -36], "gumbel"), tmp_path)
    assert "could not be computed" in page["Choice of estimator"]
    assert "not a positive flow" in page["Warnings"]
    assert "fewer than 10" in page["Stationarity"]
    assert "drop largest" in page["Sensitivity"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-o", "peaks.csv"], "overwrite the input"),
        (["-o", "nowhere/report.html"], "folder"),
        (["--return-period", "1"], "return period"),
        (["--level", "2"], "level"),
        (["--units", "m3/s"], "does not convert"),
        (["--interval", "guess"], "calibrated"),
    ],
)
def test_a_mistake_gives_one_line_and_no_page(command, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    Path("peaks.csv").write_text("\n".join(["flow (cfs)", *map(str, GOLOK.flow)]))
    code, out, err = command("report", "peaks.csv", *arguments)
    assert (code, out, os.listdir()) == (1, "", ["peaks.csv"])
    assert cause in err.splitlines()[-1]


def test_the_comparison_says_that_it_ignores_a_fixed_threshold(tmp_path):
    page = written(fl.fit(GOLOK.flow, "gpa", fixed={"loc": 80}), tmp_path)
    assert "holds loc fixed" in page["Comparison of distributions"]
