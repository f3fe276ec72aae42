"""Groups of units: a law for each, and tests of whether they differ."""
