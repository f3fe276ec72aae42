"""The reports of `fit` and `growth`."""

from outlast.report.pages.lifedata import fitting, groups, growth, regression

__all__ = ["fitting", "groups", "growth", "regression"]
