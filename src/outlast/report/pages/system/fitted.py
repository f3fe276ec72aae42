"""Components fitted to records, and how far the data limit the answer."""

from outlast.report.document import Document
from outlast.system.analysis import Analysis


def add(document: Document, analysis: Analysis) -> None:
    pass
