"""outlast fleet"""

from pathlib import Path
from typing import Any

import click

from outlast._base.arguments import Positive
from outlast._base.messages import msg
from outlast._base.results import Result
from outlast.cli import usage
from outlast.cli.answering import CONFIDENCE, PATH, RECORDS, answers
from outlast.cli.usage import Typed, option
from outlast.cli.wildcards import matching


@usage.command(
    "fleet", help=msg("Rates, trends and bad actors from a LOG of repairable assets: work orders, ages or gaps.")
)
@answers(RECORDS)
@click.argument("log", type=PATH, nargs=-1, required=True)
@option("--assets", type=PATH, metavar="REGISTER", help=msg("A table of all the assets, with classes and windows."))
@option("--since", metavar="DATE", help=msg("The day on which a dated log begins."))
@option("--as-of", metavar="DATE", help=msg("The day on which a dated log was taken."))
@option("--gaps", is_flag=True, help=msg("The times are between failures, in order, and not cumulative."))
@option(
    "--time",
    "times",
    multiple=True,
    metavar="TIME",
    help=msg("Give the mean cumulative function at this age. Repeat it for several."),
)
@option("--ahead", metavar="TIME", help=msg("Forecast the failures over this time."))
@option("--overhaul-cost", type=Typed(Positive), help=msg("The cost of an overhaul: gives the best interval."))
@option("--repair-cost", type=Typed(Positive), help=msg("The cost of a repair, if not the mean of those in the log."))
@option(
    "--only",
    metavar="LIST",
    help=msg("Beside the rates, only some of assets, modes, mcf, trend, power_law, renewal, pooling."),
)
@CONFIDENCE
@option("--time-unit", metavar="UNIT", help=msg("The unit of the results, and of times whose header names none."))
def command(log: tuple[Path, ...], **options: Any) -> Result:
    from outlast._api.fleets import fleet

    return fleet([file for path in log for file in matching(path)], **options)
