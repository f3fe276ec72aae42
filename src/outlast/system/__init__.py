"""`analyze`: sends each independent part of a model to the right engine."""
