"""Writing a report."""

from os import PathLike
from pathlib import Path

from outlast._base.results import Result
from outlast.report.language import Code, language
from outlast.report.pages import document_of
from outlast.report.writing import write


def write_report(result: Result, path: str | PathLike[str], *, lang: Code = "en") -> None:
    """Write any result as one offline web page (.html) or a workbook (.xlsx), in English or Russian."""
    write(document_of(result), Path(path), language(lang))
