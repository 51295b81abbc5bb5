"""Fit the network that finds metre and barlines, and measure it on held-back works."""
