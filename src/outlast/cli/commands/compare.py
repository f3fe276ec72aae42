"""outlast compare"""

from collections.abc import Sequence
from pathlib import Path

import click

from outlast._base.messages import msg
from outlast._base.results import Result
from outlast.cli import usage
from outlast.cli.answering import CONFIDENCE, PATH, RECORDS, answers
from outlast.cli.models import SET, TIMES, assignments


@usage.command(
    "compare",
    help=msg(
        "The main figures of several designs, each set against the first.\n\n"
        "Each MODEL is a model file (.yaml) or an Open-PSA file (.xml). --set applies to all of them."
    ),
)
@answers(RECORDS)
@click.argument("files", nargs=-1, type=PATH, metavar="MODEL MODEL...")
@SET
@TIMES
@CONFIDENCE
def command(files: tuple[Path, ...], overrides: Sequence[str], times: tuple[str, ...], confidence: float) -> Result:
    from outlast._api.studies import compare

    return compare(files, times or None, confidence=confidence, set=assignments(overrides, "--set"))
