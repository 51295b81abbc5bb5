"""Simulate live playing of the training scores, and fit the network that listens to it."""
