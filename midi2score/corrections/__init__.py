"""A user's corrections of single notes, and what there is to correct. See docs/corrections.md."""

from midi2score.corrections.file import CorrectionsFile
from midi2score.corrections.kinds import Correction

__all__ = ["Correction", "CorrectionsFile"]
