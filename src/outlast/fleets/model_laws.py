"""The life and the repair that a model's component takes from a log, with what its reader must be warned of."""

from contextlib import suppress

from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg, some
from outlast.fleets.bad_actors import compare_assets
from outlast.fleets.histories import Histories
from outlast.fleets.lives import life_law, repair_law, with_warnings
from outlast.fleets.pooling import obstacle_text, obstacles_to_pooling
from outlast.fleets.trend import trend_of
from outlast.lifedata.fitted import Fit

_CONFIDENCE = 0.9
"""Of the tests for a trend and for a spread, as `fleet` makes them by default."""


def life_for_model(histories: Histories, law: str | None = None) -> Fit:
    """Lives that may not be pooled give a false shape, so they get a constant rate unless a law is named."""
    _refuse_classes(histories)
    trend = None
    with suppress(NoAnswerError):
        trend = trend_of(histories, _CONFIDENCE)
    spread = compare_assets(histories.counts, histories.exposure, 1.0, _CONFIDENCE).spread
    if not (obstacles := obstacles_to_pooling(trend, spread)):
        return life_law(histories, law)
    warning = msg(
        "One law stands for all the lives in the log, though {reasons}. So the figures are those of an average asset"
        " over the time of the log, and their bounds are too narrow. outlast fleet shows more.",
        reasons=[obstacle_text(obstacle, trend) for obstacle in obstacles],
    )
    return with_warnings(life_law(histories, law or "exponential"), warning)


def repair_for_model(histories: Histories, law: str | None = None) -> Fit:
    _refuse_classes(histories)
    return repair_law(histories, law)


def _refuse_classes(histories: Histories) -> None:
    if len(histories.class_names) > 1:
        names = some(histories.class_names, 12)
        raise NoAnswerError(msg("one law cannot stand for several classes. Choose one of: {names}.", names=names))
