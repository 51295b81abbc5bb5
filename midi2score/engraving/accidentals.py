"""Decide which accidentals are printed.

An accidental holds for its step until the barline. A cautionary one reminds the reader where
the same letter was altered otherwise earlier in the bar, in another octave, or in the bar before.
"""

from bisect import bisect_right
from collections.abc import Collection, Mapping, Sequence
from itertools import chain, pairwise

import numpy as np

from midi2score.engraving.chords import Chords
from midi2score.engraving.figures import REST
from midi2score.engraving.symbols import Symbols
from midi2score.model.columns import Ints
from midi2score.model.score import Accidental, Event, Staff
from midi2score.model.signatures import Key

LETTER_FIFTHS = (0, 2, 4, -1, 1, 3, 5)  # C to B on the line of fifths
UNSURE = 9  # in place of an alteration, where the next note on a step must state its own


def print_accidentals(
    staves: list[Staff],
    keys: dict[int, Key],
    symbols: Symbols,
    chords: Chords,
    steps: Ints,
    alters: Ints,
) -> None:
    """Mark the heads of a part, given the key from each bar at which it changes.

    `steps` and `alters` are those of `chords.rows`.
    """
    # Only a bar with a note outside the key can need an accidental, or the bar after it.
    fifths = np.array(LETTER_FIFTHS)[steps % 7] + 7 * alters
    flattest = np.minimum.reduceat(fifths, chords.first)[symbols.chord]
    sharpest = np.maximum.reduceat(fifths, chords.first)[symbols.chord]
    signatures = np.array([key.fifths for key in keys.values()])
    key = signatures[np.searchsorted(list(keys), symbols.bar, "right") - 1]
    stray = ((flattest < key - 1) | (sharpest > key + 5)) & (symbols.chord != REST)
    for number in range(len(staves)):
        bars = set(symbols.bar[stray & (symbols.staff == number)].tolist())
        _mark_staff(staves, number, keys, bars, bool(symbols.crossed.any()))


def _signature(key: Key) -> list[int]:
    """The alteration of each letter, from C."""
    return [(key.fifths - fifths + 5) // 7 for fifths in LETTER_FIFTHS]


def _mark_staff(
    staves: Sequence[Staff],
    number: int,
    keys: Mapping[int, Key],
    bars: Collection[int],
    crossing: bool,
) -> None:
    """Mark the heads that are printed on one staff, whichever staff their voice belongs to.

    `bars` are those with a note outside the key.
    """
    changes = sorted(keys)
    signatures = [_signature(keys[change]) for change in changes]
    recent: dict[int, int] = {}
    for index in sorted({*bars, *(bar + 1 for bar in bars)} - {len(staves[0].measures)}):
        voices = list(staves[number].measures[index].voices.values())
        if crossing:
            voices = [
                [event for event in voice if home ^ event.crossed == number]
                for home, staff in enumerate(staves)
                for voice in staff.measures[index].voices.values()
            ]
        events = voices[0] if len(voices) == 1 else sorted(chain(*voices), key=_when_read)
        before = recent if index - 1 in bars and index not in keys else {}
        recent = _mark_bar(events, signatures[bisect_right(changes, index) - 1], before)


def _when_read(event: Event) -> int:
    """By onset, and there the grace notes first."""
    start, end = event.figure[:2]
    return 2 * start + (end > start)


def _mark_bar(events: list[Event], in_key: list[int], before: dict[int, int]) -> dict[int, int]:
    """Return the last alteration of each letter in the bar; `before` is that of the bar before."""
    steps: dict[int, int] = {}
    letters: dict[int, int] = {}
    for event in events:
        for head in event.heads:
            step, alter = head.step, head.alter
            letter = step % 7
            expected = steps.get(step, in_key[letter])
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
