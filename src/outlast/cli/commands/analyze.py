"""outlast analyze"""

from pathlib import Path
from typing import Any

from outlast._base.arguments import PositiveCount, Probability
from outlast._base.errors import InputError
from outlast._base.files import write_csv
from outlast._base.messages import msg
from outlast._base.results import Result
from outlast.cli import usage
from outlast.cli.answering import CONFIDENCE, PATH, RECORDS, answers, check_not_input, wants_report
from outlast.cli.models import TIMES, takes_model
from outlast.cli.usage import Typed, option
from outlast.logic.node_tables import MAX_NODES
from outlast.markov.composition import MAX_STATES
from outlast.model.model import Model


@usage.command(
    "analyze",
    help=msg(
        "Reliability, availability, lives, importance and cut sets of a system.\n\n"
        "MODEL is a model file (.yaml), or one or more Open-PSA files (.xml)."
    ),
)
@answers(RECORDS, explains=True)
@takes_model
@TIMES
@option(
    "--only",
    metavar="LIST",
    help=msg("Find only some of: reliability, mttf, availability, importance, cut-sets, path-sets."),
)
@CONFIDENCE
@option("--max-nodes", type=Typed(PositiveCount), default=MAX_NODES, help=msg("The most nodes in a decision diagram."))
@option("--max-states", type=Typed(PositiveCount), default=MAX_STATES, help=msg("The most states in a Markov chain."))
@option("--cut-sets", type=PATH, metavar="FILE.csv", help=msg("Write the minimal cut sets, the most probable first."))
@option("--path-sets", type=PATH, metavar="FILE.csv", help=msg("Write the minimal path sets likewise."))
@option("--max-order", type=Typed(PositiveCount), help=msg("Write only the sets of at most this many parts."))
@option("--cut-off", type=Typed(Probability), help=msg("Write only the sets of at least this probability."))
def command(
    model: Model, times: tuple[str, ...], cut_sets: Path | None, path_sets: Path | None, max_order: int | None,
    cut_off: float | None, **options: Any,
) -> Result:  # fmt: skip
    from outlast.system.analysis import analysis_of, study_of
    from outlast.system.sets import each_set

    files = {paths: path for paths, path in ((False, cut_sets), (True, path_sets)) if path}
    if not files and (max_order, cut_off) != (None, None):
        raise InputError(msg("--max-order and --cut-off limit the sets in a file. Give --cut-sets or --path-sets too."))
    for path in files.values():
        check_not_input(path)
    study = study_of(model, times or None, curves=wants_report(), **options)
    analysis = analysis_of(study)
    for paths, path in files.items():
        sets = each_set(study, paths, max_order, cut_off or 0.0)
        write_csv(path, ("probability", "order", "components"), ((s.probability, s.order, *s.components) for s in sets))
    return analysis
