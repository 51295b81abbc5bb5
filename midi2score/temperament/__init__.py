"""Tells a harpsichord's temperament from a recording, after Tidhar, Mauch and Dixon (2010).

`identify` needs the `audio` extra. Tunings are in cents from equal temperament, from C to B:

>>> [round(cents) for cents in TEMPERAMENTS["vallotti"].cents]
[6, 0, 2, 4, -2, 8, -2, 4, 2, 0, 6, -4]
"""

from types import MappingProxyType

from midi2score.temperament.analysis import identify
from midi2score.temperament.catalogue import BUILT_IN, Temperament
from midi2score.temperament.plot import save_plot
from midi2score.temperament.result import Identification, Match, PitchClass
from midi2score.temperament.scala import save_scala

TEMPERAMENTS = MappingProxyType(BUILT_IN)

__all__ = [
    "TEMPERAMENTS",
    "Identification",
    "Match",
    "PitchClass",
    "Temperament",
    "identify",
    "save_plot",
    "save_scala",
]
