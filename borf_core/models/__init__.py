"""Recipes, the two estimators, their evaluation and their file."""
