"""Fit the network of `midi2score.voices`."""
