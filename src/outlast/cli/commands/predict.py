"""outlast predict"""

from pathlib import Path
from typing import Any, Literal

import click

from outlast._base.answers import asked
from outlast._base.arguments import Confidence, Duration, accept
from outlast._base.messages import msg
from outlast._base.results import Result
from outlast.cli.answering import PATH, TABLES, Typed, answers
from outlast.prediction.parts import Celsius, Kilometres, Percentage


def _write_coefficients(context: click.Context, _: click.Parameter, folder: Path | None) -> None:
    if folder is not None:
        from outlast.formats.coefficients import write_coefficients

        write_coefficients(folder)
        context.obj.note(
            msg("The tables are in {path}. Edit them, and give the folder with --coefficients.", path=str(folder))
        )
        context.exit()


@click.command("predict")
@answers(TABLES)
@click.argument("parts", type=PATH)
@click.option("--environment", metavar="NAME", help="laboratory, field, van, railway, aircraft, rocket or storage.")
@click.option("--temperature", type=Typed(Celsius), help="Ambient, in °C, for the parts that have none of their own.")
@click.option("--humidity", type=Typed(Percentage), help="Relative, in %, for unsealed equipment.")
@click.option("--altitude-km", type=Typed(Kilometres), help="Height above the sea.")
@click.option("--phases", type=PATH, metavar="TABLE", help="A cycle of phases, each with its duration and conditions.")
@click.option("--time", metavar="TIME", help='A mission time, such as 2000 or "3 yr".')
@click.option("--target", type=Typed(Confidence), help="The reliability required over that time.")
@click.option("--band", type=Typed(Literal["independent", "shared"]), help="Whether like parts share one error.")
@click.option("--coefficients", type=PATH, metavar="FOLDER", help="Tables that replace the built-in ones.")
@click.option(
    "--write-coefficients", type=PATH, metavar="FOLDER", is_eager=True, expose_value=False,
    callback=_write_coefficients, help="Write the built-in tables for editing, and stop.",
)  # fmt: skip
@click.option("--time-unit", metavar="UNIT", default="h", show_default=True, help="Of bare numbers and of results.")
def command(parts: Path, time: str | None, time_unit: str, **conditions: Any) -> Result:
    """The failure rate of electronics from a parts list.

    PARTS is a table with the columns name, count, and rate or type. Further columns, such as load and temperature,
    bring in the part-stress models.
    """
    from outlast._api.prediction import predict
    from outlast._base import units

    unit = units.time_unit(time_unit)
    with asked(unit, by_flags=True):
        return predict(parts, time=time and accept(time, Duration, "--time", unit), time_unit=unit, **conditions)
