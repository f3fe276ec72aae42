"""outlast improve"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

from outlast._base.arguments import NonNegative, Range
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast._base.results import Result
from outlast.cli import usage
from outlast.cli.answering import PATH, RECORDS, answers, check_not_input
from outlast.cli.models import takes_model
from outlast.cli.usage import Typed, option
from outlast.model.model import Model


@usage.command(
    "improve",
    help=msg(
        "What limits a system, what each measure would buy, and the best plan for a target or a budget.\n\n"
        "MODEL is a model file (.yaml), or one or more Open-PSA files (.xml). A plan needs a cost on components."
    ),
)
@answers(RECORDS, explains=True)
@takes_model
@option("--time", "times", multiple=True, metavar="TIME", help=msg('A mission time, such as 2000 or "3 yr".'))
@option(
    "--goal",
    type=Typed(Literal["reliability", "availability", "cost"]),
    help=msg(
        "The reliability of a mission without repair (the default); or, with repair, availability or life-cycle cost."
    ),
)
@option(
    "--target",
    type=Typed(Annotated[float, Range(0, 1, "(]")]),
    help=msg("Find the cheapest plan for this reliability or availability."),
)
@option("--budget", type=Typed(NonNegative), help=msg("Find the best plan for at most this cost."))
@option(
    "--spare",
    type=Typed(Literal["hot", "cold"]),
    help=msg("The kind of spare that is planned and written. Default: hot."),
)
@option(
    "--max-spares",
    type=Typed(Annotated[int, Range(1, 1000, "[]", whole=True)]),
    help=msg(
        "The most spares at one place. Default: 3 with repair; otherwise 50, or 8 if they wait, or share a common cause"
        " or a priority gate."
    ),
)
@option(
    "--discount-rate",
    type=Typed(Annotated[float, Range(0, 1, "[]")]),
    help=msg("For a year, such as 0.08. Running costs count at their present worth over --time. Default: 0."),
)
@option("--write", type=PATH, metavar="FILE.yaml", help=msg("Write the improved model to a new file."))
def command(model: Model, times: tuple[str, ...], spare: Any, write: Path | None, **options: Any) -> Result:
    from outlast.formats.model_writer import write_model
    from outlast.improvement.improving import improve

    wants_plan = options["goal"] == "cost" or options["target"] is not None or options["budget"] is not None
    if not wants_plan and (options["max_spares"] or (spare and not write and options["goal"] != "availability")):
        raise InputError(msg("--spare and --max-spares shape a plan. Give --target or --budget too."))
    if write:
        check_not_input(write)
    result = improve(model, times or None, spare=spare, **options)
    if not write:
        return result
    improved = replace(result.model, mission_time=result.time) if times else result.model
    return replace(result, warnings=(*result.warnings, *write_model(improved, write)), written=str(write))
