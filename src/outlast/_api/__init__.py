"""The public functions that join a file format to a method."""
