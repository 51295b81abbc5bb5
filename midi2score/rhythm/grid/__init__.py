"""Bars and written onsets from the file's own grid."""
