"""Diagrams, laid out here as plain shapes so that a report needs no outside drawing program."""
