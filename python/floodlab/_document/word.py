"""A report as a Word file. Its look is in named styles, so that an editor can change it."""

from __future__ import annotations

import datetime
import io
from collections.abc import Mapping, Sequence
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Emu, Length, Mm, Pt, RGBColor

from .._version import __version__
from .layout import Laid, side_by_side
from .parts import Code, Facts, Figure, Part, Points, Table, writable

_A4, _LETTER, _MARGIN = (Mm(210), Mm(297)), (Mm(215.9), Mm(279.4)), Mm(19)
_FIGURE_WIDTH, _LABEL_WIDTH = Mm(140), Mm(52)
_LETTER_WIDTH, _PADDING = Pt(5.1), Pt(13)  # of a table's text, and of its cells
_KEPT_WHOLE = 20  # rows
_BLUE, _PALE_BLUE, _PALE_ORANGE = RGBColor(0x17, 0x3F, 0x5F), "EDF4FA", "FDF3EA"
# The size, and the space before and after, in points.
_STYLES = {
    "Normal": (10, 0, 6),
    "Subtitle": (11, 0, 0),
    "Title": (19, 0, 6),
    "Heading 1": (13, 14, 5),
    "Heading 2": (10.5, 8, 2),
    "Caption": (9, 8, 3),
    "List Bullet": (9.5, 0, 2),
    "Footer": (8, 0, 0),
    "Answer": (13, 8, 0),
    "Answer Text": (10, 0, 0),
    "Warning": (9.5, 0, 0),
    "Fact": (9.5, 0, 1),
    "Table Text": (9, 1, 1),
    "Table Number": (9, 1, 1),
    "Note": (8.5, 3, 8),
    "Code": (8.5, 0, 6),
}


def _element(tag: str, **attributes: object) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{k}"): str(v) for k, v in attributes.items()})


def _shade(colour: str) -> Any:
    return _element("shd", val="clear", color="auto", fill=colour)


def _rules(tag: str, *sides: str) -> Any:
    rules = _element(tag)
    rules.extend(_element(side, val="single", sz=6, space=0, color="333333") for side in sides)
    return rules


def _set_styles(styles: Any) -> None:
    for name, (size, before, after) in _STYLES.items():
        if name not in styles:
            style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
            style.base_style = styles["List Bullet" if name == "Warning" else "Normal"]
            if colour := _PALE_ORANGE if name == "Warning" else _PALE_BLUE * ("Answer" in name):
                style.element.get_or_add_pPr().append(_shade(colour))
        font, paragraph = styles[name].font, styles[name].paragraph_format
        for theme_font in styles[name].element.xpath("w:rPr/w:rFonts"):
            theme_font.getparent().remove(theme_font)
        font.name, font.size = "Courier New" if name == "Code" else "Arial", Pt(size)
        paragraph.space_before, paragraph.space_after = Pt(before), Pt(after)
        paragraph.line_spacing = 1.05
    for name in ("Title", "Subtitle", "Heading 1", "Heading 2", "Caption"):
        styles[name].font.color.rgb, styles[name].font.italic = _BLUE, False
    styles["Answer"].font.bold, styles["Caption"].font.bold = True, False
    styles["Table Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    fact = styles["Fact"].paragraph_format
    fact.left_indent, fact.first_line_indent = _LABEL_WIDTH, Emu(-_LABEL_WIDTH)
    fact.tab_stops.add_tab_stop(_LABEL_WIDTH)


def _column_widths(table: Table, room: int) -> list[Emu]:
    """Numbers stay on one line. Where the table is too wide, its columns of words give way."""
    least, wanted = [], []
    for i, (heading, *cells) in enumerate(zip(table.heading, *table.rows, strict=True)):
        words = (heading + " " + " ".join(cells) * (i in table.words)).split()
        longest = max(map(len, cells), default=0)
        letters = max([1, *(min(len(w), 20) for w in words), longest * (i not in table.words)])
        least.append(_PADDING + _LETTER_WIDTH * letters)
        wanted.append(max(least[-1], _PADDING + _LETTER_WIDTH * max(longest, len(heading) / 2)))
    if sum(wanted) <= room:
        return [Emu(int(width * min(1.5, room / sum(wanted)))) for width in wanted]
    if sum(least) >= room:
        return [Emu(int(width * room / sum(least))) for width in least]
    spare = (room - sum(least)) / (sum(wanted) - sum(least))
    return [Emu(int(a + spare * (b - a))) for a, b in zip(least, wanted, strict=True)]


class _Writer:
    def __init__(self, paper: Sequence[Length]) -> None:
        self.file: Any = docx.Document()
        self.page = page = self.file.sections[0]
        page.page_width, page.page_height = paper
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = _MARGIN
        page.footer_distance, self.room = Mm(10), paper[0] - 2 * _MARGIN
        _set_styles(self.file.styles)

    def text(self, text: str, style: str = "Normal", keep: bool = False) -> Any:
        paragraph = self.file.add_paragraph(writable(text), style)
        paragraph.paragraph_format.keep_with_next = keep or None
        return paragraph

    def facts(self, facts: Mapping[str, str]) -> None:
        for i, (label, text) in enumerate(facts.items(), 1):
            self.text(f"{label}\t{text}", "Fact", keep=i < len(facts))

    def table(self, table: Table) -> None:
        self.text(table.title, "Caption", keep=True)
        grid, widths = self.file.add_table(0, len(table.heading)), _column_widths(table, self.room)
        grid.autofit = False
        grid._tbl.tblPr.find(qn("w:tblLayout")).addprevious(_rules("tblBorders", "top", "bottom"))
        for column, width in zip(grid.columns, widths, strict=True):
            column.width = width
        last = len(table.rows) - 1
        for i, texts in enumerate([table.heading, *table.rows], -1):
            row = grid.add_row()
            row._tr.get_or_add_trPr().extend(map(_element, ["cantSplit", *["tblHeader"] * (i < 0)]))
            keep = bool(table.note) if i == last else i < 1 or last < _KEPT_WHOLE
            for j, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
                paragraph = cell.paragraphs[0]
                # By its identifier: finding a style by name would take most of the time.
                paragraph._p.style = "TableText" if j in table.words else "TableNumber"
                run = paragraph.add_run(writable(text))
                if keep:
                    paragraph.paragraph_format.keep_with_next = True
                if i < 0:
                    run.bold = True
                    cell._tc.tcPr.extend(
                        [_rules("tcBorders", "bottom"), _element("vAlign", val="bottom")]
                    )
                elif i in table.marked:
                    run.bold = True
                    cell._tc.tcPr.append(_shade(_PALE_BLUE))
        self.text(table.note, "Note")

    def figure(self, figure: Figure) -> None:
        paragraph = self.text("", keep=True)
        paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        picture = paragraph.add_run().add_picture(io.BytesIO(figure.image), _FIGURE_WIDTH)
        picture._inline.docPr.set("descr", writable(figure.caption))
        self.text(figure.caption, "Caption").paragraph_format.space_before = Pt(0)

    def part(self, part: Part) -> None:
        match part:
            case Table():
                self.table(side_by_side(part))
            case Figure():
                self.figure(part)
            case Facts(facts):
                self.facts(facts)
                self.file.paragraphs[-1].paragraph_format.space_after = Pt(8)
            case Points(heading, points):
                self.text(heading, "Heading 2")
                for point in points:
                    self.text(point, "List Bullet")
            case Code(text):
                self.text(text, "Code")
            case _:
                self.text(part)

    def footer(self, text: str) -> None:
        paragraph, number = self.page.footer.paragraphs[0], _element("fldSimple", instr="PAGE")
        paragraph.add_run(f"{writable(text):.110} \N{MIDDLE DOT} page ")
        number.append(paragraph.add_run("1")._r)
        paragraph._p.append(number)
        paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT


def as_word(laid: Laid) -> bytes:
    """On Letter paper for flows in cubic feet a second, and otherwise on A4."""
    writer = _Writer(_LETTER if laid.units == "cfs" else _A4)
    if laid.heading:
        writer.text(laid.title, "Subtitle")
    writer.text(laid.heading or laid.title, "Title")
    writer.facts(laid.cover)
    for i, text in enumerate(laid.answer):
        writer.text(text, "Answer Text" if i else "Answer")
    if laid.warnings:
        writer.text("Warnings", "Heading 2")
    for text in laid.warnings:
        writer.text(text, "Warning")
    for number, title, parts in laid.chapters:
        writer.text(f"{number} {title}", "Heading 1")
        for part in parts:
            writer.part(part)
    writer.footer(laid.full_title)
    about, file = writer.file.core_properties, io.BytesIO()
    about.title = writable(laid.full_title)[:255]
    about.author = writable(laid.cover.get("Prepared by", ""))[:255]
    about.comments = f"Made by floodlab {__version__}"
    about.created = about.modified = datetime.datetime.now(datetime.UTC)
    writer.file.save(file)
    return file.getvalue()
