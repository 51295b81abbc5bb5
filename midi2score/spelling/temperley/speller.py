"""The three ways in which Meredith and Wiggins ran the metre and harmony programs."""

from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

import numpy as np

from midi2score.model.columns import Ints
from midi2score.spelling.names import place_from
from midi2score.spelling.protocol import Notes
from midi2score.spelling.settings import Between
from midi2score.spelling.temperley.harmony import analyse
from midi2score.spelling.temperley.metre import TACTUS, MetricalGrid, find_beats
from midi2score.spelling.temperley.pips import Events, accents_of, to_pips
from midi2score.spelling.temperley.segments import cut

ROOT_CHANGE_ACCENT = 1.0  # added in the second pass wherever the first changed its root


@dataclass(frozen=True)
class Temperley:
    """Finds the metre, then the chord roots and the names that suit each other best. Slow."""

    source: ClassVar[str] = "Temperley, The Cognition of Basic Musical Structures, 2001"
    variant: Annotated[
        Literal["mh2p", "mh", "hnm"], "metre and harmony twice, once, or with all beats equal"
    ] = "mh2p"
    tempo: Annotated[float, Between(0.1, 10), "the speed at which the music is heard"] = 0.5

    def spell(self, notes: Notes) -> Ints:
        events = to_pips(notes, self.tempo)
        accents = accents_of(events)
        beats = find_beats(accents)
        if self.variant == "hnm":
            beats = beats._replace(level=np.zeros_like(beats.level))
        elif self.variant == "mh2p":
            _, changes = _harmonise(events, beats._replace(level=beats.level.clip(0, TACTUS)))
            accents[:, changes] += ROOT_CHANGE_ACCENT
            beats = find_beats(accents)
        return _harmonise(events, beats)[0]


def _harmonise(events: Events, beats: MetricalGrid) -> tuple[Ints, Ints]:
    """Each note's name, and the pips at which the root changes."""
    segments, segment_of_note = cut(events, beats)
    roots, windows = analyse(segments)
    starts = np.array([segment.pip for segment in segments])
    return place_from(events.pitch, windows[segment_of_note]), starts[1:][np.diff(roots) != 0]
