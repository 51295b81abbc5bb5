import numpy as np
import pytest

from midi2score.fitted.weights import FOLDER_VARIABLE, SHIPPED, provenance, weights_path

FILES = sorted(SHIPPED.glob("*.npz"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_each_file_records_its_fit(path):
    record = provenance(path)
    assert len(record["data"]) == len(record["credits"]) > 0
    assert all(name.startswith("train") for name in record["data"])
    assert isinstance(record["seed"], int)
    assert record["command"].startswith("python -m training")
    assert "/" not in record["command"]


def test_all_weights_are_under_25_megabytes():
    assert 0 < sum(path.stat().st_size for path in FILES) < 25e6


def test_a_trial_folder_comes_before_the_shipped_weights(tmp_path, monkeypatch):
    np.savez(tmp_path / "keys.npz")
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    assert weights_path("keys").parent == tmp_path
    assert weights_path("speller").parent == SHIPPED
