"""The look of a Word report. It is all in named styles, so that a reader can restyle it, or paste it into another."""

from outlast._base.messages import Language

PAGE_WIDTH, PAGE_HEIGHT, MARGIN = 11906, 16838, 907
"""A4 with margins of 16 mm, in twips."""
TEXT_WIDTH, TEXT_HEIGHT = PAGE_WIDTH - 2 * MARGIN, PAGE_HEIGHT - 2 * MARGIN

_BLUE, _AMBER, _GREY, _RULE = "1F4E79", "C77C0A", "556070", "D5DAE1"
_BULLET_LIST, _HEADING_LIST = 1, 2
_NUMBER_WIDTH = 480
_BOLD, _KEEP = "<w:b/>", "<w:keepNext/>"
_CENTRED = '<w:jc w:val="center"/>'


def styles(language: Language) -> list[str]:
    """The children of `w:styles`. Those that Word has built in go by its own names."""
    locale = {"en": "en-GB", "ru": "ru-RU"}[language.code]
    last_tab = f'<w:tabs><w:tab w:val="right" w:pos="{TEXT_WIDTH}"/></w:tabs>'
    heading = _KEEP + _numbered(_HEADING_LIST) + _spacing(16, 5) + '<w:outlineLvl w:val="0"/>'
    contents_tabs = last_tab.replace("<w:tabs>", f'<w:tabs><w:tab w:val="left" w:pos="{_NUMBER_WIDTH}"/>')
    findings, warnings = _box(_BLUE, "F0F5FA"), _box(_AMBER, "FDF6E9")
    return [
        f'<w:docDefaults><w:rPrDefault><w:rPr>{_font("Arial")}{_type(10)}<w:lang w:val="{locale}"/></w:rPr>'
        "</w:rPrDefault></w:docDefaults>",
        '<w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/><w:qFormat/>'
        "<w:pPr><w:widowControl/></w:pPr></w:style>",
        _paragraph("BodyText", "Body Text", _spacing(3, 5)),
        _paragraph("Title", "Title", _KEEP + _spacing(0, 8), _BOLD + _type(18)),
        _paragraph("Heading1", "heading 1", heading, _BOLD + _type(13, _BLUE)),
        _paragraph("TOCHeading", "TOC Heading", _KEEP + _spacing(14, 4), _BOLD + _type(13, _BLUE)),
        _paragraph("TOC1", "toc 1", contents_tabs + _spacing(0, 2)),
        _paragraph("Caption", "caption", "<w:keepLines/>" + _spacing(6, 4), _type(9, _GREY)),
        _paragraph("TableCaption", "Table Caption", _KEEP, based_on="Caption"),
        _paragraph("FigureCaption", "Figure Caption", _spacing(2, 10) + _CENTRED, based_on="Caption"),
        _paragraph("Figure", "Figure", _KEEP + _spacing(8, 0) + _CENTRED),
        _paragraph("ListBullet", "List Bullet", _numbered(_BULLET_LIST) + _spacing(0, 3)),
        _paragraph("Footer", "footer", last_tab, _type(8, _GREY)),
        _paragraph("Note", "Note", _spacing(3, 5), _type(9, _GREY)),
        _paragraph("TableGap", "Table Gap", "", _type(6)),
        _paragraph("TableText", "Table Text", "", _type(9)),
        _paragraph("TableTextSmall", "Table Text Small", "", _type(8)),
        _paragraph("Label", "Label", "", _type(9, _GREY)),
        _paragraph("Checksum", "Checksum", "", _font("Courier New") + _type(8)),
        _paragraph("KeyFigure", "Key Figure", _spacing(1, 1), _BOLD + _type(15, _BLUE)),
        _paragraph("KeyWords", "Key Words", _spacing(3, 3), _type(10), based_on="KeyFigure"),
        _paragraph("Findings", "Findings", findings),
        _paragraph("Warnings", "Warnings", warnings),
        f'<w:style w:type="character" w:styleId="Strong"><w:name w:val="Strong"/><w:rPr>{_BOLD}</w:rPr></w:style>',
        '<w:style w:type="character" w:styleId="Hyperlink"><w:name w:val="Hyperlink"/>'
        f'<w:rPr><w:color w:val="{_BLUE}"/><w:u w:val="single"/></w:rPr></w:style>',
        _table("TitleBlock", "Title Block", ("top", "bottom"), 20),
        _table("KeyFigures", "Key Figures", ("top", "left", "bottom", "right", "insideV"), 70, 110),
        _table("Results", "Results", ("top", "bottom", "insideH"), 30, 75),
    ]


def numbering() -> list[str]:
    """The children of `w:numbering`: bullets, and the numbers of headings."""
    lists = {
        _BULLET_LIST: ("bullet", "ListBullet", "•", 280),
        _HEADING_LIST: ("decimal", "Heading1", "%1", _NUMBER_WIDTH),
    }
    definitions = [
        f'<w:abstractNum w:abstractNumId="{number}"><w:multiLevelType w:val="singleLevel"/><w:lvl w:ilvl="0">'
        f'<w:start w:val="1"/><w:numFmt w:val="{form}"/><w:pStyle w:val="{style}"/><w:lvlText w:val="{text}"/>'
        f'<w:pPr><w:ind w:left="{indent}" w:hanging="{indent}"/></w:pPr></w:lvl></w:abstractNum>'
        for number, (form, style, text, indent) in lists.items()
    ]
    return definitions + [f'<w:num w:numId="{n}"><w:abstractNumId w:val="{n}"/></w:num>' for n in lists]


def _numbered(list_number: int) -> str:
    return f'<w:numPr><w:numId w:val="{list_number}"/></w:numPr>'


def _paragraph(key: str, name: str, layout: str, letters: str = "", based_on: str = "Normal") -> str:
    return (
        f'<w:style w:type="paragraph" w:styleId="{key}"><w:name w:val="{name}"/><w:basedOn w:val="{based_on}"/>'
        f"<w:qFormat/><w:pPr>{layout}</w:pPr><w:rPr>{letters}</w:rPr></w:style>"
    )


def _table(key: str, name: str, rules: tuple[str, ...], above: int, beside: int = 60) -> str:
    borders = "".join(f'<w:{side} w:val="single" w:sz="4" w:space="0" w:color="{_RULE}"/>' for side in rules)
    padding = {"top": above, "left": beside, "bottom": above, "right": beside}
    margins = "".join(f'<w:{side} w:w="{width}" w:type="dxa"/>' for side, width in padding.items())
    return (
        f'<w:style w:type="table" w:styleId="{key}"><w:name w:val="{name}"/><w:tblPr><w:tblBorders>{borders}'
        f"</w:tblBorders><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>"
        '<w:tblStylePr w:type="firstRow"><w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="F0F5FA"/>'
        '<w:vAlign w:val="bottom"/></w:tcPr></w:tblStylePr></w:style>'
    )


def _box(edge: str, fill: str) -> str:
    return (
        f'<w:pBdr><w:left w:val="single" w:sz="24" w:space="6" w:color="{edge}"/></w:pBdr>'
        f'<w:shd w:val="clear" w:color="auto" w:fill="{fill}"/>{_spacing(0, 4)}<w:ind w:left="180"/>'
    )


def _spacing(before: int, after: int) -> str:
    """In points."""
    return f'<w:spacing w:before="{20 * before}" w:after="{20 * after}"/>'


def _type(points: int, colour: str | None = None) -> str:
    return (f'<w:color w:val="{colour}"/>' if colour else "") + f'<w:sz w:val="{2 * points}"/>'


def _font(name: str) -> str:
    return f'<w:rFonts w:ascii="{name}" w:hAnsi="{name}" w:cs="{name}"/>'
