"""Train the rhythm network on simulated and real playing, and export it."""
