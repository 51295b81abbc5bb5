"""Bars, tempo marks and written onsets: `grid` trusts the file's grid, `live` finds the beat."""
