"""Boolean functions and their probabilities.

The pipeline runs one way: a `Graph` of gates is rewritten, split into independent modules, and each module becomes a
binary decision diagram. `Diagram` evaluates them all in one pass. Nothing here knows of models: true means "failed"
only by the convention of the callers.
"""
