"""outlast analyze"""

from pathlib import Path
from typing import Any

import click

from outlast._base.arguments import Confidence, PositiveCount, Probability
from outlast._base.errors import InputError
from outlast._base.files import write_csv
from outlast._base.messages import msg
from outlast._base.results import Result
from outlast.cli.answering import PATH, RECORDS, Typed, answers, check_not_input
from outlast.cli.models import takes_model
from outlast.logic.tables import MAX_NODES
from outlast.markov.composition import MAX_STATES
from outlast.model.model import Model


@click.command("analyze")
@answers(RECORDS)
@takes_model
@click.option("--time", "times", multiple=True, metavar="TIME", help='Such as 2000 or "3 yr". Repeat it for several.')
@click.option(
    "--only", metavar="LIST", help="Some of: reliability, mttf, availability, importance, cut-sets, path-sets."
)
@click.option("--confidence", type=Typed(Confidence), default=0.9, show_default=True, help="Of bounds, two-sided.")
@click.option("--max-nodes", type=Typed(PositiveCount), default=MAX_NODES, help="Budget of the decision diagram.")
@click.option("--max-states", type=Typed(PositiveCount), default=MAX_STATES, help="Budget of each Markov chain.")
@click.option("--cut-sets", type=PATH, metavar="FILE.csv", help="Write the minimal cut sets, the most probable first.")
@click.option("--path-sets", type=PATH, metavar="FILE.csv", help="Write the minimal path sets likewise.")
@click.option("--max-order", type=Typed(PositiveCount), help="Write only the sets of at most this many parts.")
@click.option("--cut-off", type=Typed(Probability), help="Write only the sets of at least this probability.")
def command(
    model: Model, times: tuple[str, ...], cut_sets: Path | None, path_sets: Path | None, max_order: int | None,
    cut_off: float | None, **options: Any,
) -> Result:  # fmt: skip
    """Reliability, availability, lives, importance and cut sets of a system.

    MODEL is a model file (.yaml), or one or more Open-PSA files (.xml).
    """
    from outlast.system.analysis import analyze

    files = {paths: path for paths, path in ((False, cut_sets), (True, path_sets)) if path}
    if not files and (max_order, cut_off) != (None, None):
        raise InputError(msg("--max-order and --cut-off limit the sets in a file. Give --cut-sets or --path-sets too."))
    for path in files.values():
        check_not_input(path)
    analysis = analyze(model, times or None, **options)
    for paths, path in files.items():
        sets = analysis.minimal_sets(paths=paths, max_order=max_order, cut_off=cut_off or 0.0)
        write_csv(path, ("probability", "order", "components"), ((s.probability, s.order, *s.components) for s in sets))
    return analysis
