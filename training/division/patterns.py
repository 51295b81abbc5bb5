"""Count the patterns that are written inside a beat, for one hand and for both.

    python -m training.division.patterns DATA

DATA holds the folders of `training.live.music`.
"""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from midi2score.rhythm.live.division.places import TICKS
from training import loop
from training.live import music
from training.live.excerpts import Excerpt

SHARES = {"piano": 0.4, "keyboard": 0.2, "songs": 0.15, "quartets": 0.1, "pop": 0.15}
DAMPING = 0.7  # a pattern that one stretch has n times counts as n to this power
TOTAL = 100_000  # to which the counts are scaled
FEWEST = 1.5  # a rarer opening gets no state of its own

Pattern = tuple[int, ...]  # 1 in a compound beat and else 0, and then the ticks


def patterns_of(stretch: Excerpt, onsets: np.ndarray) -> Iterator[Pattern]:
    """The pattern of each beat that holds an onset, if it keeps to the places."""
    pulse, places = stretch.pulse, set(stretch.pulse.phases.tolist())
    beats: dict[int, list[int]] = {}
    for onset in np.unique(onsets).tolist():
        beats.setdefault(onset // pulse.beat, []).append(onset % pulse.beat)
    for ticks in beats.values():
        if places.issuperset(ticks):
            yield int(pulse.compound), *ticks[not ticks[0] :]


def count(stretches: music.Music, *, by_hand: bool) -> Counter[Pattern]:
    """Each kind of music has its share. Both hands are the last two lines."""
    counts: Counter[Pattern] = Counter()
    for kind, share in SHARES.items():
        own: Counter[Pattern] = Counter()
        for stretch in stretches[kind]:
            notes = stretch.notes[stretch.notes["value"] > 0]
            lines = np.unique(notes["line"])
            for played in lines[:, None] if by_hand else [lines, lines[-2:]]:
                found = Counter(
                    patterns_of(stretch, notes["onset"][np.isin(notes["line"], played)])
                )
                own.update({pattern: times**DAMPING for pattern, times in found.items()})
        scale = TOTAL * share / own.total()
        counts.update({pattern: scale * times for pattern, times in own.items()})
    return counts


def tables(counts: Counter[Pattern], whose: str) -> dict[str, np.ndarray]:
    """The tree of openings, as `places.patterns` reads it."""
    passing: Counter[Pattern] = Counter()
    for pattern, times in counts.items():
        passing.update({pattern[:end]: times for end in range(2, len(pattern) + 1)})
    openings = sorted(opening for opening, times in passing.items() if times >= FEWEST)
    states = {(kind,): state for kind, state in enumerate(np.flatnonzero(TICKS == 0))}
    states |= {opening: state for state, opening in enumerate(openings, len(TICKS))}
    rows = [(states[o[:-1]], o[-1], o[0], passing[o], counts[o]) for o in openings]
    empty = [counts[(0,)], counts[(1,)]]
    return {whose: np.array(rows, np.float32), f"{whose}.empty": np.array(empty, np.float32)}


def main() -> None:
    parser = loop.parser(__doc__)
    parser.add_argument("data", type=Path)
    arguments = parser.parse_args()
    run = loop.start(arguments, [arguments.data / name for name in music.FOLDERS])
    fitted, _ = music.load(arguments.data)
    hand, both = count(fitted, by_hand=True), count(fitted, by_hand=False)
    run.save("live_patterns", tables(hand, "hand") | tables(both, "both"))


if __name__ == "__main__":
    main()
