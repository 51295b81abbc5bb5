"""Scripts that rebuild the fitted weights from the training scores."""
