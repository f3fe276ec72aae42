"""outlast init"""

from dataclasses import dataclass
from pathlib import Path

import click

from outlast._base.files import create
from outlast._base.messages import msg
from outlast._base.results import Result
from outlast.cli.answering import PATH, answers
from outlast.report.document import Document
from outlast.report.pages import page

_STARTER = """\
outlast: 1                # format version
title: My system
time_unit: h              # of bare numbers; "3 yr", "0.1/yr" and "50 FIT" are converted
mission_time: 1000

components:               # these figures are made up: put your own in their place
  supply: {mttf: 50000}
  pump:   {life: {law: weibull, scale: 9000, shape: 1.8}}   # or from records: {life: {fit: pumps.csv}}
  sensor: {rate: 2e-5}                                      # add mttr: 4 to each, and you get availability

blocks:
  pumps:
    standby: {of: [{copies: 2, of: pump}], switch: 0.99}

system:
  series:
    - supply
    - pumps
    - vote: {need: 2, of: [{copies: 3, of: sensor}]}
"""


@dataclass(frozen=True, kw_only=True, repr=False)
class _Starter(Result):
    file: str


@page.register
def _(result: _Starter) -> Document:
    return Document(
        result.file, result, [msg("Wrote {path}. Edit it, then run: outlast analyze {path}", path=result.file)]
    )


@click.command("init")
@answers()
@click.argument("file", type=PATH, default="model.yaml")
def command(file: Path) -> Result:
    """Write a starter model to FILE (model.yaml)."""
    create({file: _STARTER.encode()})
    return _Starter(file=str(file))
