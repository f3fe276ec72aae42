"""Failures to come among the units that are still in service."""
