"""Regression of lives on covariates: accelerated failure time, and Cox's proportional hazards."""
