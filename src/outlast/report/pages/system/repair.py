"""The system with repair."""

from outlast.report.document import Document
from outlast.system.analysis import Analysis


def add(document: Document, analysis: Analysis) -> None:
    pass
