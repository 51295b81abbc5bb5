"""Simulate live playing of the training scores, and fit the network that finds its rhythm."""
