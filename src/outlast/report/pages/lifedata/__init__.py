"""The reports of `fit`, `forecast` and `growth`."""

from outlast.report.pages.lifedata import fitting, forecast, groups, growth, regression

__all__ = ["fitting", "forecast", "groups", "growth", "regression"]
