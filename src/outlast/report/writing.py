"""Report files. The format follows the name, and an older file is replaced only by a finished one."""

import datetime as dt
from pathlib import Path

import outlast
from outlast._base.errors import InputError
from outlast._base.files import replacing
from outlast._base.messages import Language, msg
from outlast.report.document import Document


def check_path(path: Path) -> None:
    """Refuse a report's name before the work is done, not after."""
    if path.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise InputError(msg("a report is a web page or a workbook. End its name in .html or .xlsx."), str(path))
    if not path.parent.is_dir():
        raise InputError(msg("its folder does not exist. Make the folder, or choose another."), str(path))


def write(document: Document, path: Path, language: Language) -> None:
    check_path(path)
    footer = msg("Made by Outlast {version} on {date}.", version=outlast.__version__, date=dt.date.today().isoformat())
    if path.suffix.lower() == ".xlsx":
        from outlast.report.workbook import as_workbook

        data = as_workbook(document, language, footer)
    else:
        from outlast.report.html import as_html

        data = as_html(document, language, footer).encode(errors="replace")
    with replacing(path) as draft:
        draft.write_bytes(data)
