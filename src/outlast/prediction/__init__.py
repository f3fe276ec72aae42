"""Reliability before there are records: from parts lists, from stress and strength, and from wear."""
