"""Every kind of report, in a browser, on paper, in Word and as a workbook."""

import html
import json
import re
import sys
import zipfile

import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook
from report_reading import Page, chromium, pdf_pages, program, run
from sample_records import GOLOK, daily, historic, region

import floodlab as fl
from floodlab._document.workbook import write_workbook
from floodlab._records.station import Station

pytestmark = [pytest.mark.any_cpu, pytest.mark.slow]
HOSTILE = '=1+1 <script>document.title="ran"</script><img src=x onerror=ran()>{{7*7}}$ _x0041_'
COVER = {"author": HOSTILE, "project": "@Bridge & Weir", "date": "2 March 2026"}


def hostile_fit():
    codes = [HOSTILE] + [""] * 31
    record = fl.Record.from_intervals(GOLOK.flow, GOLOK.flow, GOLOK.years, codes=codes)
    record.units, record.notes = "<b>$^$", [HOSTILE]
    record.station = Station(HOSTILE, "0123", 6.02, -101.97, 761, "km2")
    return fl.fit(record)


KINDS = {
    "fit": hostile_fit,
    "bulletin": lambda: fl.bulletin17c(historic(), -0.2, 0.3),
    "posterior": lambda: fl.posterior(GOLOK, "gumbel"),
    "prediction": lambda: fl.predict(GOLOK),
    "peaks": lambda: fl.fit(daily().peaks(events_per_year=2), "exponential", "lmom"),
    "low": lambda: fl.fit(daily().minima(days=7), "lognormal", "lmom"),
    "combination": lambda: fl.combine({"rain": fl.fit(GOLOK), "snow": fl.fit(GOLOK.flow / 2)}),
    "region": lambda: region().fit("gev"),
}
IN_WORD = ("fit", "bulletin", "region")
SECTIONS = {"fit": "floods,data,model,checks,peaks,origin"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    for kind, make in KINDS.items():
        result = make()
        for suffix in ("html", "docx", "xlsx")[: 3 if kind in IN_WORD else 1]:
            result.report(folder / f"{kind}.{suffix}", sections=SECTIONS.get(kind), **COVER)
    return folder


def headline(folder, kind):
    return html.unescape(re.search("<strong>(.*?)<", Page(folder / f"{kind}.html").source)[1])


@pytest.mark.parametrize("kind", KINDS)
def test_a_report_has_a_hydrologist_s_words(folder, kind):
    prose = Page(folder / f"{kind}.html").prose.replace(HOSTILE, "")
    jargon = r"\w=|\de[-+]\d|\w_\w|\b(?:lmom|ml|ema|inv|gev|lp3|nan|inf|None)\b|no flow|--\w"
    assert re.findall(jargon, prose) == []
    assert "could not be computed" not in prose
    if kind == "low":
        assert re.findall(r"(?i)\b(?:floods?|peaks?|exceeded)\b", prose) == []


def test_the_page_is_self_contained_and_users_text_stays_text(folder):
    page = Page(folder / "fit.html")
    assert not {tag for tag, _ in page.tags} & {"script", "b", "link"}
    links = [a[key] for _, a in page.tags for key in ("src", "href") if key in a]
    assert [link[:10] for link in links] == ["data:image"] * 3 + ["data:appli"]
    assert all(HOSTILE in page[title] for title in ("", "Data", "The peaks"))
    assert "Station 0123 Location 6.0200° N, 101.9700° W Drainage area 761 km²" in page[""]


def test_a_browser_shows_every_kind(folder):
    # The pages may run no script, so another one looks at them through frames.
    frames = "".join(f"<iframe width=800 src={kind}.html></iframe>" for kind in KINDS)
    (look := folder / "look.html").write_text(f"""<body onload="look()">{frames}<script>
        function look() {{
          const pages = [...document.querySelectorAll("iframe")].map(f => f.contentDocument);
          const fits = part => part.scrollWidth <= part.clientWidth;
          document.body.textContent = JSON.stringify(pages.map(page => ({{
            title: page.title,
            scripts: page.scripts.length,
            drawn: page.images.length > 0 && [...page.images].every(i => i.naturalWidth > 0),
            styled: page.defaultView.getComputedStyle(page.querySelector("dl")).display,
            fits: fits(page.documentElement),
            tables: [...page.querySelectorAll(".table")].every(fits),
          }})));
        }}</script>""")
    found = re.search(r"<body.*?>(\[.*\])\s*</body>", chromium(look, "--dump-dom"), re.S)
    seen = dict(zip(KINDS, json.loads(html.unescape(found[1])), strict=True))
    assert seen["fit"]["title"] == f"Flood frequency report: {HOSTILE}"
    sound = {"scripts": 0, "drawn": True, "styled": "grid", "fits": True, "tables": True}
    assert {kind: {k: own[k] for k in sound} for kind, own in seen.items()} == dict.fromkeys(
        KINDS, sound
    )


def test_in_print_each_first_page_answers_the_question(folder):
    # One after another under their common style, since starting the browser takes most of the time.
    parts = [Page(folder / f"{kind}.html").source.split("<body>") for kind in KINDS]
    bodies = [
        f'<div style="break-before: page">{body.split("</body>")[0]}</div>' for _, body in parts
    ]
    (joined := folder / "all.html").write_text("".join([parts[0][0], *bodies]), "utf-8")
    chromium(joined, "--no-pdf-header-footer", f"--print-to-pdf={folder}/all.pdf")
    pages = pdf_pages(folder / "all.pdf")
    firsts = [page for page in pages if "Prepared by" in page]
    for kind, first in zip(KINDS, firsts, strict=True):
        rows = next(iter(Page(folder / f"{kind}.html").tables.values()))
        assert headline(folder, kind) in first
        assert " ".join(rows[-1]) in first
    assert min(map(len, pages)) > 50


def test_libreoffice_shows_the_word_file(folder):
    profile = f"-env:UserInstallation={(folder / 'office').as_uri()}"
    files = [folder / f"{kind}.docx" for kind in IN_WORD]
    office = program("soffice", "libreoffice")
    run(office, profile, "--headless", "--convert-to", "pdf", "--outdir", folder, *files)
    for kind in IN_WORD:
        pages, page = pdf_pages(folder / f"{kind}.pdf"), Page(folder / f"{kind}.html")
        assert headline(folder, kind) in pages[0]
        assert all(text.endswith(f"page {i}") for i, text in enumerate(pages, 1))
        # A number that had to wrap in its cell would break its row.
        assert all(" ".join(row) in pages[0] for row in next(iter(page.tables.values()))[1:])
        images = run(program("pdfimages"), "-list", folder / f"{kind}.pdf")
        assert len(re.findall(r"^ *\d+ +\d+ image ", images, re.M)) == [
            tag for tag, _ in page.tags
        ].count("img")


@pytest.mark.parametrize("kind", IN_WORD)
def test_the_word_file_has_the_page_s_content(folder, kind):
    page, file = Page(folder / f"{kind}.html"), docx.Document(folder / f"{kind}.docx")
    tables = [[[cell.text for cell in row.cells] for row in table.rows] for table in file.tables]
    assert tables == list(page.tables.values())
    texts = [" ".join(p.text.split()) for p in file.paragraphs]
    texts = texts[: next(i for i, text in enumerate(texts) if "report again" in text)]
    assert [text for text in texts if text not in page.prose] == []
    assert file.core_properties.author == HOSTILE
    assert f"Prepared by {HOSTILE}" in texts


@pytest.mark.parametrize("kind", IN_WORD)
def test_the_workbook_has_every_table_and_no_formula(folder, kind):
    path = folder / f"{kind}.xlsx"
    _, *sheets = openpyxl.load_workbook(path)
    titles = [sheet["A1"].value.partition(". ")[2] for sheet in sheets]
    assert titles == list(Page(folder / f"{kind}.html").tables)
    assert ["Prepared by", HOSTILE] in CalamineWorkbook.from_path(path).get_sheet_by_index(
        0
    ).to_python()
    with zipfile.ZipFile(path) as parts:
        assert not any(b"<f>" in parts.read(name) for name in parts.namelist())


def test_the_workbook_s_floods_are_numbers_in_full(folder):
    table = pd.read_excel(folder / "bulletin.xlsx", 1, header=1, nrows=8, engine="calamine")
    expected = KINDS["bulletin"]().table(1 / table.iloc[:, 0])
    columns = ["return_period", "aep", "estimate", "lower", "upper", "log_variance"]
    np.testing.assert_allclose(table.iloc[:, [0, 1, 2, 3, 4, 6]], expected[columns], rtol=1e-12)


def test_a_workbook_keeps_text_as_text(tmp_path):
    texts = ["=A1", "+1", "03335500", "1e5", "#N/A", "_x0041_", "<r>x</r>", "TRUE"]
    rows = [{"site": text, "flood": np.float64(1.5)} for text in texts]
    rows.append({"site": "a\x00b", "flood": np.nan})
    write_workbook(tmp_path / "a.xlsx", {"a/b": rows, "A:B": [], "x" * 40: []})
    book = CalamineWorkbook.from_path(tmp_path / "a.xlsx")
    assert book.sheet_names == ["a b", "A B (2)", "x" * 31]
    expected = [["site", "flood"], *([text, 1.5] for text in texts), ["a\ufffdb", ""]]
    assert book.get_sheet_by_index(0).to_python() == expected


def test_a_format_that_cannot_be_written_is_refused(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "docx", None)
    for name, cause in (("a.docx", r"floodlab\[word\]"), ("a.pdf", "from a browser")):
        with pytest.raises(fl.DataError, match=cause):
            fl.fit(GOLOK).report(tmp_path / name)
    assert not list(tmp_path.iterdir())
