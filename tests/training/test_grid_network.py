"""The grid network's examples have the right places, and the product runs what is trained."""

from dataclasses import replace

import numpy as np
import pytest

torch = pytest.importorskip("torch")

from midi2score.fitted.weights import SHIPPED, load_weights  # noqa: E402
from midi2score.model.signatures import Metre  # noqa: E402
from midi2score.network.grid import MODEL, TEMPERATURE, place_probabilities  # noqa: E402
from midi2score.network.grid_features import GridNotes, Sung, grid_features  # noqa: E402
from midi2score.network.labels import METRES, WRITTEN  # noqa: E402
from training import weights  # noqa: E402
from training.rhythm import grid  # noqa: E402
from training.rhythm.dataset import Dataset  # noqa: E402
from training.simulate.excerpts import stretches  # noqa: E402
from training.simulate.player import play  # noqa: E402

STRESS = load_weights(MODEL)["stress"]


@pytest.mark.parametrize(("metre", "eighths"), [(Metre(3, 4), 6), (Metre(3, 8), 3)], ids=str)
@pytest.mark.parametrize("player", ["sequencer", "click"])
def test_the_places_count_the_written_eighths(minuet, metre, eighths, player):
    rng, [excerpt] = np.random.default_rng(1), stretches(minuet)
    upbeat = excerpt.notes[excerpt.notes["onset"] >= 5 * excerpt.pulse.beat]
    take = play(replace(excerpt, notes=upbeat, metre=metre), player, rng)
    plain = replace(take, presses=take.presses[take.presses["role"] == WRITTEN])
    _, places = grid.labelled(plain, STRESS, rng)
    in_bar = places - grid.FIRST_PLACE[METRES.index(metre)]
    assert in_bar.tolist() == [(2 * eighths // 3 + n) % eighths for n in range(len(places))]


def test_a_batch_has_a_finite_loss(minuet):
    kinds = {kind for family in grid.MIX.values() for kind in family.kinds or ()}
    rng = np.random.default_rng(0)
    source = grid.examples(Dataset({kind: list(stretches(minuet)) for kind in kinds}), STRESS, rng)
    features, places = grid.batch([next(source) for _ in range(40)], rng)
    assert 0 < grid.loss(grid.Network(features.shape[-1], STRESS)(features), places) < 10


def test_both_forms_of_the_network_agree():
    rng = np.random.default_rng(0)
    onset, pitch = np.arange(60.0), rng.integers(40, 80, 60)
    notes = GridNotes(pitch, onset, onset + rng.integers(1, 4, 60), pitch, pitch < 0)
    sung = Sung(onset[::2], rng.integers(0, 2, (30, 6)).astype(float))
    pedal, seconds = onset[::6], np.full(60, 0.3)
    features = grid_features(notes, pedal, seconds, sung, STRESS)
    network = grid.Network(features.shape[-1], STRESS)
    weights.read_into(network, SHIPPED / f"{MODEL}.npz")
    scores = network(torch.from_numpy(features[None]))[0] / TEMPERATURE
    expected = scores.softmax(-1).detach().numpy()
    assert np.allclose(place_probabilities(notes, pedal, seconds, sung), expected, atol=1e-4)
