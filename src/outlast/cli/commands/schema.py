"""outlast schema"""

import json

from outlast._base.messages import msg
from outlast.cli import usage
from outlast.cli.usage import option


@usage.command("schema", help=msg("Print the JSON Schema of the model file, for an editor."))
@option("--json", "compact", is_flag=True, help=msg("Print it on one line."), heading=usage.OUTPUT)
def command(compact: bool) -> None:
    from outlast.formats.schema import model_schema

    print(json.dumps(model_schema(), indent=None if compact else 2))
