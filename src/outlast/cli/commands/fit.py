"""outlast fit"""

from pathlib import Path
from typing import Any, Literal

import click

from outlast._base.arguments import Count, Percent, Positive, PositiveCount
from outlast._base.messages import msg
from outlast._base.results import Result
from outlast.cli import usage
from outlast.cli.answering import CONFIDENCE, PATH, RECORDS, answers
from outlast.cli.usage import Typed, option

_FORM = Literal["plain", "shifted", "limited-failure", "two-population", "by-mode"]


@usage.command("fit", help=msg('Fit life laws to failure RECORDS ("-" for standard input), and rank them.'))
@answers(RECORDS)
@click.argument("records", type=PATH)
@option(
    "--laws",
    metavar="LIST",
    help=msg(
        "Some of exponential, weibull, normal, lognormal, gamma, dn (the default six), rayleigh, loglogistic,"
        " gompertz, truncated_normal; or all."
    ),
)
@option(
    "--method",
    type=Typed(Literal["mle", "moments", "rank"]),
    default="mle",
    help=msg("Maximum likelihood, the method of moments, or rank regression."),
    show_default=True,
)
@option("--form", type=Typed(_FORM), default="plain", help=msg("A richer form of each law."))
@option("--shape", type=Typed(Positive), help=msg("A known Weibull shape."))
@option("--fix", multiple=True, metavar="NAME=VALUE", help=msg("Any known parameter. Repeat it for several."))
@option(
    "--stress",
    multiple=True,
    metavar="COLUMN:RELATION",
    help=msg("A stress column and its relation: arrhenius, eyring, power or linear."),
)
@option("--use", multiple=True, metavar="[COLUMN=]LEVEL", help=msg("The stress to predict at."))
@option(
    "--time",
    "times",
    multiple=True,
    metavar="TIME",
    help=msg("Give the reliability at this time. Repeat it for several."),
)
@option(
    "--percent",
    "percents",
    type=Typed(Percent),
    multiple=True,
    default=(99, 90, 50),
    help=msg("Give the life that this percentage outlasts."),
)
@CONFIDENCE
@option(
    "--bounds",
    type=Typed(Literal["auto", "likelihood-ratio", "wald"]),
    default="auto",
    help=msg("How bounds are found."),
)
@option("--bins", metavar="EDGES|COUNT", help=msg("For Pearson's test: 0,200,400 or a number of equal bins."))
@option("--tests", is_flag=True, help=msg("Add the Kolmogorov-Smirnov and Anderson-Darling tests."))
@option("--runs", type=Typed(PositiveCount), default=499, help=msg("Samples for those tests."))
@option("--seed", type=Typed(Count), default=0, help=msg("The seed of those samples."))
@option("--time-unit", metavar="UNIT", help=msg("The unit of the results, and of times whose header names none."))
@option("--as-of", metavar="DATE", help=msg("When dated records were taken, for units still in service."))
def command(records: Path, fix: tuple[str, ...], use: tuple[str, ...], **options: Any) -> Result:
    from outlast._api.fitting import fit
    from outlast.formats.fit_options import pairs

    level: Any = use[0] if len(use) == 1 and "=" not in use[0] else pairs(use, "=", "celsius=40")
    fixed: Any = pairs(fix, "=", "sigma=0.5")
    return fit(records, fixed=fixed, use=level, **options)
