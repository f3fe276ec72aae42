"""outlast predict"""

from pathlib import Path
from typing import Any, Literal

import click

from outlast._base.answers import asked
from outlast._base.arguments import Confidence, Duration, accept
from outlast._base.messages import msg
from outlast._base.results import Result
from outlast.cli import usage
from outlast.cli.answering import PATH, TABLES, answers
from outlast.cli.usage import Typed, option
from outlast.prediction.parts import Celsius, Kilometres, Percentage


def _write_coefficients(context: click.Context, _: click.Parameter, folder: Path | None) -> None:
    if folder is not None:
        from outlast.formats.coefficients import write_coefficients

        write_coefficients(folder)
        context.obj.note(
            msg("The tables are in {path}. Edit them, and give the folder with --coefficients.", path=str(folder))
        )
        context.exit()


@usage.command(
    "predict",
    help=msg(
        "The failure rate of electronics from a parts list.\n\n"
        "PARTS is a table with the columns name, count, and rate or type. Further columns, such as load and"
        " temperature, bring in the part-stress models."
    ),
)
@answers(TABLES)
@click.argument("parts", type=PATH)
@option(
    "--environment",
    metavar="NAME",
    help=msg(
        "One of laboratory, field, van, railway, aircraft, rocket (or rocket-tail, rocket-first-stage,"
        " rocket-first-stage-tail) or storage."
    ),
)
@option(
    "--temperature",
    type=Typed(Celsius),
    help=msg("Ambient temperature in °C, for the parts that have none of their own."),
)
@option("--humidity", type=Typed(Percentage), help=msg("Relative humidity in %, for unsealed equipment."))
@option("--altitude-km", type=Typed(Kilometres), help=msg("Height above the sea, in km."))
@option("--phases", type=PATH, metavar="TABLE", help=msg("A cycle of phases, each with its duration and conditions."))
@option("--time", metavar="TIME", help=msg('A mission time, such as 2000 or "3 yr".'))
@option("--target", type=Typed(Confidence), help=msg("The reliability required over that time."))
@option("--band", type=Typed(Literal["independent", "shared"]), help=msg("Whether like parts share one error."))
@option("--coefficients", type=PATH, metavar="FOLDER", help=msg("Tables that replace the built-in ones."))
@option(
    "--write-coefficients", type=PATH, metavar="FOLDER", is_eager=True, expose_value=False,
    callback=_write_coefficients, help=msg("Write the built-in tables for editing, and stop."),
)  # fmt: skip
@option("--time-unit", metavar="UNIT", default="h", help=msg("The unit of bare numbers and of results."))
def command(parts: Path, time: str | None, time_unit: str, **conditions: Any) -> Result:
    from outlast._api.prediction import predict
    from outlast._base import units

    unit = units.time_unit(time_unit)
    with asked(unit, by_flags=True):
        return predict(parts, time=time and accept(time, Duration, "--time", unit), time_unit=unit, **conditions)
