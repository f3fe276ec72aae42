"""The pages of power-supply studies."""

from outlast.report.pages.power import adequacy, feeders, outages

__all__ = ["adequacy", "feeders", "outages"]
