"""outlast simulate"""

from typing import Any

from outlast._base.arguments import Confidence, Count, PositiveCount
from outlast._base.messages import msg
from outlast._base.results import Result
from outlast.cli import usage
from outlast.cli.answering import RECORDS, answers
from outlast.cli.models import takes_model
from outlast.cli.usage import Typed, option
from outlast.model.model import Model


@usage.command(
    "simulate",
    help=msg("Availability, down time by cause, output and costs, by simulation.\n\nCtrl-C gives what is finished."),
)
@answers(RECORDS)
@takes_model
@option(
    "--horizon", metavar="TIME", help=msg('The length of a run, such as 2000 or "3 yr". Default: the mission time.')
)
@option(
    "--runs", type=Typed(PositiveCount), help=msg("How many runs. Default: 10000. With --precision, the most to make.")
)
@option("--seed", type=Typed(Count), default=0, help=msg("The same seed gives the same result."))
@option(
    "--precision",
    type=Typed(Confidence),
    help=msg("Run until the unavailability is known to this share, such as 0.02."),
)
@option("--confidence", type=Typed(Confidence), default=0.95, help=msg("The level of two-sided bounds."))
@option("--jobs", type=Typed(PositiveCount), default=1, help=msg("Cores of this machine to use."))
@option("--scheduler", metavar="ADDRESS", help=msg("A Dask cluster to use instead, such as tcp://10.0.0.5:8786."))
def command(model: Model, **settings: Any) -> Result:
    from outlast.simulation.simulating import simulate

    return simulate(model, **settings)
