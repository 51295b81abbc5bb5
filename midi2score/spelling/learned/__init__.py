"""The learned speller. docs/learned-speller.md gives its method, data and results."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from midi2score.spelling.learned import line, names, sides, signatures
from midi2score.spelling.learned.spans import cut_spans
from midi2score.spelling.protocol import Notes, Spelling


@dataclass(frozen=True)
class Learned:
    """Hears keys and chords with a small neural network; the most accurate, and says how sure."""

    source: ClassVar[str] = "midi2score; fitted to the OpenScore Lieder and String Quartets"

    def spell(self, notes: Notes) -> Spelling:
        pitch, spans = notes.pitch, cut_spans(notes.onset)
        evidence = signatures.weigh_evidence(pitch, notes.onset, notes.duration, spans)
        if notes.signature is None:
            signature = signatures.choose_signatures(evidence, spans)
            sure = signatures.opening_chances(signature, evidence)
        else:
            signature, sure = notes.signature[spans.firsts], np.ones(len(spans))
        hearing = names.hear(pitch, notes.onset, notes.duration, spans.chord)
        sounds = np.add.reduceat(hearing.sounds, spans.chord[spans.firsts])
        shares = sides.class_shares(pitch, spans.span)
        printed = notes.signature is not None
        key, side = sides.choose_sides(sounds, shares, evidence, signature, printed=printed)
        chances = names.name_chances(hearing, pitch, spans.chord, key[spans.span])
        fifths = line.candidates(pitch)[np.arange(len(pitch)), chances.argmax(1)]
        return Spelling(fifths, np.minimum(chances.max(1) * (sure * side)[spans.span], 1))
