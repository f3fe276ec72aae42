"""outlast power"""

import re
from pathlib import Path
from typing import Any

import click

from outlast._base.answers import asked
from outlast._base.arguments import Count, Duration, NonNegative, Positive, PositiveCount, Probability, accept
from outlast._base.results import Result
from outlast.cli.answering import PATH, TABLES, Typed, answers
from outlast.power.options import Feature, Measure, Risk, Variation, Years

_NUMBER = r"[-+]?[\d.]+(?:[eE][-+]?\d+)?"


@click.group("power")
def command() -> None:
    """Power supply: feeders, generation adequacy and outage logs."""


@command.command("feeder")
@answers(("encoding", "delimiter", "decimal"))
@click.argument("network", type=PATH)
@click.option("--equipment", type=PATH, metavar="TABLE", help="Failure data, in place of the network's own.")
@click.option("--loads", type=PATH, metavar="TABLE", help="Loads and their customers, likewise.")
@click.option("--generators", type=PATH, metavar="TABLE", help="Local generation that can carry an island, likewise.")
@click.option("--costs", type=PATH, metavar="TABLE", help="Interruption costs by customer class, likewise.")
@click.option("--fuse-success", type=Typed(Probability), default=1.0, help="The chance that a fuse clears its fault.")
@click.option("--transfer-success", type=Typed(Probability), default=1.0, help="The chance that a transfer works.")
@click.option("--tie-capacity", type=Typed(NonNegative), help="In MW, for the ties that have none of their own.")
@click.option(
    "--without", metavar="A,B", multiple=True, help="Take away disconnectors, fuses, ties, generators or planned."
)
@click.option(
    "--rank", type=Typed(Measure),
    help="Try one more switch, recloser or tie at every position, and rank them by this.",
)  # fmt: skip
@click.option("--before", type=PATH, metavar="NETWORK", help="The network before a reconstruction, to compare with.")
@click.option("--years", type=Typed(Years), help="Simulate so many years, for the spread of SAIDI.")
@click.option(
    "--saidi-limit", type=Typed(Duration), help='Find the chance of a year above this, such as 2.5 or "90 min".'
)
@click.option("--repair-cv", type=Typed(Variation), help="Of simulated repair times: 1 (default) exponential, 0 fixed.")
@click.option("--seed", type=Typed(Count), help="Of the simulation. The default is 0.")
def _feeder(network: Path, without: tuple[str, ...], **options: Any) -> Result:
    """SAIFI, SAIDI and lost energy of a radially operated network.

    NETWORK is a folder or a workbook with the tables sections, equipment, loads and sources, and perhaps ties,
    generators and costs. It may also be a pandapower JSON file, with --equipment and --loads.
    """
    from outlast._api.power import feeder

    features = [accept(word.strip(), Feature, "--without") for words in without for word in words.split(",")]
    with asked("h", by_flags=True):
        return feeder(network, without=features, **options)


@command.command("adequacy")
@answers(TABLES)
@click.argument("units", type=PATH)
@click.option("--load", required=True, metavar="TABLE|MW", help="Hourly loads, or one level for a year of 8760 h.")
@click.option("--renewable", type=PATH, metavar="TABLE", help="The hourly output of wind or sun.")
@click.option(
    "--add", metavar="TABLE|MW:RATE[:MTTR]", help="Units to find the load-carrying credit of, such as 100:0.04."
)
@click.option("--credit-by", type=Typed(Risk), help="The risk that a credit holds equal (lole).")
@click.option("--table", is_flag=True, help="Give the capacity outage table too.")
def _adequacy(units: Path, load: str, add: str | None, **options: Any) -> Result:
    """The risk that generation falls short of the load.

    UNITS is a table with the columns capacity_mw, count and forced_outage_rate, and mttr_h for frequency and duration.
    """
    from outlast._api.power import adequacy

    added: Any = add
    if unit := re.fullmatch(f"({_NUMBER}):({_NUMBER})(?::({_NUMBER}))?", add or ""):
        hints = {"capacity_mw": Positive, "forced_outage_rate": Probability, "mttr_h": Positive}
        parts = zip(hints.items(), unit.groups(), strict=True)
        added = [{name: accept(text, hint, "--add") for (name, hint), text in parts if text}]
    with asked("h", by_flags=True):
        return adequacy(
            units, accept(load, NonNegative, "--load") if re.fullmatch(_NUMBER, load) else load, add=added, **options
        )


@command.command("outages")
@answers((*TABLES, "dates"))
@click.argument("log", type=PATH)
@click.option("--customers", type=Typed(PositiveCount), required=True, help="How many are served in all.")
@click.option("--years", type=Typed(Positive), help="What the log covers. The default is the whole years that hold it.")
@click.option(
    "--momentary", type=Typed(Duration), default="5 min", show_default=True, help="The longest momentary outage."
)
@click.option("--affected", type=Typed(PositiveCount), help="How many customers were ever cut off, for CAIFI.")
def _outages(log: Path, **options: Any) -> Result:
    """SAIFI, SAIDI, CAIFI and MAIFI from a log of real outages.

    LOG is a table with the columns start, end and customers, and perhaps location, feeder, cause, planned and load_mw.
    """
    from outlast._api.power import outages

    with asked("h", by_flags=True):
        return outages(log, **options)
