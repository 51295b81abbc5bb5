import numpy as np
import pytest

from midi2score.fitted.weights import weights_path
from midi2score.keys import sides
from midi2score.keys.side_features import describe_runs
from midi2score.model.signatures import Key
from tests.keys.stages import MAJOR, music, name


def with_episode(home, semitones):
    return (
        music(MAJOR * 4, home)
        + music(MAJOR * 2, home + semitones, start=32)
        + music(MAJOR * 4, home, start=48)
    )


@pytest.mark.parametrize(("home", "key", "tonic"), [(4, 4, 5), (8, -4, -7)], ids=["E", "Ab"])
def test_remote_passage_takes_the_side_of_its_signature(home, key, tonic):
    notes = with_episode(home, 11 - home)
    assert name(notes, key=Key(key)).fifths[0][len(music(MAJOR * 4))] == tonic


def test_training_and_conversion_give_the_same_probabilities(monkeypatch):
    torch = pytest.importorskip("torch")
    from training.tonal.sides import SideNetwork, example
    from training.weights import read_into

    monkeypatch.setattr(sides, "DEFIANCE_COST", 0)
    naming = name(with_episode(0, 6), key=Key(0))
    notes, spans = naming.notes, naming.notes.spans
    runs = example(notes, naming.fifths[0], printed=True)
    model = SideNetwork(runs).eval()
    read_into(model, weights_path("sides"))
    with torch.no_grad():
        expected = model(runs).abs().sigmoid().numpy()
    given = (
        notes.evidence,
        sides.class_shares(notes.pitch, spans.span),
        notes.signature[spans.firsts],
    )
    probabilities = sides.choose_sides(*given, printed=True)[1]
    assert np.allclose(
        probabilities[describe_runs(*given, printed=True).firsts], expected, atol=1e-4
    )
    assert expected.min() < 0.95
