"""A tiny network is trained, resumed and exported, and the product runs it."""

import numpy as np
import pytest

torch = pytest.importorskip("torch")

from midi2score.fitted import weights  # noqa: E402
from midi2score.network.encoder import MODEL, Encoder  # noqa: E402
from midi2score.network.features import COLUMNS  # noqa: E402
from midi2score.network.labels import HEADS  # noqa: E402
from training.rhythm import export, train  # noqa: E402
from training.rhythm.dataset import Dataset  # noqa: E402
from training.rhythm.examples import ANY, TUNES  # noqa: E402
from training.simulate.excerpts import stretches  # noqa: E402


@pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
def test_training_learns_resumes_and_exports(minuet, tmp_path, monkeypatch):
    music = Dataset({kind: list(stretches(minuet)) for kind in ANY | TUNES})
    checkpoint, losses = tmp_path / "tiny.pt", []
    monkeypatch.setattr(train, "VALIDATION_SEQUENCES", 4)
    monkeypatch.setattr(train, "WARMUP_STEPS", 1)
    for steps in (2, 12):
        flags = f"--steps {steps} --batch 2 --length 64 --width 64 --layers 1 --rate 0.005"
        train.train(
            train.parser().parse_args(
                [str(tmp_path), str(checkpoint), "--out", str(tmp_path), *flags.split()]
            ),
            music,
            music,
        )
        model, record = export.load(checkpoint)
        losses.append(record["validation"]["simulated"]["gap"])
    assert record["steps"] == 12 and losses[1] < losses[0]

    monkeypatch.setenv(weights.FOLDER_VARIABLE, str(tmp_path))
    assert weights.provenance(MODEL) == record
    table = next(iter(train.Sequences(music, 100, [0])))[:, : len(COLUMNS)]
    outputs = Encoder().encode(table)
    for network in (model, export.load(tmp_path / MODEL)[0]):
        for head, expected in zip(HEADS, network(torch.from_numpy(table[None])), strict=True):
            assert np.abs(outputs[head] - expected[0].detach().numpy()).mean() < 0.05
