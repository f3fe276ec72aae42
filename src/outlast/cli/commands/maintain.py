"""outlast maintain"""

from typing import Annotated

import click

from outlast._base.arguments import Lifetime, Range, accept
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast._base.results import Result
from outlast.cli.answering import RECORDS, Typed, answers
from outlast.cli.models import takes_model
from outlast.model.model import Model

_FLOOR = Typed(Annotated[float, Range(0, 1, "(]")])


@click.command("maintain")
@answers(RECORDS)
@takes_model
@click.option("--horizon", required=True, metavar="TIME", help='The length of the plan, such as 4500 or "3 yr".')
@click.option("--step", required=True, metavar="TIME", help="The time between the rows of the table.")
@click.option(
    "--system-floor", type=_FLOOR, help="At each step, renew the worst elements while the system is below it."
)
@click.option("--element-floor", type=_FLOOR, help="Renew each element when its own reliability comes down to it.")
def command(model: Model, horizon: str, step: str, system_floor: float | None, element_floor: float | None) -> Result:
    """A renewal plan: when to renew each element, and the spares that it takes.

    MODEL is a model file (.yaml). For the interval that costs least, see outlast calc replacement-interval.
    """
    from outlast.maintenance.planning import maintain

    if (system_floor is None) == (element_floor is None):
        raise InputError(
            msg("exactly one of {names} is needed. Give one.", names=["--system-floor", "--element-floor"])
        )
    end, pace = (accept(x, Lifetime, flag, model.time_unit) for x, flag in ((horizon, "--horizon"), (step, "--step")))
    return maintain(model, end, pace, system_floor=system_floor, element_floor=element_floor)
