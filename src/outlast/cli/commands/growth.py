"""outlast growth"""

from pathlib import Path
from typing import Any

import click

from outlast._base.arguments import Confidence
from outlast._base.results import Result
from outlast.cli.answering import PATH, RECORDS, Typed, answers


@click.command("growth")
@answers(RECORDS)
@click.argument("records", type=PATH)
@click.option("--models", metavar="LIST", help="Some of crow_amsaa, goel_okumoto, jelinski_moranda, schick_wolverton.")
@click.option("--target", metavar="TIME", help="An MTBF to reach: gives the testing still needed.")
@click.option("--gaps", is_flag=True, help="The times are between failures, in order, and not cumulative.")
@click.option("--confidence", type=Typed(Confidence), default=0.9, show_default=True, help="Of bounds, two-sided.")
@click.option("--time-unit", metavar="UNIT", help="Of the results, and of times whose header names none.")
@click.option("--as-of", metavar="DATE", help="When dated records were taken.")
def command(records: Path, **options: Any) -> Result:
    """Reliability growth from the cumulative failure times of one system in RECORDS."""
    from outlast._api.fitting import growth

    return growth(records, **options)
