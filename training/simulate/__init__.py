"""The simulator: scores are cut, rewritten and played, and every label is kept."""
