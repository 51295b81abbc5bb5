"""Correct music as a user does: point at a note, save the file, and convert with it."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from midi2score import api
from midi2score.corrections import Correction, CorrectionsFile
from midi2score.corrections.checking import locate
from midi2score.midi.ids import note_ids
from midi2score.pipeline import Draft
from tests.music import TICKS, pitch


class At(NamedTuple):
    """A note of a file that `tests.music.midi` made."""

    onset: Fraction | float  # quarter notes
    name: str | int
    track: int = 2
    channel: int = 0

    @property
    def id(self):
        key = pitch(self.name) if isinstance(self.name, str) else self.name
        place = self.track - 1, round(self.onset * TICKS), self.channel, key
        return int(note_ids(*np.array(place)[:, None])[0])


def saved(data, *said):
    """The bytes of a corrections file. Each of `said` is a note and some words."""
    corrections = (Correction.checked(at.id, *words.split(" ", 1)) for at, words in said)
    return CorrectionsFile.of(data, "in.mid").adding(*corrections).to_bytes()


def corrected(data, *said, **options):
    return Draft.of(data, api.check_options(options | {"corrections": saved(data, *said)}))


def written(music, at):
    return locate(music, [at.id])[at.id]


def not_met(draft):
    """The reasons that the warnings give."""
    lines = [line for line in draft.result().warnings if " not met: " in line]
    return [line.partition(" not met: ")[2] for line in lines]
