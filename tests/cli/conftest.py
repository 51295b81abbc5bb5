import pytest

from tests.cli.running import TUNE


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """An empty working folder but for in.mid."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.mid").write_bytes(TUNE)
    return tmp_path
