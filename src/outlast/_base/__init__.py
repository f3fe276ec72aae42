"""Errors, units, messages, results and numerical tools that every package shares."""
