"""The reports of `fit` and `growth`."""

from outlast.report.pages.lifedata import fitting

__all__ = ["fitting"]
