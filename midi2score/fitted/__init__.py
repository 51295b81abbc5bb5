"""The fitted models: one runtime for their networks, and one search for a best path."""
