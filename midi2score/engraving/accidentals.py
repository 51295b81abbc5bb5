"""Decide which accidentals are printed.

An accidental holds for its step until the barline. A cautionary one reminds the reader where
the same letter was altered otherwise earlier in the bar, in another octave, or in the bar before.
An ornament has one for a note that would otherwise be read wrongly, and it holds for no other.
"""

from bisect import bisect_right
from collections.abc import Collection, Mapping, Sequence
from itertools import chain, pairwise

import numpy as np

from midi2score.engraving.chords import Chords
from midi2score.engraving.figures import REST
from midi2score.engraving.pitches import LETTER_SEMITONES
from midi2score.engraving.symbols import Symbols
from midi2score.model.columns import Ints
from midi2score.model.rhythm import Sign
from midi2score.model.score import Accidental, Event, EventMarks, Staff
from midi2score.model.signatures import Key

LETTER_FIFTHS = (0, 2, 4, -1, 1, 3, 5)  # C to B on the line of fifths
WITH_UPPER_NOTE = (Sign.TRILL | Sign.SHORT_TRILL | Sign.TURN).value
WITH_LOWER_NOTE = (Sign.MORDENT | Sign.TURN).value
ORNAMENTS = WITH_UPPER_NOTE | WITH_LOWER_NOTE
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
    # Only a bar with an ornament or a note outside the key can need one, or the bar after it.
    fifths = np.array(LETTER_FIFTHS)[steps % 7] + 7 * alters
    flattest = np.minimum.reduceat(fifths, chords.first)[symbols.chord]
    sharpest = np.maximum.reduceat(fifths, chords.first)[symbols.chord]
    signatures = np.array([key.fifths for key in keys.values()])
    key = signatures[np.searchsorted(list(keys), symbols.bar, "right") - 1]
    ornamented = chords.signs[symbols.chord] & ORNAMENTS > 0
    stray = ((flattest < key - 1) | (sharpest > key + 5) | ornamented) & (symbols.chord != REST)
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

    `bars` are those that may need an accidental whatever comes before them.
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
        if event.signs & ORNAMENTS:
            _mark_ornament(event, in_key, steps)
    return letters


def _mark_ornament(event: Event, in_key: list[int], steps: dict[int, int]) -> None:
    """The next note on a step that an ornament has altered must state its own alteration."""
    head = next(h for h in reversed(event.heads) if h.part.notes.signs[h.row] & ORNAMENTS)

    def accidental(direction: int, uses: int, semitone: Sign) -> int | None:
        step = head.step + direction
        distance = direction * (1 if event.signs & semitone.value else 2)
        alter = _natural(head.step) + head.alter + distance - _natural(step)
        if not event.signs & uses or abs(alter) > 2 or alter == steps.get(step, in_key[step % 7]):
            return None
        steps[step] = UNSURE
        return alter

    above = accidental(1, WITH_UPPER_NOTE, Sign.UPPER_SEMITONE)
    below = accidental(-1, WITH_LOWER_NOTE, Sign.LOWER_SEMITONE)
    if above is not None or below is not None:
        event.marks = (event.marks or EventMarks())._replace(above=above, below=below)


def _natural(step: int) -> int:
    """The semitones from C0 to a step without an accidental."""
    return 12 * (step // 7) + int(LETTER_SEMITONES[step % 7])
