"""What to improve: for a mission without repair, or for a plant that is repaired."""

from outlast._base.messages import msg
from outlast.improvement.results import Improvement, given_model
from outlast.report.document import Document
from outlast.report.drawings.blocks import block_diagram
from outlast.report.pages import page
from outlast.report.pages.improvement.mission import mission_page
from outlast.report.pages.improvement.repaired import repaired_page
from outlast.report.plan import add_plan


@page.register
def _(result: Improvement) -> Document:
    title = given_model(result).title
    heading = msg("What to reinforce: {title}", title=title) if title else msg("What to reinforce")
    document = (mission_page if result.goal == "reliability" else repaired_page)(heading, result)
    if result.plan or result.written:
        document.add(msg("The improved system"), lambda: [block_diagram(result.model.system, {})])
    add_plan(document, result.solver_plan)
    return document
