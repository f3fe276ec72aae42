"""The pages of `compare` and `sweep`."""

from outlast.report.pages.studies import comparison, sweep, tornado

__all__ = ["comparison", "sweep", "tornado"]
