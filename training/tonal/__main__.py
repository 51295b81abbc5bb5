"""Train the models of the key stage and the spellers.

python -m training.tonal DATA/train DATA/train-piano DATA/train-keyboard DATA/train-pop
"""

from pathlib import Path

from training import loop
from training.tonal import chromatic, counts, keys, music, sides, speller

# In order: each may use those before it.
MODELS = {
    "key_counts": counts,
    "keys": keys,
    "speller": speller,
    "sides": sides,
    "chromatic": chromatic,
}


def main() -> None:
    parser = loop.parser(__doc__)
    parser.add_argument("folders", type=Path, nargs="+", help="of scores or pop arrangements")
    parser.add_argument("--only", choices=MODELS, action="append")
    arguments = parser.parse_args()
    run = loop.start(arguments, arguments.folders)
    movements = [movement for folder in arguments.folders for movement in music.load(folder)]
    training = [movement for movement in movements if not movement.held_out]
    validation = [movement for movement in movements if movement.held_out]
    for name, model in MODELS.items():
        if name in (arguments.only or MODELS):
            model.train(run, training, validation)


if __name__ == "__main__":
    main()
