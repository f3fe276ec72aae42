"""What an export wrote."""

from outlast._base.messages import msg
from outlast.model.risk import Export
from outlast.report.document import Document
from outlast.report.pages import page


@page.register
def _(result: Export) -> Document:
    text = msg(
        'Wrote {path}: the top gate "{top}", {gates} {gates:gate|gates} in all and {events} basic'
        " {events:event|events}.",
        path=result.file,
        top=result.top,
        gates=result.gates,
        events=result.events,
    )
    return Document(result.file, result, [text])
