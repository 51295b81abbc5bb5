"""Fit the chord network to pop arrangements and to made-up songs in other styles.

python -m training.chords DATA/train-pop
"""

from pathlib import Path
from random import Random

from training import loop, pop
from training.chords.model import ChordNetwork, Examples
from training.chords.songs import agreement, labelled_song
from training.chords.styles import made_up_song

MADE_UP_SONGS = 800  # they have about a third of all the beats
STEPS, EXCERPTS, RATE = 1500, 12, 6e-3


def main() -> None:
    parser = loop.parser(__doc__)
    parser.add_argument("folder", type=Path, help="of arrangements and their labels")
    arguments = parser.parse_args()
    run = loop.start(arguments, [arguments.folder])
    songs = [(labelled_song(piece), piece.held_out) for piece in pop.load(arguments.folder)]
    held_out = [song for song, held in songs if song and held]
    probability = Random(arguments.seed)
    examples = Examples(
        [song for song, held in songs if song and not held]
        + [made_up_song(probability) for _ in range(MADE_UP_SONGS)]
    )
    network = ChordNetwork()
    loop.fit(
        run,
        "chords",
        network,
        lambda: examples.losses(network, EXCERPTS),
        lambda: agreement(held_out),
        steps=STEPS,
        rate=RATE,
    )


if __name__ == "__main__":
    main()
