"""The network in numpy gives what its PyTorch form does, with the shipped weights."""

from dataclasses import replace

import numpy as np
import pytest

from midi2score.fitted.weights import weights_path
from midi2score.voices.network import QUESTIONS, Beliefs
from midi2score.voices.passage import measure_touch
from midi2score.voices.relations import REMEMBERED, Relations
from tests.music import line
from tests.voices.test_searches import BARS, passage

torch = pytest.importorskip("torch")


@pytest.mark.parametrize(
    ("layout", "name", "layers"), [("merged", "voices", 11), ("one staff", "exact_voices", 4)]
)
def test_numpy_and_pytorch_agree(layout, name, layers):
    from training import weights
    from training.voices.examples import Take, example, join_examples
    from training.voices.model import Voices

    notes = passage(line("C3+E4:1/2 G3 C4 G3+F4 | " * 6, gate=0.9) + line("G4:3 A4:1 C5:2 B4"))
    inputs = example(Take(notes, BARS, False, "real", None), layout)
    other = example(Take(replace(notes, pitch=notes.pitch + 5), BARS, True, "real", None), "merged")
    model = Voices(inputs, layers).eval()
    weights.read_into(model, weights_path(name))
    with torch.no_grad():
        drawn = {name: torch.from_numpy(a) for name, a in join_examples([other, inputs]).items()}
        outputs = {name: tensor.numpy() for name, tensor in model(drawn).items()}

    beliefs = Beliefs(Relations(notes, BARS, measure_touch(notes, live=False)), layout)
    values, hands = beliefs.values().score, beliefs.odds("hand")
    answers, ties = (outputs[name][len(notes) :] for name in ("answers", "ties"))
    np.testing.assert_allclose(values, outputs["values"][-len(values) :], atol=2e-3)
    np.testing.assert_allclose(hands.alone, answers[:, 0], atol=2e-3)
    np.testing.assert_allclose(hands.in_turn, answers[:, len(QUESTIONS)], atol=2e-3)
    np.testing.assert_allclose(
        hands.pull[REMEMBERED:], ties[REMEMBERED:, :REMEMBERED, 1], atol=2e-3
    )
    np.testing.assert_allclose(beliefs.voices().link, ties[..., 0], atol=2e-3)
