"""Fit the network that finds chord symbols."""
