"""The residuals of a regression of life, as the ages that the units would have reached at the levels of use."""

import numpy as np

from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg
from outlast.lifedata.factors import Category
from outlast.lifedata.records import Records
from outlast.lifedata.regression.results import Regression, regressed_records


def records_at_use(result: Regression) -> Records:
    """Units that did not fail, at a level whose life is infinite, would have used none of it, and are left out."""
    assert result.regression
    records, coefficients = regressed_records(result), result.regression.coefficients
    shift = np.zeros(len(records.count))
    with np.errstate(all="ignore"):
        for name, factor in records.factors.items():
            if isinstance(factor, Category):
                effects = np.array([coefficients.get(f"{name}={level}", 0.0) for level in factor.levels])
                shift += effects[factor.levels.index(str(result.use[name]))] - effects[factor.codes]
            else:
                distance = float(result.use[name]) - factor.values
                shift += np.where(distance == 0, 0.0, coefficients[name] * distance)
        pace = np.exp(shift)
    kept = (pace > 0) & (pace < np.inf)
    if records.failed[~kept].any():
        raise NoAnswerError(msg("some coefficients have no finite estimate."))
    return records.rows(kept).scaled(pace[kept])
