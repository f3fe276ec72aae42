"""The parts of a Word report, in the order of its layout."""

import datetime as dt
import io
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import docx
from docx.oxml.ns import nsdecls, qn
from docx.oxml.parser import parse_xml
from docx.shared import Twips

from outlast._base.messages import Language, msg
from outlast._base.plots import Plot
from outlast.report.document import Document, KeyFigure, Table
from outlast.report.drawings.shapes import Drawing
from outlast.report.layout import Chapter, Layout, Pointer, Summary, is_wordy, layout
from outlast.report.printed_tables import PAGE_LETTERS, Column, parts_of, rows_left_out
from outlast.report.text import shown
from outlast.report.word import markup
from outlast.report.word.markup import paragraph, run
from outlast.report.word.pictures import picture_of
from outlast.report.word.styles import MARGIN, PAGE_HEIGHT, PAGE_WIDTH, TEXT_HEIGHT, TEXT_WIDTH, numbering, styles

# Twips
_PIXEL = 15
_LABEL_WIDTH, _CHECKSUM_WIDTH = 1900, 6400
_CAPTION_ROOM = 2000
"""Left on the page by the tallest picture, for its caption and its heading."""
_LETTER = 108
"""Of a table that is not in small type."""
_MOST_ROWS_KEPT_TOGETHER = 12
_LONGEST_PROPERTY = 255
_TEMPLATE_LEFTOVERS = ("/thumbnail", "/stylesWithEffects", "/extended-properties", "/customXml")
_TAB = "<w:r><w:tab/></w:r>"
_GAP = paragraph("TableGap")
"""Word joins two tables that have no paragraph between them."""


def as_word(document: Document, language: Language) -> bytes:
    report, writer = layout(document, language), _Writer(language)
    writer.set_up(report, document)
    writer.front_page(report)
    writer.contents(report.chapters)
    for number, chapter in enumerate(report.chapters):
        writer.chapter(number, chapter)
    out = io.BytesIO()
    writer.file.save(out)
    return out.getvalue()


class _Writer:
    def __init__(self, language: Language) -> None:
        self.file: Any = docx.Document()
        self._language = language
        self._captions = Counter[str]()

    def _text(self, value: object, style: str | None = None) -> str:
        return run(shown(value, self._language), style)

    def _add(self, *blocks: str) -> None:
        end = self.file.element.body.sectPr
        for element in _parsed(blocks):
            end.addprevious(element)

    def set_up(self, report: Layout, document: Document) -> None:
        """Replace all that python-docx's template brings: its styles, its paper, its author and its age."""
        self.file.styles.element[:] = _parsed(styles(self._language))
        self.file.part.numbering_part.element[:] = _parsed(numbering())
        for links in (self.file.part.rels, self.file.part.package.rels):
            for key in [key for key, link in links.items() if link.reltype.endswith(_TEMPLATE_LEFTOVERS)]:
                del links[key]
        section = self.file.sections[0]
        section.page_width, section.page_height = Twips(PAGE_WIDTH), Twips(PAGE_HEIGHT)
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Twips(MARGIN)
        section.header_distance = section.footer_distance = Twips(MARGIN // 2)
        pages = markup.field("PAGE", "1") + run(" / ") + markup.field("NUMPAGES", "1")
        footer = section.footer.part.element
        footer[:] = _parsed([paragraph("Footer", self._text(report.footer) + _TAB + pages)])
        properties = self.file.core_properties
        for name, text in {"title": report.title, "subject": document.project, "author": document.author}.items():
            setattr(properties, name, markup.writable(self._language.say(text or ""))[:_LONGEST_PROPERTY])
        properties.comments = properties.last_modified_by = ""
        properties.created = properties.modified = dt.datetime.now(dt.UTC)
        # Or else Word opens it in "Compatibility Mode".
        for setting in self.file.settings.element.xpath(".//w:compatSetting[@w:name='compatibilityMode']"):
            setting.set(qn("w:val"), "15")

    def front_page(self, report: Layout) -> None:
        self._add(paragraph("Title", self._text(report.title)))
        lines = [
            [paragraph("Label", self._text(label)), paragraph("TableText", self._text(text))]
            for label, text in report.title_lines
        ]
        self._add(markup.table("TitleBlock", [_LABEL_WIDTH, TEXT_WIDTH - _LABEL_WIDTH], lines), _GAP)
        if report.files:
            header = [paragraph("Label", self._text(title)) for title in (msg("Input file"), "SHA-256")]
            files = [
                [paragraph("TableText", run(file.name)), paragraph("Checksum", run(file.sha256))]
                for file in report.files
            ]
            widths = [TEXT_WIDTH - _CHECKSUM_WIDTH, _CHECKSUM_WIDTH]
            self._add(markup.table("TitleBlock", widths, [header, *files], has_header=True), _GAP)
        if report.more_files:
            self._add(paragraph("Note", self._pointer(report.more_files)))
        if report.doubts:
            self._add(*self._summary(report.doubts), _GAP)
        for row in report.key_figure_rows:
            widths = [TEXT_WIDTH // len(row)] * len(row)
            self._add(markup.table("KeyFigures", widths, [list(map(self._key_figure, row))]), _GAP)
        for summary in report.summaries:
            self._add(_GAP, *self._summary(summary))

    def _key_figure(self, figure: KeyFigure) -> str:
        size = "KeyWords" if is_wordy(figure, self._language) else "KeyFigure"
        parts = (("Label", figure.label), (size, figure.value), ("Label", figure.note))
        return "".join(paragraph(style, self._text(text)) for style, text in parts if text is not None)

    def _pointer(self, pointer: Pointer) -> str:
        return markup.link(pointer.anchor, self._text(pointer.text, "Hyperlink"))

    def _summary(self, summary: Summary) -> Iterator[str]:
        style = summary.kind.title()
        yield paragraph(style, self._text(summary.title, "Strong"), "<w:keepNext/>")
        yield from (paragraph(style, self._text(text)) for text in summary.sentences)
        if summary.rest:
            yield paragraph(style, self._pointer(summary.rest))

    def contents(self, chapters: Sequence[Chapter]) -> None:
        """A real table of contents, with the numbers and titles of the sections filled in as links.

        Only the reader's program knows where pages break. It adds their numbers when the table is updated.
        """
        if not chapters:
            return
        entries = [
            markup.link(chapter.anchor, run(str(number)) + _TAB + self._text(chapter.title))
            for number, chapter in enumerate(chapters, 1)
        ]
        entries[0] = markup.field_start('TOC \\o "1-1" \\h \\z') + entries[0]
        entries[-1] += markup.FIELD_END
        self._add(
            paragraph("TOCHeading", self._text(msg("Contents"))),
            *(paragraph("TOC1", entry, "<w:keepNext/>") for entry in entries[:-1]),
            paragraph("TOC1", entries[-1]),
        )

    def chapter(self, number: int, chapter: Chapter) -> None:
        title = markup.bookmark(number, chapter.anchor, self._text(chapter.title))
        self._add(paragraph("Heading1", title, "" if number else "<w:pageBreakBefore/>"))
        for item in chapter.items:
            if isinstance(item, str):
                self._add(paragraph("ListBullet" if chapter.is_list else "BodyText", self._text(item)))
            elif isinstance(item, Table):
                self._table(item, chapter.title)
            else:
                self._picture(item)

    def _caption(self, sequence: str, kind: str, text: str) -> str:
        """Its number is a field, as those that Word itself inserts."""
        self._captions[sequence] += 1
        number = markup.field(f"SEQ {sequence} \\* ARABIC", str(self._captions[sequence]))
        return paragraph(f"{sequence}Caption", self._text(kind) + run(" ") + number + run(". ") + self._text(text))

    def _table(self, table: Table, chapter_title: str) -> None:
        title = table.caption or chapter_title
        for number, columns in enumerate(parts_of(table, self._language)):
            caption = msg("{title}, continued", title=title) if number else title
            self._add(self._caption("Table", msg("Table"), caption), _grid(columns), _GAP)
        if note := rows_left_out(table):
            self._add(paragraph("Note", self._text(note)))

    def _picture(self, item: Plot | Drawing) -> None:
        png, width, height = picture_of(item, self._language)
        scale = min(_PIXEL, TEXT_WIDTH / width, (TEXT_HEIGHT - _CAPTION_ROOM) / height)
        holder = self.file.add_paragraph(style="Figure").add_run()
        holder.add_picture(io.BytesIO(png), Twips(round(width * scale)), Twips(round(height * scale)))
        [properties] = holder.element.xpath(".//wp:docPr")
        properties.set("descr", markup.writable(self._language.say(item.caption)))
        self._add(self._caption("Figure", msg("Fig."), item.caption))


def _parsed(blocks: Iterable[str]) -> list[Any]:
    return list(parse_xml(f"<w:body {nsdecls('w')}>{''.join(blocks)}</w:body>"))


def _grid(columns: Sequence[Column]) -> str:
    """Every column gets its least width, and what is left of the page is shared by how much more each could use."""
    least, most = sum(column.least for column in columns), sum(column.most for column in columns)
    is_small = least * _LETTER > TEXT_WIDTH
    style, letter = ("TableTextSmall", TEXT_WIDTH / PAGE_LETTERS) if is_small else ("TableText", _LETTER)
    share = min(1.0, (TEXT_WIDTH / letter - least) / (most - least)) if most > least else 0.0
    widths = [int(letter * (column.least + share * (column.most - column.least))) for column in columns]

    def cells(column: Column) -> Iterator[str]:
        side = '<w:jc w:val="right"/>' * column.is_numeric
        yield paragraph(style, run(column.title, "Strong"), "<w:keepNext/>" + side)
        for number, cell in enumerate(column.cells, 1):
            is_kept = number < len(column.cells) <= _MOST_ROWS_KEPT_TOGETHER
            yield paragraph(style, run(cell), "<w:keepNext/>" * is_kept + side)

    return markup.table("Results", widths, zip(*map(cells, columns), strict=True), has_header=True)
