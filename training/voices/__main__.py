"""Fit the network that finds hands, voices and values.

    python -m training.voices DATA

DATA holds the folders train, train-piano, train-keyboard and train-hands. The fit takes about three
hours of one core.
"""

from pathlib import Path

import numpy as np

from midi2score.voices.features import Layout
from training import loop
from training.voices import check, music
from training.voices.examples import Take, example
from training.voices.model import Tensors, Voices, draw_batch, losses

STEPS = 26000
RATE, DECAY = 3e-3, 0.08
MERGED_SHARE = {False: 0.6, True: 0.45}  # by whether a take is live; the rest have their hands


def _layout(take: Take, rng: np.random.Generator) -> Layout:
    if take.kind == "solo":
        return "one staff"
    return "merged" if take.kind == "real" or rng.random() < MERGED_SHARE[take.live] else "hands"


def main() -> None:
    parser = loop.parser(__doc__)
    parser.add_argument("data", type=Path)
    arguments = parser.parse_args()
    run = loop.start(arguments, music.data_folders(arguments.data))
    fitted, held_out = music.load(arguments.data)
    takes, checked = music.takes(fitted, run.random), check.held_out_takes(held_out)
    examples = (example(take, _layout(take, run.random)) for take in takes)
    model = Voices(next(examples))

    def batch_losses() -> Tensors:
        drawn = draw_batch(examples)
        return losses(model(drawn), drawn)

    def held_out_figures() -> dict[str, float]:
        return check.mean_figures(checked)

    loop.fit(
        run, "voices", model, batch_losses, held_out_figures, steps=STEPS, rate=RATE, decay=DECAY
    )


if __name__ == "__main__":
    main()
