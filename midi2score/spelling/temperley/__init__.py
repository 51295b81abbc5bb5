"""Temperley and Sleator's Melisma system: find the metre, then roots and names together."""

from midi2score.spelling.temperley.speller import Temperley

__all__ = ["Temperley"]
