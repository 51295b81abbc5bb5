"""A MusicXML score as a piece to spell."""

import re
import unicodedata
from pathlib import Path

import numpy as np

from midi2score import musicxml
from midi2score.model.performance import TempoMap
from midi2score.model.signatures import QUARTER
from midi2score.spelling.comparison.piece import Piece, first_word

DEFAULT_TEMPO = 120.0  # quarter notes a minute, until the score gives one
GRACE_LENGTH = 0.05  # seconds; a grace note starts with its main note


def read_musicxml(path: Path) -> Piece:
    score = musicxml.read(musicxml.parse(path))
    notes, clock = score.notes, tempo_map(score)
    onsets = clock.to_seconds(np.array([n.onset / QUARTER for n in notes], float))
    ends = clock.to_seconds(np.array([(n.onset + n.value) / QUARTER for n in notes], float))
    voices = {voice: i for i, voice in enumerate(sorted({(n.part, n.voice) for n in notes}))}
    rows = [
        (onset, end - onset or GRACE_LENGTH, voices[note.part, note.voice], note.pitch, note.fifths)
        for note, onset, end in zip(notes, onsets, ends, strict=True)
    ]
    return Piece.of(path.stem, surname(score.composer) or first_word(path), rows)


def tempo_map(score: musicxml.Notation) -> TempoMap:
    tempos: dict[musicxml.Ticks, float] = {0: DEFAULT_TEMPO, **score.tempos}
    ticks, rates = np.array(sorted(tempos.items()), float).T
    quarters = ticks / QUARTER
    return TempoMap(quarters, np.append(0, np.cumsum(np.diff(quarters) * 60 / rates[:-1])), rates)


def surname(composer: str) -> str:
    """One label for the many ways of writing a composer's name.

    >>> {surname(name) for name in ["J.S. BACH (1685-1750)", "Bach, Johann Sebastian"]}
    {'Bach'}
    """
    composer = unicodedata.normalize("NFC", composer)
    name = re.split(r"[,\d\n]|\b[Oo]p\.", re.sub(r"\(.*?\)", "", composer).strip())[0]
    # Some accents have no composed form, and a regular expression takes none of them for a letter.
    letters = (sign if unicodedata.category(sign)[0] in "LM" else " " for sign in name)
    words = [word for word in "".join(letters).split() if len(word) > 1]
    return words[-1].capitalize() if words else ""
