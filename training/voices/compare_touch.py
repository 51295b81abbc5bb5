"""Set the simulated pianist's touch beside that of real pianists.

    python -m training.voices.compare_touch DATA

Each figure is the time for which a key is held, over the time to its hand's next chord. A cell has
the quartiles of the real performances, and then those of the simulated ones.
"""

import argparse
from itertools import islice, pairwise
from pathlib import Path

import numpy as np

from midi2score.voices.passage import Passage
from training.voices import music

GAPS = (0.07, 0.13, 0.2, 0.32, 0.55, 1.5)  # seconds to the next chord
MOVES = {"repeat": (0, 0), "step": (1, 2), "skip": (3, 7), "leap": (8, 127)}  # semitones
TAKES = 600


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    pool, rng = music.load(parser.parse_args().data)[0], np.random.default_rng(0)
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
                    figures = np.percentile(share[chosen], [25, 50, 75])
                    quartiles.append(" ".join(f"{figure:.2f}" for figure in figures))
                cells.append(f"{' / '.join(quartiles):32}")
            print(f"{('up', 'down')[pedal]:6} {low:.2f}-{high:.2f}", *cells)


if __name__ == "__main__":
    main()
