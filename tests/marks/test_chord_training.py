"""The chord network's training data, and its PyTorch model."""

from random import Random

import numpy as np
import pytest

from midi2score.fitted.weights import weights_path
from midi2score.marks.chords.finding import find_chords
from training.chords.songs import agreement
from training.chords.styles import made_up_song


def test_the_shipped_network_names_the_chords_of_new_made_up_songs():
    rng = Random("not a training seed")
    songs = [made_up_song(rng) for _ in range(12)]
    assert agreement(songs)["triad"] > 0.93
    semitone_out = [song._replace(pitch=song.pitch + 1) for song in songs[:3]]
    assert agreement(semitone_out)["triad"] < 0.05


def test_pytorch_hears_the_roots_that_numpy_does():
    torch = pytest.importorskip("torch")
    from training.chords.model import ChordNetwork
    from training.weights import read_into

    song, network = made_up_song(Random(1)), ChordNetwork()
    read_into(network, weights_path("chords"))
    heard = song.heard()
    with torch.no_grad():
        [scores] = network(*(torch.from_numpy(array)[None] for array in heard[:2]))
    roots = scores[..., :-2].amax(dim=2).argmax(dim=1).numpy()
    chords = find_chords(heard, song.beats)
    assert len(chords) > 8
    assert np.mean([roots[chord.start] == chord.root for chord in chords]) > 0.9
