"""Writing a report."""

from os import PathLike
from pathlib import Path

from outlast._base.arguments import accept
from outlast._base.provenance import inputs_of
from outlast._base.results import Result
from outlast.report.language import Code, language
from outlast.report.pages import document_of
from outlast.report.writing import check_path, write


def write_report(
    result: Result,
    path: str | PathLike[str],
    *,
    lang: Code = "en",
    project: str | None = None,
    author: str | None = None,
) -> None:
    """Write any result as one offline web page (.html), a Word file (.docx) or a workbook (.xlsx).

    `lang` is "en" or "ru". The title block has `project` and `author`, if they are given, and the checksums of the
    files that the result was made from, as they were when they were read.
    """
    check_path(Path(path))
    document = document_of(with_plots(result))
    document.project = accept(project, str | None, "project")
    document.author = accept(author, str | None, "author")
    document.take_inputs(inputs_of(result))
    write(document, Path(path), language(lang))


def with_plots(result: Result) -> Result:
    """The result with all that a report file draws. Pages solve nothing, and an analysis has curves only on request."""
    if getattr(result, "curves", True) is None:
        from outlast.system.analysis import Analysis, with_curves

        return with_curves(result) if isinstance(result, Analysis) else result
    return result
