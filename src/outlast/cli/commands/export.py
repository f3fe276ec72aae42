"""outlast export"""

from pathlib import Path

from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast._base.results import Result
from outlast.cli import usage
from outlast.cli.answering import PATH, RECORDS, answers, check_not_input
from outlast.cli.models import takes_model
from outlast.cli.usage import option
from outlast.model.model import Model


@usage.command("export", help=msg("Write a model as an Open-PSA fault tree."))
@answers(RECORDS)
@takes_model
@option("--to", "target", type=PATH, required=True, metavar="FILE.xml", help=msg("The file to write."))
def command(model: Model, target: Path) -> Result:
    from outlast._api.models import export

    if target.suffix.lower() != ".xml":
        raise InputError(msg("an Open-PSA file is XML. End its name in .xml."), str(target))
    check_not_input(target)
    return export(model, target)
