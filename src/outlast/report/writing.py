"""Report files. The format follows the name, and an older file is replaced only by a finished one."""

from pathlib import Path

from outlast._base.errors import InputError
from outlast._base.files import replacing
from outlast._base.messages import Language, msg
from outlast.report.document import Document


def check_path(path: Path) -> None:
    """Refuse a report's name before the work is done, not after."""
    if path.suffix.lower() not in (".html", ".htm", ".docx", ".xlsx"):
        cause = msg("a report is a web page, a Word file or a workbook. End its name in .html, .docx or .xlsx.")
        raise InputError(cause, str(path))
    if not path.parent.is_dir():
        raise InputError(msg("its folder does not exist. Make the folder, or choose another."), str(path))


def write(document: Document, path: Path, language: Language) -> None:
    check_path(path)
    if path.suffix.lower() == ".xlsx":
        from outlast.report.workbook import as_workbook

        data = as_workbook(document, language)
    elif path.suffix.lower() == ".docx":
        from outlast.report.word.writer import as_word

        data = as_word(document, language)
    else:
        from outlast.report.html import as_html

        data = as_html(document, language).encode(errors="replace")
    with replacing(path) as draft:
        draft.write_bytes(data)
