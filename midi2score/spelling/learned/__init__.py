"""The learned speller. docs/learned-speller.md gives its method, data and results."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from midi2score.keys import guessing, line, sides
from midi2score.keys.network import KeyEvidence, weigh_evidence
from midi2score.keys.spans import Spans, cut_spans
from midi2score.spelling.learned.network import name_probabilities, run_network
from midi2score.spelling.protocol import Notes, Spelling
from midi2score.system.resources import one_thread


@dataclass(frozen=True)
class Learned:
    """Finds keys and chords with a small neural network; the most accurate, and says how sure."""

    source: ClassVar[str] = (
        "midi2score; trained on OpenScore, Chopin Institute, Mutopia and POP909 data"
    )

    @one_thread()
    def spell(self, notes: Notes) -> Spelling:
        spans = cut_spans(notes.onset)
        evidence = weigh_evidence(notes.pitch, notes.onset, notes.duration, spans)
        return spell_from_evidence(notes, spans, evidence)


def spell_from_evidence(notes: Notes, spans: Spans, evidence: KeyEvidence) -> Spelling:
    """The learned speller's answer, for notes that the key network has already read."""
    pitch = notes.pitch
    if notes.signature is None:
        search = guessing.free_search(evidence, spans)
        signature = search.signatures()
        sure = guessing.opening_probabilities(signature, search)
    else:
        signature, sure = notes.signature[spans.firsts], np.ones(len(spans))
    outputs = run_network(pitch, notes.onset, notes.duration, spans.chord)
    evidence = evidence._replace(sounds=outputs.span_sounds(spans))
    shares = sides.class_shares(pitch, spans.span)
    printed = notes.signature is not None
    key, side = sides.choose_sides(evidence, shares, signature, printed=printed)
    probabilities = name_probabilities(outputs, pitch, spans.chord, key[spans.span])
    fifths = line.candidates(pitch)[np.arange(len(pitch)), probabilities.argmax(1)]
    return Spelling(fifths, np.minimum(probabilities.max(1) * (sure * side)[spans.span], 1))
