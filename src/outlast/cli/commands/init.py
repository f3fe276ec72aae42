"""outlast init"""

from dataclasses import dataclass
from pathlib import Path

import click

from outlast._base.files import create
from outlast._base.messages import msg
from outlast._base.results import Result
from outlast.cli import usage
from outlast.cli.answering import PATH, answers
from outlast.report.document import Document
from outlast.report.pages import page

_STARTER = """\
outlast: 1                # {version}
title: {title}
time_unit: h              # {unit}
mission_time: 1000

components:               # {figures}
  supply: {{mttf: 50000}}
  pump:   {{life: {{law: weibull, scale: 9000, shape: 1.8}}}}   # {records} {{life: {{fit: pumps.csv}}}}
  sensor: {{rate: 2e-5}}                                      # {repair}
  # {tested}
  # diesel: {{mttf: 1000, mttr: 20, test_interval: 1 mo, evident_when_working: true}}

blocks:
  pumps:
    standby:
      of: [{{copies: 2, of: pump}}]
      switch: 99%
      # dormancy: 10%             # {dormancy}
      # start: 98%                # {start}
      # return_to_primary: true   # {returns}

system:
  series:
    - supply
    - pumps
    - vote: {{need: 2, of: [{{copies: 3, of: sensor}}]}}
"""
_WORDS = {
    "version": msg("format version"),
    "title": msg("My system"),
    "unit": msg('of bare numbers; "3 yr", "0.1/yr" and "50 FIT" are converted'),
    "figures": msg("these figures are made up: put your own in their place"),
    "records": msg("or from records:"),
    "tested": msg("a spare whose faults lie unseen between its tests, but show when it runs:"),
    "dormancy": msg("how fast a spare ages as it waits; with 0, a test has nothing to find"),
    "start": msg("the chance that the spare starts"),
    "returns": msg("with repair: if the first takes over again once it is back"),
    "repair": msg("add mttr: 4 to each, and you get availability"),
}


@dataclass(frozen=True, kw_only=True, repr=False)
class _Starter(Result):
    file: str


@page.register
def _(result: _Starter) -> Document:
    return Document(
        result.file, result, [msg("Wrote {path}. Edit it, then run: outlast analyze {path}", path=result.file)]
    )


@usage.command("init", help=msg("Write a starter model to FILE (model.yaml)."))
@answers()
@click.argument("file", type=PATH, default="model.yaml")
def command(file: Path) -> Result:
    create({file: click.get_current_context().obj.language.fill(_STARTER, _WORDS).encode()})
    return _Starter(file=str(file))
