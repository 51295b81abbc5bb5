"""Train the learned speller and the key model. `python -m training.tonal` runs every step."""
