"""outlast schema"""

import json

import click

from outlast.cli.answering import Typed
from outlast.report.language import Code


@click.command("schema")
@click.option("--json", "compact", is_flag=True, help="Print it on one line.")
@click.option("--lang", type=Typed(Code), expose_value=False, help="Language of any error.")
def command(compact: bool) -> None:
    """Print the JSON Schema of the model file, for an editor."""
    from outlast.formats.schema import model_schema

    print(json.dumps(model_schema(), indent=None if compact else 2))
