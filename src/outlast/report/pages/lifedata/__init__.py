"""The reports of `fit` and `growth`."""

from outlast.report.pages.lifedata import fitting, growth

__all__ = ["fitting", "growth"]
