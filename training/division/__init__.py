"""Fit the models of the rhythm of each hand inside the beats."""
