"""outlast forecast"""

from pathlib import Path
from typing import Any

import click

from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast._base.results import Result
from outlast.cli import usage
from outlast.cli.answering import LIVES, PATH, answers
from outlast.cli.commands import fit
from outlast.cli.fitting_flags import fitting_flags
from outlast.cli.usage import option


class _BesideFit(usage.Command):
    """A flag of `fit` that it lacks is refused as that, and not as a slip for some other."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        own, fits = ({flag for param in command.params for flag in param.opts} for command in (self, fit.command))
        for flag in (word.partition("=")[0] for word in args if word.startswith("--")):
            if flag in fits - own:
                remedy = msg("Leave it out.")
                if flag in ("--by", "--covariates", "--strata", "--stress", "--use"):
                    remedy = msg("Forecast each group on its own, with --where.")
                raise InputError(msg("{flag} is for fit alone. {remedy}", flag=flag, remedy=remedy), ctx.command_path)
        return super().parse_args(ctx, args)


@usage.command(
    "forecast",
    cls=_BesideFit,
    help=msg("Say how many of the units in service will fail, from failure RECORDS or a warranty table."),
)
@answers(LIVES)
@click.argument("records", type=PATH)
@option("--ahead", required=True, metavar="TIME", help=msg("How far ahead, in the records' measure of age."))
@option("--limit", metavar="AGE", help=msg("The age past which failures do not count, such as a warranty's end."))
@option("--step", metavar="TIME", help=msg("The length of each period of the forecast."))
@option("--renewals", is_flag=True, help=msg("Failed units are replaced: count their replacements' failures too."))
@option("--removed-words", metavar="A,B", help=msg("Further words that mark a suspended unit as removed."))
@option("--all-in-service", is_flag=True, help=msg("Every suspended unit is still in service."))
@fitting_flags
def command(records: Path, **options: Any) -> Result:
    from outlast._api.forecasting import forecast

    return forecast(records, **options)
