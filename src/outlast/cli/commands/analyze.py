"""outlast analyze"""

import click

from outlast._base.arguments import Confidence, PositiveCount
from outlast._base.results import Result
from outlast.cli.answering import RECORDS, Typed, answers
from outlast.cli.models import takes_model
from outlast.logic.tables import MAX_NODES
from outlast.markov.composition import MAX_STATES
from outlast.model.model import Model


@click.command("analyze")
@answers(RECORDS)
@takes_model
@click.option("--time", "times", multiple=True, metavar="TIME", help='Such as 2000 or "3 yr". Repeat it for several.')
@click.option("--only", metavar="LIST", help="Some of: reliability, mttf, availability, importance, cut-sets.")
@click.option("--confidence", type=Typed(Confidence), default=0.9, show_default=True, help="Of bounds, two-sided.")
@click.option("--max-nodes", type=Typed(PositiveCount), default=MAX_NODES, help="Budget of the decision diagram.")
@click.option("--max-states", type=Typed(PositiveCount), default=MAX_STATES, help="Budget of each Markov chain.")
def command(
    model: Model, times: tuple[str, ...], only: str | None, confidence: float, max_nodes: int, max_states: int
) -> Result:
    """Reliability, availability, lives and importance of a system."""
    from outlast.system.analysis import analyze

    return analyze(model, times or None, only=only, confidence=confidence, max_nodes=max_nodes, max_states=max_states)
