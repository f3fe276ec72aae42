"""The pages of `maintain`."""

from outlast.report.pages.maintenance import policy, renewals

__all__ = ["policy", "renewals"]
