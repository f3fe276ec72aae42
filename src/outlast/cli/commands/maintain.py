"""outlast maintain"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from outlast._base.arguments import Lifetime, Range, accept
from outlast._base.messages import msg
from outlast._base.results import Result
from outlast.cli import usage
from outlast.cli.answering import PATH, RECORDS, answers, check_not_input
from outlast.cli.models import takes_model
from outlast.cli.usage import Typed, option
from outlast.maintenance.maintaining import Effort, check_arguments, maintain
from outlast.model.model import Model

_FLOOR = Typed(Annotated[float, Range(0, 1, "(]")])


@usage.command(
    "maintain",
    help=msg(
        "The maintenance policy that costs least, or a renewal plan that holds a floor of reliability.\n\n"
        "MODEL is a model file (.yaml). Give --optimize, or else --horizon, --step and one of the two floors."
    ),
)
@answers(RECORDS, explains=True)
@takes_model
@option("--optimize", is_flag=True, help=msg("Find the replacements, tests and stock that cost least in the long run."))
@option("--effort", type=Typed(Effort), help=msg("Let that search make so many times its usual trials."))
@option("--write", type=PATH, metavar="FILE.yaml", help=msg("Write the model with that policy to a new file."))
@option("--horizon", metavar="TIME", help=msg('The length of the plan, such as 4500 or "3 yr".'))
@option("--step", metavar="TIME", help=msg("The time between the rows of the table."))
@option("--system-floor", type=_FLOOR, help=msg("At each step, renew the worst elements while the system is below it."))
@option("--element-floor", type=_FLOOR, help=msg("Renew each element when its own reliability comes down to it."))
def command(model: Model, optimize: bool, effort: float | None, write: Path | None, **of_plan: Any) -> Result:
    check_arguments(optimize, of_plan, {"effort": effort, "write": write}, lambda key: "--" + key.replace("_", "-"))
    if not optimize:
        end, pace = (accept(of_plan.pop(key), Lifetime, f"--{key}", model.time_unit) for key in ("horizon", "step"))
        return maintain(model, end, pace, **of_plan)
    if not write:
        return maintain(model, optimize=True, effort=effort)
    from outlast.formats.model_writer import write_model

    check_not_input(write)
    result = maintain(model, optimize=True, effort=effort)
    return replace(result, warnings=(*result.warnings, *write_model(result.model, write)), written=str(write))
