"""The keys that the file, the options and the corrections state, each at its bar."""

from collections.abc import Mapping

import numpy as np

from midi2score.fitted.weights import Matrix
from midi2score.model.columns import Ints
from midi2score.model.corrections import by_row
from midi2score.model.performance import KeyEvent
from midi2score.model.rhythm import Rhythm, bar_at
from midi2score.model.signatures import Key, bar_numbers
from midi2score.model.transcription import KeyChange
from midi2score.options import Options

# The mean probability that the key network must give a file's signature for it to stand. Sequencers
# write C major unasked, so that alone needs the most: in pop, too much to hide a last chorus in
# another key. All are judgements, the first two guided by validation music.
LEAST_PROBABILITY_OF_DEFAULT, LEAST_PROBABILITY_OF_DEFAULT_IN_POP = 0.4, 0.95
LEAST_PROBABILITY_OF_LIKELY_C = 0.05  # in a brief piece, or where each staff's track states it
LEAST_PROBABILITY_OF_CHOICE = 0.005  # for any other signature, with those a fifth either way
LEAST_PROBABILITY_OF_CHOICE_IN_POP = 0.1  # whose files are less often checked in print
BRIEF_SPANS = 16  # with fewer, the notes say little, and a chosen signature is never overruled


def file_keys(events: tuple[KeyEvent, ...], rhythm: Rhythm) -> list[KeyChange]:
    """The file's keys, each at its nearest barline, the first at bar 0."""
    middles = [bar.start + bar.length / 2 for bar in rhythm.bars]
    bars = np.searchsorted(middles, rhythm.clock.to_ticks(np.array([e.seconds for e in events])))
    by_bar = {int(bar): event.key for bar, event in zip(bars, events, strict=True)}
    changes: list[KeyChange] = []
    for bar, key in by_bar.items():
        if not changes or (bar < len(middles) and key != changes[-1].key):
            changes.append(KeyChange(bar if changes else 0, key))
    return changes


def given_keys(options: Options, rhythm: Rhythm) -> list[KeyChange]:
    """The options' keys, with their bars counted from 0. Those past the end are left out."""
    changes = [KeyChange(0, options.key)] if options.key else []
    if options.later_keys:
        numbers = bar_numbers(rhythm.bars)
        changes += [
            KeyChange(numbers.index(n), key) for n, key in options.later_keys if n in numbers
        ]
    return changes


def corrected_keys(
    corrections: Mapping[int, Key], ids: Ints, tick: Ints, rhythm: Rhythm
) -> list[KeyChange]:
    """The keys said of notes, the last for each bar. One for bar 1 covers the pickup too."""
    if not corrections:
        return []
    said = sorted(by_row(corrections, ids).items(), key=lambda item: tick[item[0]])
    bars, numbers = bar_at(rhythm.bars, tick).tolist(), bar_numbers(rhythm.bars)
    first = rhythm.bars[0].skipped + 1
    by_bar = {bars[row] if numbers[bars[row]] > first else 0: key for row, key in said}
    return [KeyChange(*change) for change in by_bar.items()]


def fits(key: Key, probabilities: Matrix, *, default: bool, popular: bool, by_staff: bool) -> bool:
    """Whether a file's key stands, by the key network's `probabilities` while it lasts.

    `default` says that it is the file's only key, and C major.
    """
    brief = len(probabilities) < BRIEF_SPANS
    if default and len(probabilities):
        least = LEAST_PROBABILITY_OF_DEFAULT_IN_POP if popular else LEAST_PROBABILITY_OF_DEFAULT
        return bool(
            probabilities[:, 0].mean()
            >= (LEAST_PROBABILITY_OF_LIKELY_C if brief or by_staff else least)
        )
    if brief:
        return True
    near = (key.fifths + np.array([-1, 0, 1])) % 12
    least = LEAST_PROBABILITY_OF_CHOICE_IN_POP if popular else LEAST_PROBABILITY_OF_CHOICE
    return bool(probabilities[:, near].sum(1).mean() >= least)
