"""The reports of `fit`, `forecast` and `growth`."""

from outlast.report.pages.lifedata import fitting, forecast, groups, growth, regression, survival

__all__ = ["fitting", "forecast", "groups", "growth", "regression", "survival"]
