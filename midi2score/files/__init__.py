"""Output on disk: what it is called, whose it is, and writing it whole or not at all."""
