"""outlast export"""

from pathlib import Path

import click

from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast._base.results import Result
from outlast.cli.answering import PATH, RECORDS, answers, check_not_input
from outlast.cli.models import takes_model
from outlast.model.model import Model


@click.command("export")
@answers(RECORDS)
@takes_model
@click.option("--to", "target", type=PATH, required=True, metavar="FILE.xml", help="The file to write.")
def command(model: Model, target: Path) -> Result:
    """Write a model as an Open-PSA fault tree."""
    from outlast._api.models import export

    if target.suffix.lower() != ".xml":
        raise InputError(msg("an Open-PSA file is XML. End its name in .xml."), str(target))
    check_not_input(target)
    return export(model, target)
