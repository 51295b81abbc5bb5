"""Decide which accidentals are printed.

An accidental holds for its step until the barline. A cautionary one reminds the reader where
the same letter was altered otherwise earlier in the bar, in another octave, or in the bar before.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from midi2score.model.score import Accidental, Event, Measure
from midi2score.model.signatures import Key

LETTER_FIFTHS = (0, 2, 4, -1, 1, 3, 5)  # C to B on the line of fifths
UNSURE = 9  # in place of an alteration, where the next note on a step must state its own


def print_accidentals(measures: Sequence[Measure], keys: Mapping[int, Key]) -> None:
    """Mark the heads of one staff, given the key from each bar at which it changes."""
    signature = [0] * 7
    recent: dict[int, int] = {}
    for index, measure in enumerate(measures):
        if index in keys:
            signature = [(keys[index].fifths - fifths + 5) // 7 for fifths in LETTER_FIFTHS]
            recent = {}
        events = [event for voice in measure.voices.values() for event in voice if event.heads]
        if len(measure.voices) > 1:
            events.sort(
                key=lambda event: (event.figure.start, event.figure.end > event.figure.start)
            )
        recent = _mark_bar(events, signature, recent)


def _mark_bar(events: list[Event], signature: list[int], before: dict[int, int]) -> dict[int, int]:
    """Return the last alteration of each letter in the bar; `before` is that of the bar before."""
    steps: dict[int, int] = {}
    letters: dict[int, int] = {}
    for event in events:
        for head in event.heads:
            step, alter = head.step, head.alter
            letter = step % 7
            expected = steps.get(step, signature[letter])
            if event.tied_back:
                if alter != expected:
                    steps[step], letters[letter] = UNSURE, alter
                continue
            if alter != expected:
                head.accidental = Accidental.NEEDED
            elif step not in steps and alter != letters.get(letter, before.get(letter, alter)):
                head.accidental = Accidental.CAUTIONARY
            steps[step] = letters[letter] = alter
        if len(event.heads) > 1 and not event.tied_back:
            for lower, upper in pairwise(event.heads):
                if lower.step == upper.step and lower.alter != upper.alter:
                    steps[lower.step] = UNSURE
                    if lower.accidental is Accidental.NONE:
                        lower.accidental = Accidental.CAUTIONARY
    return letters
