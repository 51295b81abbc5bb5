"""LilyPond source that a person can read and edit: a bar to a line, with bar checks."""
