"""Fit the small network for music whose lengths are exact and whose staves are known.

    python -m training.voices.exact DATA

It starts from the first layers of the full network, so fit that first. It takes 15 minutes.
"""

from dataclasses import replace
from pathlib import Path

from midi2score.fitted.weights import provenance, weights_path
from midi2score.voices.passage import measure_touch
from training import loop, weights
from training.voices import check, music
from training.voices.examples import example
from training.voices.model import Tensors, Voices, draw_batch, losses

LAYERS, STEPS, RATE, DECAY = 4, 4000, 2e-3, 0.03
SHARES = {"piano": 0.27, "keyboard": 0.17, "song": 0.4, "quartet": 0.09, "solo": 0.07}


def main() -> None:
    parser = loop.parser(__doc__)
    parser.add_argument("data", type=Path)
    arguments = parser.parse_args()
    run = loop.start(arguments, music.data_folders(arguments.data))
    run = replace(run, record={**run.record, "refines": provenance("voices")})
    fitted, held_out = music.load(arguments.data)
    checked = {"sequenced": check.held_out_takes(held_out)["sequenced"]}
    examples = (
        example(take, "one staff" if take.kind == "solo" else "hands")
        for take in music.takes(fitted, run.random, SHARES, {"sequencer": 1})
        if not measure_touch(take.passage, live=False).by_hand
    )
    first = next(examples)
    full, model = Voices(first), Voices(first, LAYERS)
    weights.read_into(full, weights_path("voices"))
    model.load_state_dict(full.state_dict(), strict=False)

    def batch_losses() -> Tensors:
        drawn = draw_batch(examples)
        return losses(model(drawn), drawn)

    def held_out_figures() -> dict[str, float]:
        return check.mean_figures(checked, "hands")

    name = "exact_voices"
    loop.fit(run, name, model, batch_losses, held_out_figures, steps=STEPS, rate=RATE, decay=DECAY)


if __name__ == "__main__":
    main()
