"""outlast fit. A flag that `forecast` takes too stands in `cli/fitting_flags.py`."""

from pathlib import Path
from typing import Any, Literal

import click

from outlast._base.arguments import Count, Percent, PositiveCount
from outlast._base.messages import msg
from outlast._base.results import Result
from outlast.cli import usage
from outlast.cli.answering import LIVES, PATH, answers
from outlast.cli.fitting_flags import fitting_flags, stress_flags
from outlast.cli.usage import Typed, option


@usage.command("fit", help=msg('Fit life laws to failure RECORDS ("-" for standard input), and rank them.'))
@answers(LIVES)
@click.argument("records", type=PATH)
@fitting_flags
@stress_flags
@option(
    "--right-truncation",
    metavar="AGE",
    help=msg("The records hold only the units that failed by this age, and the number of the others is unknown."),
)
@option("--by", metavar="COLUMN", help=msg("Fit each group under this column, and test whether they differ."))
@option(
    "--strata", multiple=True, metavar="COLUMN", help=msg("Compare the groups only within each value of this column.")
)
@option(
    "--covariates",
    multiple=True,
    metavar="A,B",
    help=msg("Regress the lives on these columns, by a life law and by Cox's model."),
)
@option(
    "--category",
    "categories",
    multiple=True,
    metavar="COLUMN[=LEVEL]",
    help=msg("A covariate whose numbers are labels, or a category's reference level. Repeat it for several."),
)
@option(
    "--ties", type=Typed(Literal["efron", "breslow"]), help=msg("Cox's rule for tied failures; Efron's by default.")
)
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
@option(
    "--bounds",
    type=Typed(Literal["auto", "likelihood-ratio", "wald", "small-sample"]),
    default="auto",
    help=msg("How bounds are found. With few failures, small-sample keeps closest to the confidence."),
)
@option(
    "--sides",
    type=Typed(Literal["both", "lower", "upper"]),
    default="both",
    help=msg("Two-sided bounds, or one-sided ones at the same confidence."),
    show_default=True,
)
@option(
    "--regress",
    type=Typed(Literal["time", "probability"]),
    help=msg("For --method rank: time on probability (X on Y, the default), or probability on time (Y on X)."),
)
@option("--bins", metavar="EDGES|COUNT", help=msg("For Pearson's test: 0,200,400 or a number of equal bins."))
@option("--tests", is_flag=True, help=msg("Add the Kolmogorov-Smirnov and Anderson-Darling tests."))
@option("--runs", type=Typed(PositiveCount), default=499, help=msg("Samples for those tests."))
@option(
    "--seed", type=Typed(Count), default=0, help=msg("The seed of those samples, and of the bounds of rank regression.")
)
def command(records: Path, **options: Any) -> Result:
    from outlast._api.fitting import fit

    result: Result = fit(records, **options)
    return result
