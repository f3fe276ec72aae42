"""The flags that say which laws are fitted to records, and how. `fit` and `forecast` both take them."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Literal

from outlast._base.arguments import Positive
from outlast._base.messages import msg
from outlast._base.results import Result
from outlast.cli.answering import CONFIDENCE
from outlast.cli.usage import Typed, option

_FORM = Literal["plain", "shifted", "limited-failure", "two-population", "by-mode"]

_FLAGS = (
    option(
        "--laws",
        metavar="LIST",
        help=msg(
            "Some of exponential, weibull, normal, lognormal, gamma, dn (the default six), rayleigh, loglogistic,"
            " gompertz, truncated_normal; or all."
        ),
    ),
    option(
        "--method",
        type=Typed(Literal["mle", "moments", "rank"]),
        default="mle",
        help=msg("Maximum likelihood, the method of moments, or rank regression."),
        show_default=True,
    ),
    option("--form", type=Typed(_FORM), default="plain", help=msg("A richer form of each law.")),
    option("--shape", type=Typed(Positive), help=msg("A known Weibull shape.")),
    option(
        "--shape-prior",
        metavar="PRIOR",
        help=msg(
            "What is known of the Weibull shape: a 90% range such as 1.5..4, or median=2.5,error_factor=1.6, or"
            " mu=0.9,sigma=0.3 of its log."
        ),
    ),
    option("--fix", multiple=True, metavar="NAME=VALUE", help=msg("Any known parameter. Repeat it for several.")),
    CONFIDENCE,
    option("--time-unit", metavar="UNIT", help=msg("The unit of the results, and of times whose header names none.")),
    option("--as-of", metavar="DATE", help=msg("When dated records were taken, for units still in service.")),
)
_OF_STRESS = (
    option(
        "--stress",
        multiple=True,
        metavar="COLUMN:RELATION",
        help=msg("A stress column and its relation: arrhenius, eyring, power or linear."),
    ),
    option("--use", multiple=True, metavar="[COLUMN=]LEVEL", help=msg("The stress to predict at.")),
)


def fitting_flags(function: Callable[..., Result]) -> Callable[..., Result]:
    """Give a command the flags. Its function gets them under the names of the arguments of `outlast.fit`."""

    @wraps(function)
    def body(fix: tuple[str, ...], **options: Any) -> Result:
        from outlast.formats.fit_options import pairs

        return function(fixed=pairs(fix, "=", "sigma=0.5"), **options)

    for add in reversed(_FLAGS):
        add(body)
    return body


def stress_flags(function: Callable[..., Result]) -> Callable[..., Result]:
    """Those of accelerated tests, which a forecast does not take."""

    @wraps(function)
    def body(use: tuple[str, ...], **options: Any) -> Result:
        from outlast.formats.fit_options import pairs

        level = use[0] if len(use) == 1 and "=" not in use[0] else pairs(use, "=", "celsius=40")
        return function(use=level, **options)

    for add in reversed(_OF_STRESS):
        add(body)
    return body
