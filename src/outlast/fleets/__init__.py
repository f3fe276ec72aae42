"""Fleets of repairable assets: from work orders to histories, and from those to rates, trends and bad actors."""
