"""Markov chains and their solvers. Nothing here knows of models."""
