"""outlast simulate"""

from typing import Any

import click

from outlast._base.arguments import Confidence, Count, PositiveCount
from outlast._base.results import Result
from outlast.cli.answering import RECORDS, Typed, answers
from outlast.cli.models import takes_model
from outlast.model.model import Model


@click.command("simulate")
@answers(RECORDS)
@takes_model
@click.option(
    "--horizon", metavar="TIME", help='The length of a run, such as 2000 or "3 yr". Default: the mission time.'
)
@click.option("--runs", type=Typed(PositiveCount), help="How many. Default: 10000. With --precision, the most to make.")
@click.option("--seed", type=Typed(Count), default=0, show_default=True, help="The same seed gives the same result.")
@click.option(
    "--precision", type=Typed(Confidence), help="Run until the unavailability is known to this share, such as 0.02."
)
@click.option("--confidence", type=Typed(Confidence), default=0.95, show_default=True, help="Of intervals, two-sided.")
@click.option("--jobs", type=Typed(PositiveCount), default=1, show_default=True, help="Cores of this machine to use.")
@click.option("--scheduler", metavar="ADDRESS", help="A Dask cluster to use instead, such as tcp://10.0.0.5:8786.")
def command(model: Model, **settings: Any) -> Result:
    """Availability, down time by cause, output and costs, by simulation. Ctrl-C gives what is finished."""
    from outlast.simulation.simulating import simulate

    return simulate(model, **settings)
