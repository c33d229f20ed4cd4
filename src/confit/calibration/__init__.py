"""Recipes, the run from a recipe to a Calibration, and what a Calibration is used for."""
