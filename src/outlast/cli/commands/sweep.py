"""outlast sweep"""

from typing import Any

from outlast._base.arguments import Confidence
from outlast._base.messages import msg
from outlast._base.results import Result
from outlast.cli import usage
from outlast.cli.answering import CONFIDENCE, RECORDS, answers
from outlast.cli.models import TIMES, GivenModel, assignments, names_model
from outlast.cli.usage import Typed, option


@usage.command(
    "sweep",
    help=msg(
        "How the figures change with one value, or which values matter most.\n\n"
        "Without --vary it makes a tornado chart of the model's parameters, or else of its parts' lives and repairs."
    ),
)
@answers(RECORDS)
@names_model
@option(
    "--vary",
    metavar="NAME=VALUES",
    help=msg("Any name that --set takes, with its values: n=1,2,3, or n=1..3, or pump.mttr=6..24:6."),
)
@option("--by", type=Typed(Confidence), help=msg("The share by which a tornado chart moves each input. Default: 20%."))
@TIMES
@CONFIDENCE
def command(given: GivenModel, vary: str | None, times: tuple[str, ...], **options: Any) -> Result:
    from outlast._api.studies import sweep

    varied = None if vary is None else assignments([vary], "--vary")
    model = given.lone_file or given._replace(overrides={}).read()
    return sweep(model, varied, times or None, set=given.overrides, **options)
