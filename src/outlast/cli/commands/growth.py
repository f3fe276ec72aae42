"""outlast growth"""

from pathlib import Path
from typing import Any

import click

from outlast._base.messages import msg
from outlast._base.results import Result
from outlast.cli import usage
from outlast.cli.answering import CONFIDENCE, PATH, RECORDS, answers
from outlast.cli.usage import option


@usage.command("growth", help=msg("Reliability growth from the cumulative failure times of one system in RECORDS."))
@answers(RECORDS)
@click.argument("records", type=PATH)
@option("--models", metavar="LIST", help=msg("Some of crow_amsaa, goel_okumoto, jelinski_moranda, schick_wolverton."))
@option("--target", metavar="TIME", help=msg("An MTBF to reach: gives the testing still needed."))
@option("--gaps", is_flag=True, help=msg("The times are between failures, in order, and not cumulative."))
@CONFIDENCE
@option("--time-unit", metavar="UNIT", help=msg("The unit of the results, and of times whose header names none."))
@option("--as-of", metavar="DATE", help=msg("When dated records were taken, for units still in service."))
def command(records: Path, **options: Any) -> Result:
    from outlast._api.fitting import growth

    return growth(records, **options)
