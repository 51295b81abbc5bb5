"""Set the simulated pianist's touch beside that of real pianists.

    python -m training.voices.compare_touch DATA

In the first table, each figure is the time for which a key is held, over the time to its hand's
next chord. A cell has the quartiles of the real performances, and then those of the simulated ones.
The second is for the performances whose scores we have, and goes by what is written.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, pairwise
from pathlib import Path

import numpy as np

from midi2score.voices.passage import Passage
from training.loop import shown
from training.simulate import touch
from training.voices import check, music
from training.voices.aligned import aligned_takes
from training.voices.examples import Take, as_read

GAPS = (0.07, 0.13, 0.2, 0.32, 0.55, 1.5)  # seconds to the next chord
MOVES = {"repeat": (0, 0), "step": (1, 2), "skip": (3, 7), "leap": (8, 127)}  # semitones
TAKES = 600
REPEATS = 3  # simulated performances of each real one that has a score


def _rows(notes: Passage) -> np.ndarray:
    """For each note: the pedal, the seconds and semitones to the next chord, and the share held."""
    rows = []
    for own in (notes.take(notes.hand == hand) for hand in np.unique(notes.hand)):
        onsets, chord = np.unique(own.onset, return_inverse=True)
        gap = np.diff(onsets, append=onsets[-1] + 1)[chord]
        keys, wanted = chord * 256 + own.pitch, (chord + 1) * 256 + own.pitch
        above = keys.searchsorted(wanted).clip(0, len(keys) - 1)
        move = np.minimum(abs(keys[above] - wanted), abs(keys[above - 1] - wanted))
        rows.append(np.column_stack([own.pedalled, gap * own.pace, move, own.held / gap]))
    return np.concatenate(rows)


def _simulated(take: Take, rng: np.random.Generator) -> Take:
    """The same notes at the same tempo, from the simulated pianist."""
    pace = float(np.median(take.passage.pace))
    held, sustained = touch.pianist(as_read(take.written, take.bars, pace, rng), rng)
    paces = np.full(len(held), pace)
    played = replace(take.passage, held=held / pace, sustained=sustained / pace, pace=paces)
    return replace(take, passage=played)


def _by_what_follows(takes: list[Take]) -> Iterator[tuple[str, str]]:
    """The quartiles of the share of the value for which the key is held, and the note sounds."""
    rests = [(t.written, t.written["hand"]) for t in takes]
    silent = np.concatenate(
        [1 * touch.before_rest(n, hand) + touch.before_rest(n, 0 * hand) for n, hand in rests]
    )
    notes = Passage.join([take.passage for take in takes])
    value = np.concatenate([take.written["value"] for take in takes])
    for hands, name in enumerate(("no rest", "a rest in its hand", "a rest in both")):
        shares = (np.array([notes.held, notes.held + notes.sustained]) / value)[:, silent == hands]
        yield name, ", ".join(map(_quartiles, shares))


def _quartiles(shares: np.ndarray) -> str:
    return " ".join(f"{figure:.2f}" for figure in np.percentile(shares, [25, 50, 75]))


def _compare_with_scores(data: Path, rng: np.random.Generator) -> None:
    real = aligned_takes(data)
    both = {"real": real, "simulated": [_simulated(take, rng) for take in real * REPEATS]}
    print(f"\n{sum(len(take.passage) for take in real)} notes with scores: held, sounding")
    for (name, ours), (_, theirs) in zip(*map(_by_what_follows, both.values()), strict=True):
        print(f"{name:20} {ours} / {theirs}")
    print(shown(check.mean_figures(both)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    pool, rng = music.load(data)[0], np.random.default_rng(0)
    tables = []
    for shares in ({"real": 1}, {"piano": 0.5, "keyboard": 0.3, "song": 0.2}):
        takes = islice(music.takes(pool, rng, shares, {"pianist": 1}), TAKES)
        tables.append(np.concatenate([_rows(take.passage) for take in takes]).T)
    print("released under pedal:", *(f"{table[0].mean():.2f}" for table in tables))
    print("pedal  seconds  ", *(f"{name:32}" for name in MOVES))
    for pedal in (0, 1):
        for low, high in pairwise(GAPS):
            cells = []
            for least, most in MOVES.values():
                quartiles = []
                for down, gap, move, share in tables:
                    chosen = (down == pedal) & (gap > low) & (gap <= high)
                    chosen &= (move >= least) & (move <= most)
                    quartiles.append(_quartiles(share[chosen]))
                cells.append(f"{' / '.join(quartiles):32}")
            print(f"{('up', 'down')[pedal]:6} {low:.2f}-{high:.2f}", *cells)
    _compare_with_scores(data, rng)


if __name__ == "__main__":
    main()
