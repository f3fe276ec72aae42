"""Designs set against each other: `compare`, `sweep` and the tornado chart."""
