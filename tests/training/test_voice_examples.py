"""Every simulated player gives examples from which the voice network can learn."""

import numpy as np
import pytest

from training.voices.examples import PLAYERS, example, perform
from training.voices.textures import textures


@pytest.mark.parametrize("player", PLAYERS)
def test_the_network_has_a_finite_loss_for_each_player(minuet, player):
    pytest.importorskip("torch")
    from training.voices.model import Voices, draw_batch, losses

    rng = np.random.default_rng(0)
    texture, *_ = textures(minuet, "keyboard", rng)
    examples = iter(lambda: example(perform(texture, player, 120, rng), "hands"), None)
    first, batch = next(examples), draw_batch(examples)
    found = losses(Voices(first, 1)(batch), batch)
    assert all(loss.isfinite() for loss in found.values()) and sum(found.values()) > 0
