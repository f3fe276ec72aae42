"""The report of `analyze`. Each part adds its findings, sections and assumptions, in the order of the page."""

from outlast._base.messages import msg
from outlast.report.document import Document
from outlast.report.pages import page
from outlast.report.pages.system import availability, fitted, importance, mission, repair, safety, sets, structure
from outlast.report.plan import add_plan
from outlast.system.analysis import Analysis


@page.register
def _(analysis: Analysis) -> Document:
    title = analysis.model.title
    if title and title == analysis.model.system.name:  # an Open-PSA model is called after its top gate
        title = msg("Reliability analysis: {title}", title=title)
    document = Document(title or msg("Reliability analysis"), analysis)
    leads = availability.leads(analysis)
    structure.add_drawings(document, analysis, by_downtime=leads)
    document.key_figures += (availability.key_figures if leads else mission.key_figures)(analysis)
    for part in (repair, mission, safety) if leads else (mission, safety, repair):
        part.add(document, analysis)
    importance.add(document, analysis)
    sets.add(document, analysis)
    fitted.add(document, analysis)
    structure.add_components(document, analysis)
    add_plan(document, analysis.plan)
    return document
