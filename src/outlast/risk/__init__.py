"""Choices under uncertainty, rare events and threats. All of it is reached through calculators."""
