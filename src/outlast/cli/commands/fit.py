"""outlast fit"""

from pathlib import Path
from typing import Any, Literal

import click

from outlast._base.arguments import Confidence, Count, Percent, Positive, PositiveCount
from outlast._base.results import Result
from outlast.cli.answering import PATH, RECORDS, Typed, answers

_FORM = Literal["plain", "shifted", "limited-failure", "two-population", "by-mode"]


@click.command("fit")
@answers(RECORDS)
@click.argument("records", type=PATH)
@click.option(
    "--laws",
    metavar="LIST",
    help="Some of exponential, weibull, normal, lognormal, gamma, dn (the default six), rayleigh, loglogistic,"
    " gompertz, truncated_normal; or all.",
)
@click.option("--method", type=Typed(Literal["mle", "moments", "rank"]), default="mle", show_default=True)
@click.option("--form", type=Typed(_FORM), default="plain", help="A richer form of each law.")
@click.option("--shape", type=Typed(Positive), help="A known Weibull shape.")
@click.option("--fix", multiple=True, metavar="NAME=VALUE", help="Any known parameter. Repeat it for several.")
@click.option("--stress", multiple=True, metavar="COLUMN:RELATION", help="arrhenius, eyring, power or linear.")
@click.option("--use", multiple=True, metavar="[COLUMN=]LEVEL", help="The stress to predict at.")
@click.option(
    "--time", "times", multiple=True, metavar="TIME", help="Give the reliability then. Repeat it for several."
)
@click.option("--percent", "percents", type=Typed(Percent), multiple=True, default=(99, 90, 50), help="Still working.")
@click.option("--confidence", type=Typed(Confidence), default=0.9, show_default=True, help="Of bounds, two-sided.")
@click.option("--bounds", type=Typed(Literal["auto", "likelihood-ratio", "wald"]), default="auto")
@click.option("--bins", metavar="EDGES|COUNT", help="For Pearson's test: 0,200,400 or a number of equal bins.")
@click.option("--tests", is_flag=True, help="Add the Kolmogorov-Smirnov and Anderson-Darling tests.")
@click.option("--runs", type=Typed(PositiveCount), default=499, show_default=True, help="Samples for those tests.")
@click.option("--seed", type=Typed(Count), default=0, help="Of those samples.")
@click.option("--time-unit", metavar="UNIT", help="Of the results, and of times whose header names none.")
@click.option("--as-of", metavar="DATE", help="When dated records were taken, for units still in service.")
def command(records: Path, fix: tuple[str, ...], use: tuple[str, ...], **options: Any) -> Result:
    """Fit life laws to failure RECORDS ("-" for standard input), and rank them."""
    from outlast._api.fitting import fit
    from outlast.formats.fit_options import pairs

    level: Any = use[0] if len(use) == 1 and "=" not in use[0] else pairs(use, "=", "celsius=40")
    fixed: Any = pairs(fix, "=", "sigma=0.5")
    return fit(records, fixed=fixed, use=level, **options)
