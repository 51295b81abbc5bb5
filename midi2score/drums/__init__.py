"""The drum kit: where each drum is written, and the voices and values of a drum part."""

from midi2score.drums.kit import Drum, drum
from midi2score.drums.voicing import voice_drums

__all__ = ["Drum", "drum", "voice_drums"]
