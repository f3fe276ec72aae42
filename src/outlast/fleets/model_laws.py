"""The life and the repair that a model's component takes from a log, with what its reader must be warned of."""

from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg, some
from outlast.fleets.evidence import RENEWAL_BUDGET, Evidence
from outlast.fleets.histories import Histories
from outlast.fleets.lives import life_law, repair_law, with_warnings
from outlast.fleets.pooling import obstacle_text
from outlast.lifedata.fitted import Fit

_CONFIDENCE = 0.9
"""Of the tests, as `fleet` makes them by default."""


def life_for_model(histories: Histories, law: str | None = None) -> Fit:
    """Lives that are shown not to be of one law give a false shape, so they get a constant rate unless one is named."""
    _refuse_classes(histories)
    evidence = Evidence(histories, _CONFIDENCE, RENEWAL_BUDGET)
    if not (obstacles := evidence.obstacles_to_pooling):
        return life_law(histories, law)
    reasons = [obstacle_text(obstacle, evidence.trend) for obstacle in obstacles]
    may_renew = evidence.repairs == "unsettled" or (not evidence.assets_differ and evidence.renewal is None)
    fit = life_law(histories, law or (None if may_renew else "exponential"))
    if may_renew and fit.law != "exponential":
        warning = msg(
            "The law takes each repair to make an asset as good as new. The log does not settle that: {reasons}, as"
            " they would with poor repairs too.",
            reasons=reasons,
        )
        return with_warnings(fit, warning)
    warnings = [
        msg(
            "One law stands for all the lives in the log, though {reasons}. So the figures are those of an average"
            " asset over the time of the log, and their bounds are too narrow. outlast fleet shows more.",
            reasons=reasons,
        )
    ]
    if law is None and evidence.has_trend:
        warnings.append(
            msg(
                "Its constant rate is no sign that the assets do not age. If repairs renew them, give law: weibull, and"
                ' their dates under "installed" in the register.'
            )
        )
    return with_warnings(fit, *warnings)


def repair_for_model(histories: Histories, law: str | None = None) -> Fit:
    _refuse_classes(histories)
    return repair_law(histories, law)


def _refuse_classes(histories: Histories) -> None:
    if len(histories.class_names) > 1:
        names = some(histories.class_names, 12)
        raise NoAnswerError(msg("one law cannot stand for several classes. Choose one of: {names}.", names=names))
